// The scatter plot of atom count against NRMSD.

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

function drawPlot(svg, cages, chosen, choose) {
  svg.replaceChildren();
  if (!cages.length) return;
  const { width, height } = svg.getBoundingClientRect();
  const [left, right, top, bottom] = [56, width - 20, 10, height - 40];
  const x = axis(cages.map((cage) => cage.values.nrmsd), 0.01, left, right);
  const y = axis(cages.map((cage) => cage.values.n_atoms), 1, bottom, top);
  for (const tick of x.ticks) {
    addShape(svg, "line", { x1: x.at(tick), x2: x.at(tick), y1: top, y2: bottom });
    addShape(svg, "text", { x: x.at(tick), y: bottom + 18, "text-anchor": "middle" }, tick);
  }
  for (const tick of y.ticks) {
    addShape(svg, "line", { x1: left, x2: right, y1: y.at(tick), y2: y.at(tick) });
    addShape(svg, "text", { x: left - 10, y: y.at(tick) + 4, "text-anchor": "end" }, tick);
  }
  addShape(svg, "text", { x: (left + right) / 2, y: height - 3, "text-anchor": "middle" }, "NRMSD");
  const upright = `translate(12 ${(top + bottom) / 2}) rotate(-90)`;
  addShape(svg, "text", { transform: upright, "text-anchor": "middle" }, "Atoms");

  // The chosen cage is drawn last, over the other cages of its substrate.
  const layer = (cage) => (cage === chosen) + (cage.values.substrate === chosen.values.substrate);
  for (const cage of [...cages].sort((a, b) => layer(a) - layer(b))) {
    const { substrate, rank, n_atoms, nrmsd } = cage.values;
    const kind = ["other", "sibling", "chosen"][layer(cage)];
    const point = addShape(svg, "circle", { cx: x.at(nrmsd), cy: y.at(n_atoms), r: 4 + layer(cage), class: kind });
    addShape(point, "title", {}, `${substrate}, cage ${rank}: ${n_atoms} atoms, NRMSD ${nrmsd.toFixed(2)}`);
    point.onclick = () => choose(cage);
  }
}
