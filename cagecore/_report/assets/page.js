// Joins the parts of the page: choosing a cage in one shows it in all.

const HEADLINES = { binding: "binding_energy", selectivity: "selectivity", hold: "hold", rank: "n_atoms" };
const MOST_HEAT_MAP_ROWS = 40;

function tableRow(values, columns) {
  const cells = Object.entries(columns).map(([name, column]) => {
    const cell = element("td", { className: isNumeric(column) ? "number" : "name" }, valueText(values[name], column));
    if (isNumeric(column)) cell.dataset.value = values[name] ?? "";
    else cell.title = values[name];
    return cell;
  });
  return element("tr", { tabIndex: 0 }, ...cells);
}

async function start() {
  const summary = JSON.parse(await unpack("packed-summary"));
  const { cages, columns } = summary;
  let families; // each guest's cages, the best first, by the guest's name
  let chosen, scene, shape, viewer;

  const matches = (cage) => cage.values.substrate.toLowerCase().includes(byId("search").value.toLowerCase());
  const family = (cage) => families.get(cage.values.substrate);
  const leaders = () => [...families.values()].map(([best]) => best);
  const plot = () => drawPlot(byId("plot"), cages.filter(matches), columns, chosen, reveal);

  function arrange() {
    const order = byId("order").value;
    families = new Map();
    for (const cage of [...cages].sort((a, b) => a.places[order] - b.places[order])) {
      families.set(cage.values.substrate, [...(family(cage) ?? []), cage]);
    }
    const headline = HEADLINES[order];
    for (const best of leaders()) {
      const score = element("b", {}, valueText(best.values[headline], columns[headline] ?? {}));
      const name = element("span", {}, best.values.substrate);
      best.button = element("button", { title: best.values.substrate, onclick: () => choose(best) }, name, score);
    }
    byId("guests").replaceChildren(...leaders().map((best) => best.button));
    byId("cages").tBodies[0].replaceChildren(...[...families.values()].flat().map((cage) => cage.row));
    byId("cages").querySelector("[aria-sort]")?.removeAttribute("aria-sort");
    filter();
  }

  function filter() {
    for (const cage of cages) cage.row.hidden = !matches(cage) || (byId("only-best").checked && family(cage)[0] !== cage);
    for (const best of leaders()) best.button.hidden = !matches(best);
  }

  function charts() {
    plot();
    if (!byId("heatmap")) return;
    // The chosen cage stands in for its guest's best, and a lone guest shows all its cages.
    const guests = leaders().filter(matches).map((best) => (family(best) === family(chosen) ? chosen : best));
    const rows = (guests.length === 1 ? family(guests[0]) : guests).filter((cage) => isFilled(cage.values.binding_energy));
    const shown = rows.filter((cage, n) => n < MOST_HEAT_MAP_ROWS || cage === chosen);
    byId("heatmap-cut").textContent = shown.length < rows.length ? `The first ${shown.length} of ${rows.length} rows are shown.` : "";
    drawHeatMap(byId("heatmap"), shown, summary, chosen, reveal);
  }

  function showShape(wanted, refit = false) {
    shape = wanted in scene.shapes ? wanted : Object.keys(scene.shapes)[0];
    drawControls(scene, shape, summary, showShape);
    if (!viewer) return;
    drawCage(viewer, scene, shape, summary, byId("hydrogens").checked);
    // The viewer fits a structure to its height only.
    if (refit) viewer.zoomTo().zoom(Math.min(1.2, (1.05 * byId("viewer").clientWidth) / byId("viewer").clientHeight));
    viewer.render();
  }

  async function choose(cage) {
    chosen?.row.classList.remove("chosen");
    chosen = cage;
    chosen.row.classList.add("chosen");
    byId("card").ariaBusy = true;
    for (const best of leaders()) best.button.ariaPressed = family(best) === family(cage);
    const place = family(cage).indexOf(cage);
    byId("place").textContent = `${place ? place + 1 : "best"} of ${family(cage).length}`;
    for (const [id, other] of [["better", family(cage)[place - 1]], ["worse", family(cage)[place + 1]]]) {
      Object.assign(byId(id), { disabled: !other, onclick: () => choose(other) });
    }
    const unpacked = JSON.parse(await unpack(`packed-scene-${cages.indexOf(cage)}`));
    if (cage !== chosen) return;
    scene = unpacked;
    drawCard(cage, scene, columns);
    showShape(shape, true);
    charts();
    byId("card").ariaBusy = false;
  }

  function reveal(cage) {
    choose(cage);
    byId("card").scrollIntoView({ block: "start" });
  }

  for (const cage of cages) {
    const onkeydown = (event) => event.key === "Enter" && reveal(cage);
    cage.row = Object.assign(tableRow(cage.values, columns), { onclick: () => reveal(cage), onkeydown });
  }
  byId("only-best").checked = new Set(cages.map((cage) => cage.values.substrate)).size > 1;
  byId("only-best").onchange = filter;
  byId("search").oninput = () => (filter(), charts());
  byId("order").onchange = () => (arrange(), choose(family(chosen)[0]));
  byId("x-axis").onchange = byId("y-axis").onchange = plot;
  byId("hydrogens").onchange = () => showShape(shape);
  byId("save").onclick = () => element("a", { href: viewer.pngURI(), download: "cage.png" }).click();
  offerAxes(columns);
  arrange();
  await choose(leaders()[0]);
  new ResizeObserver(plot).observe(byId("plot-area"));

  try {
    viewer = await openViewer(byId("viewer"), await unpack("packed-viewer"));
    showShape(shape, true);
  } catch (error) {
    viewer = null;
    byId("save").hidden = true;
    byId("viewer").textContent = `The 3D view could not start; it needs WebGL. (${error})`;
  }
  document.body.dataset.ready = "";
}

start();
