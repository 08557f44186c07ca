// A row for each cage and a column for each decoy, coloured by how far the decoy trails the cage's own guest.

// The margin that gets the full colour, as a share of the guest's score, whose scale depends on the solvent.
const FULL_COLOUR = 0.5;
const MOST_LEVEL_HEADINGS = 4; // more are turned on end

function decoyCell(cage, energy, decoy, column) {
  const own = cage.values.binding_energy;
  // A decoy that is the guest itself was passed over.
  if (energy === false && decoy === cage.values.substrate) return element("td", { className: "own" }, valueText(own, column));
  if (energy === false) return element("td", { title: `${decoy} was not tried` });
  if (energy === null) return element("td", { className: "left", title: `${decoy} did not stay inside` }, "×");
  const margin = energy - own;
  const strength = 0.1 + 0.9 * Math.min(Math.abs(margin) / (FULL_COLOUR * Math.max(Math.abs(own), 1)), 1);
  const style = `background: rgb(var(${margin > 0 ? "--wins" : "--loses"}) / ${strength})`;
  const title = `${decoy} binds ${valueText(Math.abs(margin), column)} ${margin > 0 ? "worse" : "better"}: ${cageName(cage)}`;
  return element("td", { style, title }, valueText(energy, column));
}

function drawHeatMap(table, cages, { decoys, columns }, chosen, choose) {
  const column = columns.binding_energy;
  // Decoys that are guests too come in the order of the rows, which puts each cage's own on the diagonal.
  const guests = cages.map((cage) => cage.values.substrate);
  const place = (n) => (guests.includes(decoys[n]) ? guests.indexOf(decoys[n]) : guests.length);
  const order = [...decoys.keys()].sort((a, b) => place(a) - place(b));
  // The guest's score needs a column of its own unless every row has it on the diagonal.
  const onDiagonal = cages.every((cage) => cage.decoys[decoys.indexOf(cage.values.substrate)] === false);
  const names = [...(onDiagonal ? [] : ["its guest"]), ...order.map((n) => decoys[n])];
  const own = (cage) => element("td", { className: "own" }, valueText(cage.values.binding_energy, column));
  const heading = (name) => element("th", { title: name }, element("span", {}, name));
  const row = (cage) =>
    element(
      "tr",
      { className: cage === chosen ? "chosen" : "", onclick: () => choose(cage) },
      element("th", { className: "name", title: cageName(cage) }, cageName(cage)),
      ...(onDiagonal ? [] : [own(cage)]),
      ...order.map((n) => decoyCell(cage, cage.decoys[n], decoys[n], column)),
    );
  table.classList.toggle("few", names.length <= MOST_LEVEL_HEADINGS);
  table.replaceChildren(
    element("thead", {}, element("tr", {}, element("th"), ...names.map(heading))),
    element("tbody", {}, ...cages.map(row)),
  );
}
