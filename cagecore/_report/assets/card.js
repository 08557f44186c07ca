// The chosen cage: its scores with their limits, its formula and its recipe.

// The first few of these that a cage has are its scores.
const SCORES = {
  binding_energy: "binding", selectivity: "selectivity", opening_energy: "opening", bound_hbonds: "H-bonds",
  bound_enclosure: "enclosure", hold: "hold", hbonds_kept: "H-bonds kept", enclosure: "enclosure",
  n_atoms: "atoms", n_patterns: "patterns", path_atoms: "path atoms", nrmsd: "NRMSD",
};
const MOST_SCORES = 5;
const NOISE = 3; // kcal/mol, as the limits beside the score say

function scoreTile(name, values, columns) {
  const shown = (key) => valueText(values[key], columns[key]);
  const figure = element("b", {}, shown(name));
  let detail = columns[name].unit;
  if (name === "binding_energy") {
    detail += values.solvent === "none" ? ", no solvent" : ` in ${values.solvent}`;
    if (isFilled(values.binding_spread)) {
      figure.append(element("small", { title: columns.binding_spread.meaning }, ` spread ${shown("binding_spread")}`));
    }
    figure.className = values.binding_energy < 0 ? "" : "bad";
  } else if (name === "selectivity") {
    const standing = Math.abs(values.selectivity) < NOISE ? "close to" : values.selectivity > 0 ? "over" : "behind";
    detail = `${standing} ${values.best_decoy}`;
    figure.className = values.selectivity > 0 ? "" : "bad";
  } else if (name === "hbonds_kept") {
    detail = `of ${values.hbonds_built} built`;
  }
  return element("li", { title: columns[name].meaning }, SCORES[name], figure, element("span", {}, detail));
}

// An image runs no script, whatever its SVG holds.
function setFormula(image, svg) {
  image.hidden = !svg;
  if (svg) image.src = `data:image/svg+xml,${encodeURIComponent(svg)}`;
  return image;
}

// A chemical name has no spaces, and may wrap after a bracket.
const wrappable = (name) => name.split(/(?<=\))/).flatMap((part) => [part, element("wbr")]);

function drawScheme(precursors, { reaction, topology, steps }) {
  byId("scheme").hidden = !precursors.length;
  const figures = precursors.map(({ smiles, count, name, formula }) =>
    element(
      "figure",
      { title: smiles },
      setFormula(element("img", { alt: smiles }), formula),
      element("figcaption", {}, element("b", {}, `${count} × `), ...wrappable(name || smiles)),
    ),
  );
  byId("precursors").replaceChildren(...figures.flatMap((figure) => [element("span", {}, "+"), figure]).slice(1));
  byId("reaction").textContent = [reaction, topology, steps && counted(steps, "step")].filter(Boolean).join(" · ");
}

function drawCard(cage, scene, columns) {
  const { values } = cage;
  const scores = Object.keys(SCORES).filter((name) => isFilled(values[name]));
  const remarks = [values.binding_reason, values.binding_warning, values.refine_reason].filter(Boolean).join("; ");
  byId("chosen").textContent = cageName(cage);
  byId("scores").replaceChildren(...scores.slice(0, MOST_SCORES).map((name) => scoreTile(name, values, columns)));
  Object.assign(byId("remark"), { textContent: remarks, hidden: !remarks });
  byId("score-limits").hidden = !isFilled(values.binding_energy);
  byId("in-water").hidden = values.solvent !== "water";
  byId("design-limits").hidden = isFilled(values.binding_energy) || Boolean(values.binding_reason);
  setFormula(byId("guest-formula"), scene.guest);
  setFormula(byId("cage-formula"), scene.cage);
  drawScheme(scene.precursors, values);
  byId("smiles").textContent = scene.smiles;
}
