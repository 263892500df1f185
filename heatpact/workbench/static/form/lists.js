// The controls for several values: a list, a set of ticks, or entries by name.
import { ask, button, h } from "../dom.js";
import { at, change, isMapping, keysAt, saved } from "../state.js";
import { addEntry, entry } from "./entries.js";
import { idOf, labelOf, spoken } from "./fields.js";
import { namesFor } from "./names.js";
import { valueControl } from "./values.js";

const MOST_ROWS = 40; // a longer list is edited as one line

const itemsAt = (path) => (Array.isArray(at(path)) ? at(path) : []);
const asOneLine = (path) => valueControl({ kind: "value", forms: [] }, path);

function append(path, value) {
  const { length } = itemsAt(path);
  return change(length ? { path: [...path, length], value } : { path, value: [value] });
}

// Mostly a list goes with its last entry. Where having none is a choice of its own, that is said.
function emptiness(field, path) {
  if (!Array.isArray(at(path)) || at(path).length) {
    return field.when_empty && button("Choose none", () => change({ path, value: [] }), ".quiet", { title: field.when_empty });
  }
  const back = !field.required && button(field.means ? "As in the case" : "Back to the default", () => change({ path }), ".quiet");
  return [h("b", null, `${field.when_empty ?? "None"}.`), back];
}

export function listControl(field, path) {
  if (itemsAt(path).length > MOST_ROWS || (at(path) !== undefined && !Array.isArray(at(path)))) return asOneLine(path);
  const add = async () => {
    if (field.of.kind === "model") return append(path, {});
    const question = { label: field.names ? "Name" : "Value", proposals: field.names && namesFor(field, path) };
    const answers = await ask(`${labelOf(path.at(-1))}: add an entry`, question);
    return answers && append(path, answers[0]);
  };
  const rows = itemsAt(path).map((_, n) => entry(field.of, [...path, n], n + 1));
  return [[button("Add", add), emptiness(field, path)], rows.length > 0 && rows];
}

export function ticksControl(field, path) {
  if (at(path) !== undefined && !Array.isArray(at(path))) return asOneLine(path);
  const options = [...new Set([...(field.options ?? namesFor(field, path)), ...itemsAt(path)])];
  const ticked = new Set(itemsAt(path));
  const keep = (option, isTicked) => {
    if (isTicked) ticked.add(option);
    else ticked.delete(option);
    // A scenario without its change would mean the case's own list.
    change({ path, value: ticked.size || field.means ? [...ticked] : undefined });
  };
  const tick = (option) => {
    const onchange = (event) => keep(option, event.target.checked);
    const box = h("input", { type: "checkbox", checked: ticked.has(option), onchange, "data-key": idOf([...path, option]) });
    return h("label.tick", null, box, " ", field.options ? spoken(option) : option);
  };
  return [h("div.ticks", { role: "group", "aria-label": labelOf(path.at(-1)) }, options.map(tick), emptiness(field, path))];
}

export function namedControl(field, path) {
  if (at(path) !== undefined && !isMapping(at(path))) return asOneLine(path);
  const names = keysAt(...path);
  if (field.keys && names.every((name) => Number.isFinite(Number(name)))) names.sort((a, b) => a - b);
  const add = () => addEntry(field.of, path, `${labelOf(path.at(-1))}: add an entry`, {}, field);
  const label = (name) => (field.keys && Number.isFinite(Number(name)) ? keyInWords(field.keys, name) : name);
  const rows = names.map((name) => entry(field.of, [...path, name], label(name)));
  return [button("Add", add), rows.length > 0 && rows];
}

// "Size in MW" and 5 give "Size 5 MW".
function keyInWords(keys, number) {
  const [, what, unit = ""] = keys.match(/^(.*?)(?: in (.*))?$/);
  return `${what} ${number} ${unit}`.trim();
}

// One name, a list of them, or a factor for each.
export function namesControl(field, path) {
  if (isMapping(at(path))) return namedControl(field, path);
  const one = { kind: "text", names: field.names };
  const asList = () => [at(path) ?? []].flat();
  const withFactors = async () => {
    await saved();
    await change({ path, value: Object.fromEntries(asList().map((name) => [name, 1])) });
  };
  const factors = field.of && asList().length > 0 && button("Give each a factor", withFactors, ".quiet");
  if (typeof at(path) !== "string") {
    const [beside, below] = listControl({ ...field, of: one }, path);
    return [[beside, factors], below];
  }
  const add = async () => {
    const answers = await ask(`${labelOf(path.at(-1))}: add an entry`, { label: "Name", proposals: namesFor(field, path) });
    return answers && change({ path, value: [...asList(), answers[0]] });
  };
  return [[valueControl({ ...one, forms: [] }, path)[0], button("Add", add), factors]];
}
