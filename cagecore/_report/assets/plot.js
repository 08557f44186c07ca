// The scatter plot of any two columns.

function addShape(parent, tag, attributes, text = "") {
  const shape = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) shape.setAttribute(name, value);
  shape.textContent = text;
  return parent.appendChild(shape);
}

// Round ticks that cover the values, and the map from a value to a pixel.
function axis(values, leastStep, from, to) {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const rough = Math.max((high - low) / 5, leastStep);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
  const first = Math.floor(low / step);
  const count = Math.max(Math.ceil(high / step) - first, 1);
  const ticks = Array.from({ length: count + 1 }, (_, n) => Number(((first + n) * step).toPrecision(8)));
  return { ticks, at: (value) => from + ((value / step - first) / count) * (to - from) };
}

const FIRST_AXES = [
  ["binding_energy", "selectivity"], ["binding_energy", "opening_energy"], ["rmsd", "enclosure"], ["nrmsd", "n_atoms"],
  ["rank", "n_atoms"],
];

function offerAxes(columns) {
  const numeric = Object.keys(columns).filter((name) => isNumeric(columns[name]));
  const first = FIRST_AXES.find((pair) => pair.every((name) => name in columns));
  ["x-axis", "y-axis"].forEach((id, n) => {
    byId(id).append(...numeric.map((value) => element("option", { value, title: columns[value].meaning }, spaced(value))));
    byId(id).value = first[n];
  });
}

function drawPlot(svg, candidates, columns, chosen, choose) {
  const names = [byId("x-axis").value, byId("y-axis").value];
  const cages = candidates.filter((cage) => names.every((name) => isFilled(cage.values[name])));
  const { width, height } = svg.getBoundingClientRect();
  svg.replaceChildren();
  if (!cages.length) {
    addShape(svg, "text", { x: width / 2, y: height / 2, "text-anchor": "middle" }, "No cage has both values.");
    return;
  }
  const [left, right, top, bottom] = [56, width - 20, 10, height - 40];
  const scale = (name, from, to) =>
    axis(cages.map((cage) => cage.values[name]), columns[name].type === "int32" ? 1 : 0.01, from, to);
  const [x, y] = [scale(names[0], left, right), scale(names[1], bottom, top)];
  const [across, up] = names.map((name) => spaced(name) + (columns[name].unit && ` (${columns[name].unit})`));
  for (const tick of x.ticks) {
    addShape(svg, "line", { x1: x.at(tick), x2: x.at(tick), y1: top, y2: bottom });
    addShape(svg, "text", { x: x.at(tick), y: bottom + 18, "text-anchor": "middle" }, withMinus(tick));
  }
  for (const tick of y.ticks) {
    addShape(svg, "line", { x1: left, x2: right, y1: y.at(tick), y2: y.at(tick) });
    addShape(svg, "text", { x: left - 10, y: y.at(tick) + 4, "text-anchor": "end" }, withMinus(tick));
  }
  addShape(svg, "text", { x: (left + right) / 2, y: height - 3, "text-anchor": "middle" }, across);
  const upright = `translate(12 ${(top + bottom) / 2}) rotate(-90)`;
  addShape(svg, "text", { transform: upright, "text-anchor": "middle" }, up);

  // The chosen cage is drawn last, over the other cages of its substrate.
  const layer = (cage) => (cage === chosen) + (cage.values.substrate === chosen.values.substrate);
  for (const cage of [...cages].sort((a, b) => layer(a) - layer(b))) {
    const [cx, cy] = [x.at(cage.values[names[0]]), y.at(cage.values[names[1]])];
    const told = names.map((name) => `${spaced(name)} ${valueText(cage.values[name], columns[name])}`);
    const kind = ["other", "sibling", "chosen"][layer(cage)];
    const point = addShape(svg, "circle", { cx, cy, r: 4 + layer(cage), class: kind });
    addShape(point, "title", {}, `${cageName(cage)}: ${told.join(", ")}`);
    point.onclick = () => choose(cage);
  }
}
