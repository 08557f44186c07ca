// What the other scripts share. Text from the result file reaches the page only as text nodes and attributes.

const byId = (id) => document.getElementById(id);

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function unpack(id) {
  const letters = atob(byId(id).textContent);
  const bytes = new Uint8Array(letters.length);
  for (let n = 0; n < bytes.length; n++) bytes[n] = letters.charCodeAt(n);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).text();
}

const isFilled = (value) => value !== null && value !== undefined && value !== "";
const isNumeric = (column) => column.type === "int32" || column.type === "float64";
const spaced = (name) => name.replace(/^n_/, "").replaceAll("_", " ");
const withMinus = (number) => String(number).replace("-", "−");
const counted = (count, noun) => `${count}\u00a0${noun}${count === 1 ? "" : "s"}`;
const cageName = ({ values }) => `${values.substrate}${values.host ? ` in ${values.host}` : `, cage ${values.rank}`}`;

// Energies are not known to more than one decimal.
function valueText(value, column) {
  if (!isFilled(value)) return "–";
  if (column.type !== "float64") return String(value);
  return withMinus(value.toFixed(["kcal/mol", "Å³"].includes(column.unit) ? 1 : 2));
}
