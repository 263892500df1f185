// Things with a name, such as components and contracts: their panel, and how they are added and renamed.
import { ask, button, capital, h, say, tabs, words } from "../dom.js";
import { faultsUnder, notes } from "../problems.js";
import { at, change, go, isMapping, keysAt } from "../state.js";
import { meant, model } from "./fields.js";
import { namesFor } from "./names.js";
import { fieldRow, modelForm, remover, typesOf } from "./rows.js";
import { lossNote, switchType } from "./switching.js";
import { typedChange, unitWords } from "./values.js";

export function isFree(path, name) {
  const isTaken = keysAt(...path).includes(name);
  if (isTaken) say(`There is one called '${name}' already.`);
  return !isTaken;
}

// `holder` is the field of the mapping itself. Where its keys name something, they are chosen.
function nameQuestion(holder, path) {
  if (!holder.names) return { label: holder.keys ?? "Name" };
  const label = holder.keys ?? capital(holder.names[0]);
  const free = namesFor(holder, path).filter((name) => !keysAt(...path).includes(name));
  const isClosed = free.length > 0 && !holder.names.includes("component"); // flows and candidates have names of their own
  return isClosed ? { label, options: free.map((name) => [name, name]) } : { label, proposals: free };
}

// Gives the path of the new entry, once that is saved.
export async function addEntry(field, path, title = "Add an entry", first = {}, holder = {}) {
  const unit = unitWords(holder.unit);
  const further = { tagged: () => [{ label: capital(field.key), options: typesOf(field) }], model: () => [] }[field.kind];
  const answers = await ask(title, nameQuestion(holder, path), ...(further?.() ?? [{ label: unit ? `Value, ${unit}` : "Value" }]));
  if (!answers || !isFree(path, answers[0])) return null;
  const [name, second] = answers;
  const newPath = [...path, name];
  const value = field.kind === "tagged" ? { [field.key]: second } : first;
  return (await change(further ? { path: newPath, value } : typedChange(field, newPath, second))) ? newPath : null;
}

export function renamer(path, renamed = () => {}, label = "Rename") {
  const rename = async () => {
    const answers = await ask("Rename it. Whatever refers to it follows.", { label: "Name", value: path.at(-1) });
    if (answers && answers[0] !== path.at(-1) && (await change({ path, name: answers[0] }))) renamed(answers[0]);
  };
  return button(label, rename, ".quiet");
}

function retyper(field, path) {
  const retype = async () => {
    const question = { label: capital(field.key), options: typesOf(field), value: at([...path, field.key]) };
    const answers = await ask(`Choose another ${field.key}. The keys that it shares are kept.`, question);
    if (answers && answers[0] !== question.value) await switchType(field, path, answers[0]);
  };
  return button(`Change ${field.key}`, retype, ".quiet");
}

// The terms for one site or station are called after it, and a line of a scenario after its path.
function hasOwnName(field, path) {
  const isCalledAfterAnother = ["SiteTerms", "StationTerms", "Outlet"].includes(field.model);
  return typeof path.at(-1) === "string" && path.at(-1) === meant(path).at(-1) && !isCalledAfterAnother;
}

// One named thing with its whole form. `body` gives that form for the name of its model.
export function entry(field, path, label = path.at(-1), renamed = undefined, body = formOfEntry(path)) {
  const tag = field.kind === "tagged" ? at([...path, field.key]) : null;
  const name = field.model ?? (tag && Object.hasOwn(field.models, tag) && field.models[tag]);
  if (!name || !isMapping(at(path))) return fieldRow(field, path, String(label), remover(path));
  const title = h("h3", { tabindex: -1 }, label, tag && h("span.unit", null, ` ${words(tag)}`));
  const actions = h("span.actions", null, hasOwnName(field, path) && renamer(path, renamed), tag && retyper(field, path), remover(path));
  const isShownBelow = (key) => Object.hasOwn(model(name).fields, key) || (keysAt(...path).includes(key) && key !== field.key);
  const about = tag && h("p.hint", null, model(name).about.replaceAll("`", ""));
  return h("div.panel", { "data-entry": path.join(".") }, h("div.head.entry", null, title, actions), about,
    notes(path, isShownBelow), lossNote(path), body(name));
}

// A site's own terms are only those that its contract's model has.
const formOfEntry = (path) => (name) => {
  if (name !== "SiteTerms") return modelForm(name, path);
  const contract = model("Case").fields.contracts.of.models[at([...meant(path).slice(0, 2), "model"])];
  const has = (key) => Object.hasOwn(model(contract)?.fields ?? {}, key) && !(key === "term" && contract === "Cooperative");
  const foreign = Object.keys(model(name).fields).filter((key) => !has(key) && at([...path, key]) === undefined);
  return modelForm(name, path, null, Object.fromEntries(foreign.map((key) => [key, null])));
};

// The entry of a section that the address names, or else its first.
export function pickedFrom(path, now) {
  const asked = JSON.parse(now.at ?? "[]");
  const names = keysAt(...path);
  return asked[0] === path[0] && names.includes(asked[path.length]) ? asked[path.length] : names[0];
}

// A section whose page shows one entry at a time, with a tab for each. `panel` gives the picked one's form.
export function oneOf(section, now, noun, panel) {
  const field = model("Case").fields[section].of;
  const picked = pickedFrom([section], now);
  const pick = (name) => go(section, { at: JSON.stringify([section, name]) });
  const add = async () => {
    const path = await addEntry(field, [section], `Add a ${noun}`);
    if (path) pick(path[1]);
  };
  const names = keysAt(section).map((name) => [name, faultsUnder([section, name]).length ? `${name} ⚠` : name]);
  const shown = picked !== undefined && [tabs(names, picked, pick), panel(field, [section, picked], pick)];
  return [shown, h("div.row", null, button(`Add a ${noun}`, add))];
}
