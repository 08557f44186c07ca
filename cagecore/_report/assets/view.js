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

function drawCage(viewer, cage, pose, colours, allHydrogens) {
  const guest = colours.length - 1;
  const atoms = cage.elements.map((elem, index) => {
    const [x, y, z] = pose.xyz[index];
    return { elem, x, y, z, index, serial: index, resi: cage.roles[index], bonds: [], bondOrder: [] };
  });
  for (const [a, b, order] of cage.bonds) {
    for (const [from, to] of [[a, b], [b, a]]) {
      atoms[from].bonds.push(to);
      atoms[from].bondOrder.push(order);
    }
  }
  const onCarbon = (atom) => atom.elem === "H" && cage.elements[atom.bonds[0]] === "C";
  viewer.clear();
  const model = viewer.addModel();
  model.addAtoms(atoms);
  colours.forEach((colour, resi) => {
    const colorscheme = { prop: "elem", map: { ...$3Dmol.elementColors.Jmol, C: colour, H: "#dfe3e8" } };
    const style = { stick: { radius: resi === guest ? 0.16 : 0.13, colorscheme } };
    if (resi === guest) style.sphere = { scale: 0.26, colorscheme };
    model.setStyle({ resi }, style);
  });
  if (!allHydrogens) model.setStyle({ predicate: (atom) => atom.resi !== guest && onCarbon(atom) }, {});
  for (const pair of pose.hbonds) {
    const [start, end] = pair.map((index) => ({ x: atoms[index].x, y: atoms[index].y, z: atoms[index].z }));
    viewer.addCylinder({ start, end, radius: 0.06, color: "#c2188b", dashed: true, dashLength: 0.18, gapLength: 0.14 });
  }
}
