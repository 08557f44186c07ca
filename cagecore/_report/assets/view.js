// The 3D view. Bonds come from the result file: a viewer that guessed them from distances would
// join atoms that the paper's model lets come close.

async function openViewer(element, source) {
  const script = document.createElement("script");
  script.src = URL.createObjectURL(new Blob([source], { type: "text/javascript" }));
  await new Promise((loaded, failed) => {
    Object.assign(script, { onload: loaded, onerror: failed });
    document.head.append(script);
  });
  return $3Dmol.createViewer(element, { backgroundColor: "white", antialias: true });
}

const SHAPES = {
  bound: "The lowest complex that the binding search found",
  empty: "The lowest shape of the cage alone",
  built: "As it was designed or given",
  relaxed: "After relaxation with MMFF94",
};

function drawControls(scene, shape, { roles, colours }, chooseShape) {
  const button = (name) =>
    element("button", { title: SHAPES[name], ariaPressed: name === shape, onclick: () => chooseShape(name) }, name);
  byId("shapes").replaceChildren(...Object.keys(scene.shapes).map(button));
  const { xyz, hbonds } = scene.shapes[shape];
  const keys = [...new Set(scene.roles.slice(0, xyz.length))].map((role) =>
    element("li", {}, element("i", { style: `background: ${colours[role]}` }), roles[role]),
  );
  const bonds = element("i", { className: "dashed" });
  if (hbonds.length) keys.push(element("li", { id: "hbonds" }, bonds, counted(hbonds.length, "hydrogen bond")));
  byId("legend").replaceChildren(...keys);
}

// A shape without its guest has fewer atoms than the scene.
function drawCage(viewer, scene, shape, { colours, guestRole: guest }, allHydrogens) {
  const { xyz, hbonds } = scene.shapes[shape];
  const atoms = xyz.map(([x, y, z], index) => (
    { elem: scene.elements[index], x, y, z, index, serial: index, resi: scene.roles[index], bonds: [], bondOrder: [] }
  ));
  for (const [a, b, order] of scene.bonds.filter(([a]) => a < atoms.length)) {
    for (const [from, to] of [[a, b], [b, a]]) {
      atoms[from].bonds.push(to);
      atoms[from].bondOrder.push(order);
    }
  }
  const onCarbon = (atom) => atom.elem === "H" && scene.elements[atom.bonds[0]] === "C";
  const lone = scene.roles.filter((role) => role === guest).length === 1;
  viewer.clear();
  const model = viewer.addModel();
  model.addAtoms(atoms);
  colours.forEach((colour, resi) => {
    const colorscheme = { prop: "elem", map: { ...$3Dmol.elementColors.Jmol, C: colour, H: "#dfe3e8" } };
    const style = { stick: { radius: resi === guest ? 0.16 : 0.13, colorscheme } };
    if (resi === guest) style.sphere = { scale: lone ? 0.6 : 0.26, colorscheme };
    model.setStyle({ resi }, style);
  });
  if (!allHydrogens) model.setStyle({ predicate: (atom) => atom.resi !== guest && onCarbon(atom) }, {});
  for (const pair of hbonds) {
    const [start, end] = pair.map((index) => ({ x: atoms[index].x, y: atoms[index].y, z: atoms[index].z }));
    viewer.addCylinder({ start, end, radius: 0.06, color: "#c2188b", dashed: true, dashLength: 0.18, gapLength: 0.14 });
  }
}
