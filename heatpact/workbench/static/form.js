// Forms for any part of a case, from the description of the parameter models.
import { ask, button, capital, h, labelled, say, select, suggesting, words } from "./dom.js";
import { at, change, currency, isMapping, keysAt, state, valuePaths } from "./state.js";
import { faultsUnder, notes } from "./problems.js";
import { committing } from "./typing.js";

const OF_SEVERAL_SITES = ["sites", "rationing", "sharing"];
// Shown even while they are empty. The other keys wait under "More".
const USUAL = new Set(`capacity invest supply return buy_price sell_price cost co2 max fixed per_unit lifetime heat cop carnot_share
  source ambient eer rate electric_efficiency thermal_efficiency file column unit generate step_hours periods timezone co2_price
  export_limit import_limit site_share clauses changes probability weight scale offset months`.split(/\s+/));
const OF_THE_SIZE = new Set(["capacity", "invest", "sized_by", "first_year", "last_year"]);
const FORMS = { ScaledSeries: "a series × scale + offset", Curve: "a curve over a series", Rough: "low, likely and high", FormsByYear: "a form for each year" };
const HAS_UNIT = /^-?[\d.]+(e[-+]?\d+)?\s*[^\d\s.,e]/;
const FLOWS = ["SteamFlow", "WaterFlow", "GasFlow"];
const unitsOfForms = new Map();
const chosenForms = new Map();
const unfolded = new Set();

const idOf = (path) => JSON.stringify(path);
const model = (name) => state.start.models[name];
const shown = (value) => (value === undefined ? "" : typeof value === "object" ? JSON.stringify(value, null, 1).replace(/,\n */g, ", ").replace(/\n */g, "") : String(value));
const spoken = (option) => (typeof option === "boolean" ? (option ? "yes" : "no") : /^[A-Z]{3}$/.test(option) ? option : words(option));
const remover = (path, label = "Remove") => button(label, () => change({ path }), ".quiet");

export function gridsOf(party, carriers = []) {
  const stations = party === "site" ? [...(at(["station"]) ? ["station"] : []), ...keysAt("stations")] : [];
  const fits = (name) => !carriers.length || carriers.includes(at([party, "grids", name, "carrier"]));
  return [...keysAt(party, "grids").filter(fits), ...stations];
}

function suggestions(field, path) {
  const key = path.at(-1);
  if (field.series || key === "series") return keysAt("series");
  const known = { file: state.project.data, carrier: ["heat", "cold", "electricity", "gas"], timezone: ["Europe/Berlin", "UTC", "UTC+1"] };
  return Object.hasOwn(known, key) ? known[key] : [];
}

