// A row for each cage and a column for each decoy, coloured by how far the decoy trails the cage's own guest.

const FULL_COLOUR = 15; // kcal/mol

function decoyCell(cage, energy, decoy, column) {
  const own = cage.values.binding_energy;
  // A decoy that is the guest itself was passed over.
  if (energy === false && decoy === cage.values.substrate) return element("td", { className: "own" }, valueText(own, column));
  if (energy === false) return element("td", { title: `${decoy} was not tried` });
  if (energy === null) return element("td", { title: `${decoy} did not stay inside` }, "×");
  const margin = energy - own;
  const strength = 0.1 + 0.9 * Math.min(Math.abs(margin) / FULL_COLOUR, 1);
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
  const heading = (name) => element("th", { title: name }, element("span", {}, name));
  const row = (cage) =>
    element(
      "tr",
      { className: cage === chosen ? "chosen" : "", onclick: () => choose(cage) },
      element("th", { className: "name", title: cageName(cage) }, cageName(cage)),
      element("td", { className: "own" }, valueText(cage.values.binding_energy, column)),
      ...order.map((n) => decoyCell(cage, cage.decoys[n], decoys[n], column)),
    );
  table.replaceChildren(
    element("thead", {}, element("tr", {}, element("th"), ...["its guest", ...order.map((n) => decoys[n])].map(heading))),
    element("tbody", {}, ...cages.map(row)),
  );
}
