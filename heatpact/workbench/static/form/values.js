// The controls for one value: typed, or chosen from a list.
import { h, select, suggesting, words } from "../dom.js";
import { faultsUnder } from "../problems.js";
import { at, change, currency, isMapping, keysAt, state } from "../state.js";
import { committing } from "../typing.js";
import { idOf, meant, spelt, spoken } from "./fields.js";
import { namesFor } from "./names.js";
import { modelForm } from "./rows.js";
import { formOf, switchForm } from "./switching.js";

const FORMS = {
  ScaledSeries: "a series × scale + offset", Curve: "a curve over a series", Rough: "low, likely and high", FormsByYear: "by year",
};
const PROPOSALS = { carrier: ["heat", "cold", "electricity", "gas"], timezone: ["Europe/Berlin", "UTC", "UTC+1"] };
const HAS_UNIT = /^[-+−]?[\d.]+(e[-+]?\d+)?\s*[^\d\s.,e]/;
const OTHER_FORMS = "Other forms of this value";
const lastForms = new Map();

export const marks = (path) => ({ "data-key": idOf(path), "aria-invalid": String(faultsUnder(path).length > 0) });

function proposals(field, path) {
  if (field.series) return namesFor(field, path).map(spelt);
  if (field.names) return namesFor(field, path);
  const known = { ...PROPOSALS, file: state.project.data };
  return Object.hasOwn(known, meant(path).at(-1)) ? known[meant(path).at(-1)] : [];
}

// What is to be saved for the text in a field.
export function typedChange(field, path, typed) {
  const text = typed.trim();
  if (!text) return { path };
  if (field.kind === "text") return { path, value: text };
  const isBareList = field.is_list && !/^[[{]/.test(text);
  return { path, typed: isBareList ? `[${text.replace(/^\s*,|,\s*$/g, "").split(/\s*,\s*|\s+/).join(", ")}]` : text };
}

export function typedInput(field, path) {
  const isUnsaved = at(path) !== path.reduce((node, key) => node?.[key], state.case.content); // it then stands as it was typed
  const shown = (value) => ((field.kind === "text" || isUnsaved) && typeof value === "string" ? value : spelt(value));
  const placeholder = shown(field.default).length <= 40 && !["[]", "{}"].includes(shown(field.default)) && shown(field.default);
  const input = h("input", { value: shown(at(path)), placeholder: placeholder || null, ...marks(path) });
  committing(input, (typed) => change(typedChange(field, path, typed)));
  return [input, suggesting(input, proposals(field, path))];
}

export function chooser(field, path, options) {
  const labelOf = (value) => options.find(([option]) => option === value)?.[1] ?? spoken(value);
  const empty = [undefined, field.default == null || field.default === "" ? "" : `(${labelOf(field.default)})`];
  const value = options.find(([option]) => String(option) === String(at(path)))?.[0] ?? at(path);
  return select([empty, ...options], value, (chosen) => change({ path, value: chosen }), marks(path));
}

export function unitWords(unit, key = "") {
  if (unit === "a") return /(^|_)(year|closes)$/.test(key) ? "year of the contract" : "years";
  if (unit === "share") return "1 = 100 %";
  return unit && unit !== "1" ? unit.replaceAll("EUR", currency()) : "";
}

// A form that has been emptied stays what it was.
function formAt(field, path) {
  if (!isMapping(at(path)) || !field.forms.length) return "";
  const form = (!keysAt(...path).length && lastForms.get(idOf(path))) || formOf(at(path), field.forms);
  lastForms.set(idOf(path), form);
  return field.forms.includes(form) ? form : "";
}

function formsOf(field, path, form) {
  const isWithinYears = meant(path).at(-2) === "by_year";
  const fits = (other) => (other.endsWith("Flow") ? field.unit === "MW" : !(isWithinYears && other.endsWith("ByYear")));
  const plain = field.series ? "a number, a [list] or a series" : field.forms.includes("Window") ? "days" : "a number";
  const others = field.forms.filter((other) => other === form || fits(other));
  return [["", plain], ...others.map((other) => [other, FORMS[other] ?? words(other)])];
}

// It is no Tab stop, since one after every number would be in the way. F2 in the field opens it.
function otherForms(options, choose, input) {
  const chosen = (form) => {
    input.focus(); // so that the focus passes to what takes its place
    return choose(form);
  };
  const list = select(options, "", chosen, { class: "form", title: `${OTHER_FORMS} (F2)`, "aria-label": OTHER_FORMS, tabindex: -1 });
  input.setAttribute("aria-keyshortcuts", "F2");
  input.addEventListener("keydown", (event) => {
    if (event.key !== "F2") return;
    list.focus();
    list.showPicker?.();
  });
  return [list, h("span.shortcut", { "aria-hidden": "true" }, "F2: other forms")];
}

// Gives what stands beside the label, and what stands below it.
export function valueControl(field, path) {
  const [value, form] = [at(path), formAt(field, path)];
  const choose = (other) => switchForm(field, path, other);
  if (form) return [select(formsOf(field, path, form), form, choose, marks(path)), modelForm(form, path)];
  const [input, list] = typedInput(field, path);
  const unit = !HAS_UNIT.test(spelt(value)) && unitWords(field.unit, meant(path).at(-1));
  const others = field.forms.length > 0 && otherForms(formsOf(field, path, ""), choose, input);
  return [[input, list, unit && h("span.unit", null, unit), others]];
}