function typedInput(field, path) {
  const first = shown(at(path));
  const placeholder = field.default == null || shown(field.default).length > 30 ? null : shown(field.default);
  const input = h("input", { value: first, placeholder, "data-key": idOf(path), "aria-invalid": String(faultsUnder(path).length > 0) });
  committing(input, (typed) => {
    const text = typed.trim();
    const isText = field.kind === "text" || keysAt("series").includes(text);
    const isBareList = field.is_list && !/^[[{]/.test(text);
    change(!text ? { path } : isText && !isBareList ? { path, value: text } : { path, typed: isBareList ? `[${text.replaceAll(",", ", ")}]` : text });
  });
  return [input, suggesting(input, suggestions(field, path))];
}

function chooser(field, path, options) {
  const empty = [undefined, field.default == null ? "" : `(${spoken(field.default)})`];
  const value = options.find(([option]) => String(option) === String(at(path)))?.[0] ?? at(path);
  const attributes = { "data-key": idOf(path), "aria-invalid": String(faultsUnder(path).length > 0) };
  return select([empty, ...options], value, (chosen) => change({ path, value: chosen }), attributes);
}

// A size is in its component's unit, and the numbers of a form are in that of the value that it stands for.
function unitOf({ unit, unit_from: from }, path) {
  if (from === "owner") return path.map((_, n) => unitsOfForms.get(idOf(path.slice(0, n)))).findLast(Boolean);
  if (from !== "size" || unit === "1") return unit;
  const size = path[1] === "components" && state.case.size_units?.[path[0]]?.[path[2]];
  if (!size) return path[1] === "rules" ? "of its size" : unit.replace(/ or .*/, "");
  return !unit.startsWith("EUR") ? size : size.includes("/") ? `EUR/(${size})` : `EUR/${size}`;
}

// An empty mapping would be taken for another form, and get that one's faults.
function blank(form) {
  const lists = Object.entries(model(form).fields).filter(([, inner]) => inner.required && inner.kind === "list" && inner.of.kind === "model");
  return Object.fromEntries(lists.map(([key]) => [key, [{}]]));
}

function formOf(field, path) {
  const keys = keysAt(...path);
  const fitting = field.forms.filter((name) => keys.every((key) => Object.hasOwn(model(name).fields, key)));
  if (!isMapping(at(path))) return "";
  return fitting.includes(chosenForms.get(idOf(path))) ? chosenForms.get(idOf(path)) : (fitting[0] ?? "");
}

// Each gives what stands beside the label, and what stands below it.
const CONTROLS = {
  text: (field, path) => [typedInput(field, path)],
  choice: (field, path) => [chooser(field, path, field.options.map((option) => [option, spoken(option)]))],
  grid: (field, path) => [chooser(field, path, gridsOf(field.party ?? (path[0] === "utility" ? "utility" : "site"), field.carriers).map((grid) => [grid, grid]))],
  grids: (field, path) => CONTROLS.list({ of: { ...field, kind: "grid" } }, path),

  value(field, path) {
    const [form, unit] = [formOf(field, path), unitOf(field, path)];
    unitsOfForms.set(idOf(path), unit);
    const offered = field.forms.filter((other) => other === form || !FLOWS.includes(other) || !unit || /^(MW|t\/h)/.test(unit));
    const choose = (name) => (chosenForms.set(idOf(path), name), change(name ? { path, value: blank(name) } : { path }));
    const forms = [["", field.series ? "a number, a [list] or a series" : "a number"], ...offered.map((other) => [other, FORMS[other] ?? words(other)])];
    if (form) return [select(forms, form, choose), modelForm(form, path)];
    const title = "Other forms of this value";
    return [[typedInput(field, path), unit && !["1", "share"].includes(unit) && !HAS_UNIT.test(shown(at(path))) && h("span.unit", null, unit.replaceAll("EUR", currency())),
      field.forms.length > 0 && select(forms, "", choose, { class: "form", title, "aria-label": title, tabindex: -1 })]];
  },

  model(field, path) {
    if (at(path) === undefined) return [button("Add", () => change({ path, value: {} }))];
    return isMapping(at(path)) ? [remover(path), modelForm(field.model, path)] : CONTROLS.value({ forms: [] }, path);
  },

  tagged(field, path) {
    const tag = at([...path, field.key]);
    const choose = (tag) => change(tag ? { path, value: { [field.key]: tag } } : { path });
    const options = [[undefined, ""], ...Object.keys(field.models).map((tag) => [tag, words(tag)])];
    return [select(options, tag, choose), Object.hasOwn(field.models, tag) && modelForm(field.models[tag], path)];
  },

  named(field, path) {
    const entries = keysAt(...path).map((name) => entry(field.of, [...path, name]));
    return [button("Add", () => addEntry({ ...field.of, is_a_ratio: field.by_grid }, path, `${capital(words(path.at(-1)))}: add an entry`)), entries.length > 0 && entries];
  },

  list(field, path) {
    const items = Array.isArray(at(path)) ? at(path) : [];
    const value = { model: {}, grid: gridsOf("site")[0] }[field.of.kind] ?? "";
    const add = () => change(items.length ? { path: [...path, items.length], value } : { path, value: [value] });
    return [button("Add", add), items.length > 0 && items.map((_, n) => entry(field.of, [...path, n], n + 1))];
  },
};

export function fieldRow(field, path, label = capital(words(path.at(-1))), extra = null) {
  const [beside, below] = CONTROLS[field.kind](field, path);
  const row = labelled(
    field.required ? h("span.required", null, label) : label,
    h("div.control", null, beside, extra),
    notes(path, () => Boolean(below)),
    field.description && h("p.hint", null, field.description),
    below && h("div.nested", null, below),
  );
  row.dataset.field = path.join(".");
  return row;
}

// With `only`, just these keys.
export function modelForm(name, path, only = null, overrides = {}) {
  const { fields } = model(name);
  const isOffered = (key) => !OF_SEVERAL_SITES.includes(key) || at(["sites"]) !== undefined || at([...path, key]) !== undefined;
  const keys = only ?? Object.keys(fields).filter(isOffered);
  const strange = only ? [] : keysAt(...path).filter((key) => !Object.hasOwn(fields, key) && !["type", "model"].includes(key));
  const isUsual = (key) => only || (key === "sized_by" && fields.outputs?.by_grid) || keys.length < 5 || fields[key].required || (USUAL.has(key) && !(key === "co2" && fields[key].kind === "model")) || at([...path, key]) !== undefined || faultsUnder([...path, key]).length;
  const rows = (names) => names.map((key) => fieldRow({ ...fields[key], ...overrides[key] }, [...path, key]));
  const usual = keys.filter(isUsual).sort((a, b) => fields[b].required - fields[a].required);
  const [sizes, rest] = [usual.filter((key) => OF_THE_SIZE.has(key) && "capacity" in fields), keys.filter((key) => !isUsual(key))];
  const more = h("details.more", { open: unfolded.has(idOf(path)) }, h("summary", null, `More (${rest.length})`), rows(rest));
  more.ontoggle = () => (more.open ? unfolded.add(idOf(path)) : unfolded.delete(idOf(path)));
  return [
    sizes.length > 0 && h("h4", null, "Operation"),
    rows(usual.filter((key) => !sizes.includes(key))),
    sizes.length > 0 && [h("h4", null, "Size: given, or an investment"), rows(sizes)],
    strange.map((key) => fieldRow({ kind: "value", forms: [] }, [...path, key], key, remover([...path, key]))),
    rest.length > 0 && more,
  ];
}

export async function addEntry(field, path, title = "Add an entry", first = {}) {
  const kinds = field.kind === "tagged" ? [{ label: capital(field.key), options: Object.keys(field.models).map((tag) => [tag, words(tag)]) }] : [];
  const isSimple = !["tagged", "model"].includes(field.kind);
  const name = field.is_a_ratio ? { label: "Grid", options: gridsOf(path[0]).map((grid) => [grid, grid]) } : { label: "Name", proposals: path[0] === "scenarios" && path[2] === "changes" && valuePaths() };
  const answers = await ask(title, name, ...kinds, ...(isSimple ? [{ label: "Value" }] : []));
  if (!answers || !isFree(path, answers[0])) return null;
  const newPath = [...path, answers[0]];
  await change(isSimple ? { path: newPath, typed: answers[1] } : { path: newPath, value: kinds.length ? { [field.key]: answers[1] } : first });
  return newPath;
}

export function isFree(path, name) {
  if (keysAt(...path).includes(name)) say(`There is one called '${name}' already.`);
  return !keysAt(...path).includes(name);
}

// One named thing, such as a component or a contract, with its whole form.
export function entry(field, path, label = path.at(-1), renamed = () => {}) {
  const tag = field.kind === "tagged" ? at([...path, field.key]) : null;
  const name = field.model ?? (tag && Object.hasOwn(field.models, tag) && field.models[tag]);
  if (!name || !isMapping(at(path))) return fieldRow(field, path, String(label), remover(path));
  const rename = async () => {
    const answers = await ask("Rename it. What refers to it is then marked.", { label: "Name", value: label });
    if (answers && answers[0] !== label) await change({ path, name: answers[0] }).then(() => renamed(answers[0]));
  };
  const head = h("div.head", null, h("h3", null, label, tag && h("span.unit", null, ` ${words(tag)}`)), typeof label === "string" && button("Rename", rename, ".quiet"), remover(path));
  const isShownBelow = (key) => Object.hasOwn(model(name).fields, key) || keysAt(...path).includes(key);
  return h("div.panel", { "data-entry": path.join(".") }, head, tag && h("p.hint", null, model(name).about), notes(path, isShownBelow), modelForm(name, path));
}

// The entry of a section that the address names, or else its first.
export function pickedFrom(path, now) {
  const asked = JSON.parse(now.at ?? "[]");
  const names = keysAt(...path);
  return asked[0] === path[0] && names.includes(asked[path.length]) ? asked[path.length] : names[0];
}
