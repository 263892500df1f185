// A row for each key, and the rows of a whole model.
import { button, h, labelled, select, words } from "../dom.js";
import { faultsUnder, notes } from "../problems.js";
import { at, change, isMapping, keysAt, state } from "../state.js";
import { idOf, labelOf, model, notesAt, spoken } from "./fields.js";
import { listControl, namedControl, namesControl, ticksControl } from "./lists.js";
import { namesFor } from "./names.js";
import { formOf, lossNote, switchType } from "./switching.js";
import { chooser, marks, typedInput, valueControl } from "./values.js";

const OF_SEVERAL_SITES = ["sites", "rationing", "sharing"];
// Shown even while they are empty. The other keys wait under "More".
const USUAL = new Set(`capacity invest supply return buy_price sell_price cost co2 max fixed per_unit lifetime heat cop carnot_share
  source ambient eer rate electric_efficiency thermal_efficiency file column unit generate step_hours periods timezone co2_price
  export_limit import_limit export_price import_price site_share clauses changes probability weight scale offset months otherwise
  export_from import_to exchanger heat_pump tax loan_share loan_interest loan_years equity_rate`.split(/\s+/));
const OF_THE_SIZE = new Set(["capacity", "invest", "sized_by", "first_year", "last_year"]);
const unfolded = new Set();
const onceGiven = new WeakMap(); // by case

export const remover = (path) => button("Remove", () => change({ path }), ".quiet");
export const typesOf = (field) => Object.keys(field.models).map((tag) => [tag, words(tag)]);

function modelControl(field, path) {
  if (at(path) === undefined) return [button("Add", () => change({ path, value: {} }))];
  return isMapping(at(path)) ? [remover(path), modelForm(field.model, path)] : valueControl({ kind: "value", forms: [] }, path);
}

function taggedControl(field, path) {
  const tag = at([...path, field.key]);
  const types = select([[undefined, ""], ...typesOf(field)], tag, (chosen) => switchType(field, path, chosen), marks(path));
  return [types, Object.hasOwn(field.models, tag) && modelForm(field.models[tag], path)];
}

// Gives what stands beside the label, and what stands below it.
function control(field, path) {
  const controls = {
    text: () => [typedInput(field, path)],
    choice: () => [chooser(field, path, field.options.map((option) => [option, field.labels?.[option] ?? spoken(option)]))],
    name: () => [chooser(field, path, namesFor(field, path).map((name) => [name, name]))],
    value: valueControl,
    model: modelControl,
    tagged: taggedControl,
    list: listControl,
    ticks: ticksControl,
    named: namedControl,
    names: namesControl,
  };
  return controls[field.kind](field, path);
}

export function fieldRow(described, path, label = described.label ?? labelOf(path.at(-1)), extra = null) {
  const field = { ...described, ...notesAt(path) };
  const [beside, below] = control(field, path);
  const row = labelled(
    field.required ? h("span.required", null, label) : label,
    h("div.control", null, beside, extra),
    notes(path, (key) => Boolean(below) && isShownIn(field, path, key)),
    lossNote(path),
    (field.hint ?? field.description) && h("p.hint", null, field.hint ?? field.description),
    below && h("div.nested", null, below),
  );
  if (field.kind === "ticks") row.firstChild.removeAttribute("for"); // a click on it must not tick the first box
  if (!row.firstChild.htmlFor) row.querySelector(".control > button")?.setAttribute("aria-description", row.firstChild.textContent);
  row.dataset.field = path.join(".");
  return row;
}

// Whether a key within a value has a row of its own, where its faults then stand.
function isShownIn(field, path, key) {
  const name = (field.forms?.length && formOf(at(path), field.forms)) || (field.model ?? field.models?.[at([...path, field.key])]);
  return at([...path, key]) !== undefined || Object.hasOwn(model(name)?.fields ?? {}, key);
}

// The rarer keys, which stay open once they are opened.
function more(path, rows) {
  const details = h("details.more", { open: unfolded.has(idOf(path)) }, h("summary", null, `More (${rows.length})`), rows);
  details.ontoggle = () => (details.open ? unfolded.add(idOf(path)) : unfolded.delete(idOf(path)));
  return details;
}

// A row that is emptied stays where it is, and does not slip under "More".
function isOrWasGiven(path) {
  if (!onceGiven.has(state.case)) onceGiven.set(state.case, new Set());
  if (at(path) !== undefined || faultsUnder(path).length) onceGiven.get(state.case).add(idOf(path));
  return onceGiven.get(state.case).has(idOf(path));
}

// With `only`, just these keys. An override changes a key's description, or with null leaves the key to another part of the page.
export function modelForm(name, path, only = null, overrides = {}) {
  const { fields } = model(name);
  const isGiven = (key) => isOrWasGiven([...path, key]);
  const isOffered = (key) => overrides[key] !== null && (!OF_SEVERAL_SITES.includes(key) || keysAt("sites").length > 0 || isGiven(key));
  const keys = only ?? Object.keys(fields).filter(isOffered);
  const isCommon = (key) => USUAL.has(key) && !(key === "co2" && fields[key].kind === "model");
  const isNeeded = (key) => fields[key].required || (key === "sized_by" && fields.outputs?.by_grid);
  const isUsual = (key) => only || Object.keys(fields).length < 5 || isNeeded(key) || isCommon(key) || isGiven(key);
  const rows = (some) => some.map((key) => fieldRow({ ...fields[key], ...overrides[key] }, [...path, key]));

  const usual = keys.filter(isUsual).sort((a, b) => fields[b].required - fields[a].required);
  const sizes = usual.filter((key) => OF_THE_SIZE.has(key) && "capacity" in fields);
  const rare = keys.filter((key) => !isUsual(key));
  const strange = only ? [] : keysAt(...path).filter((key) => !Object.hasOwn(fields, key) && !["type", "model"].includes(key));
  return [
    sizes.length > 0 && sizes.length < usual.length && h("h4", null, "Operation"),
    rows(usual.filter((key) => !sizes.includes(key))),
    sizes.length > 0 && [h("h4", null, "Size: given, or an investment"), rows(sizes)],
    strange.map((key) => fieldRow({ kind: "value", forms: [] }, [...path, key], key, remover([...path, key]))),
    rare.length > 0 && more(path, rows(rare)),
  ];
}
