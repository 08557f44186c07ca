// Joins the table, the plot and the 3D view: choosing a cage in one shows it in all.

const byId = (id) => document.getElementById(id);

function unpack(id) {
  const bytes = Uint8Array.from(atob(byId(id).textContent), (letter) => letter.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).text();
}

async function start() {
  const rows = [...byId("cages").tBodies[0].rows];
  const { colours, scenes: cages } = JSON.parse(await unpack("packed-scenes"));
  let chosen = cages[0];
  let viewer = null;

  const matches = (cage) => cage.values.substrate.toLowerCase().includes(byId("search").value.toLowerCase());
  const plot = () => drawPlot(byId("plot"), cages.filter(matches), chosen, reveal);

  function filter() {
    for (const cage of cages) cage.row.hidden = !matches(cage) || (byId("only-best").checked && !cage.best);
    plot();
  }

  function show(refit) {
    const { substrate, rank, smiles, refine_reason } = chosen.values;
    const pose = (byId("relaxed").checked && chosen.relaxed) || chosen.built;
    byId("relaxed").disabled = !chosen.relaxed;
    byId("chosen").textContent = `${substrate}, cage ${rank}`;
    byId("hbonds").textContent = `${pose.hbonds.length} hydrogen bond${pose.hbonds.length === 1 ? "" : "s"}`;
    byId("smiles").textContent = smiles;
    byId("remark").textContent = refine_reason;
    if (!viewer) return;
    drawCage(viewer, chosen, pose, colours, byId("hydrogens").checked);
    // The viewer fits a structure to its height only.
    if (refit) viewer.zoomTo().zoom(Math.min(1.1, byId("viewer").clientWidth / byId("viewer").clientHeight));
    viewer.render();
  }

  function choose(cage) {
    chosen.row.classList.remove("chosen");
    chosen = cage;
    chosen.row.classList.add("chosen");
    plot();
    show(true);
  }

  function reveal(cage) {
    if (!cage.best) byId("only-best").checked = false;
    filter();
    choose(cage);
    cage.row.scrollIntoView({ block: "nearest" });
  }

  function step(event) {
    const side = { ArrowDown: "nextElementSibling", ArrowUp: "previousElementSibling" }[event.key];
    if (!side) return;
    event.preventDefault();
    let row = event.currentTarget[side];
    while (row?.hidden) row = row[side];
    row?.focus();
  }

  cages.forEach((cage, index) => {
    cage.row = Object.assign(rows[index], { onfocus: () => choose(cage), onkeydown: step });
    cage.best = cages[index - 1]?.values.substrate !== cage.values.substrate;
  });
  byId("only-best").checked = cages.filter((cage) => cage.best).length > 10;
  byId("search").oninput = byId("only-best").onchange = filter;
  byId("relaxed").onchange = byId("hydrogens").onchange = () => show(false);
  byId("save").onclick = () =>
    Object.assign(document.createElement("a"), { href: viewer.pngURI(), download: "cage.png" }).click();
  new ResizeObserver(plot).observe(byId("chart"));
  filter();
  choose(chosen);

  try {
    viewer = await openViewer(byId("viewer"), await unpack("packed-viewer"));
    show(true);
  } catch (error) {
    viewer = null;
    byId("save").hidden = true;
    byId("viewer").textContent = `The 3D view could not start; it needs WebGL. (${error})`;
  }
  document.body.dataset.ready = "";
}

start();
