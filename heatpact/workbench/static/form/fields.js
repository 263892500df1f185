// What the server says about each key, and the words for it.
import { capital, words } from "../dom.js";
import { state } from "../state.js";

// Where the key's own name would not tell a newcomer what it is.
const LABELS = {
  closure_hazard: "Chance of closing, per year",
  site_closes: "The site closes in year",
  dispatch: "Who decides the export",
  rationing: "Who goes first",
  sharing: "How the gain is shared",
  finance: "Tax and loans",
};
const notesOfCases = new WeakMap();

export const idOf = (path) => JSON.stringify(path);
export const model = (name) => state.start.models[name];
export const labelOf = (key) => (Object.hasOwn(LABELS, key) ? LABELS[key] : capital(words(key)));

// What holds only at this place of the open case, such as the unit of a size.
export function notesAt(path) {
  const { places } = state.case;
  if (!notesOfCases.has(places)) notesOfCases.set(places, new Map(places.map(([place, notes]) => [idOf(place), notes])));
  return notesOfCases.get(places).get(idOf(path)) ?? {};
}

// A value in a scenario stands for one in the case.
export function meant(path) {
  const means = path[0] === "scenarios" && notesAt(path.slice(0, 4)).means;
  return means ? [...means, ...path.slice(4)] : path;
}

// As it would be typed. Text that would be read as something else stands in quotes.
export function spelt(value) {
  if (value == null) return "";
  if (typeof value === "string") return /^([-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$|[[{"])/i.test(value) ? `"${value}"` : value;
  return JSON.stringify(value, null, 1).replace(/,\n */g, ", ").replace(/\n */g, "");
}

export function spoken(option) {
  if (typeof option === "boolean") return option ? "yes" : "no";
  return /^[A-Z]{3}$|^MWh?$/.test(option) ? option : words(option);
}

export const cutShort = (text, most = 60) => (text.length > most ? `${text.slice(0, most)}…` : text);
