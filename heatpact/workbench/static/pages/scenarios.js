// Other futures of the case. What a scenario changes, adds or removes is chosen from the case's own parts.
import { ask, button, capital, h, heading, labelled, say, words } from "../dom.js";
import { entry, isFree, oneOf } from "../form/entries.js";
import { fieldRow, modelForm, remover } from "../form/rows.js";
import { cutShort, model, notesAt, spelt } from "../form/fields.js";
import { connectionOf, siteParties } from "../form/names.js";
import { typesOf } from "../form/rows.js";
import { unitWords } from "../form/values.js";
import { notes, problemList } from "../problems.js";
import { at, call, change, keysAt, saved } from "../state.js";

const LISTINGS = ["series", "grids", "components", "rules", "stations", "contracts", "sites"];
const dotted = (path) => path.join(".");

// A path as the part of the case that it leads into, such as a component, and the keys within that part.
function split(path) {
  const ofParty = { sites: 2, site: 1, utility: 1 }[path[0]] ?? 0;
  const isASection = ofParty === 0 || path[ofParty] === "station";
  const length = Math.min(ofParty + (LISTINGS.includes(path[ofParty]) ? 2 : Number(isASection)), path.length - 1);
  return [path.slice(0, Math.max(length, 1)), path.slice(length)];
}

// A component goes by its party and its name alone.
function partWords(part) {
  const isNeedless = (key, n) => n < part.length - 1 && ((key === "sites" && n === 0) || (key === "components" && n === part.length - 2));
  return part.filter((key, n) => !isNeedless(key, n)).join(" / ");
}

const keyWords = (keys) => capital(keys.map((key) => (typeof key === "number" ? key + 1 : words(key))).join(" / "));

function withUnit(value, unit) {
  const shown = cutShort(spelt(value), 40);
  return typeof value === "number" && unit && !["share", "1"].includes(unit) ? `${shown} ${unitWords(unit)}` : shown;
}

async function addChange(path) {
  await saved();
  const values = (await call("changeable")).values.filter((value) => !keysAt(...path).includes(dotted(value.path)));
  const parts = Map.groupBy(values, (value) => partWords(split(value.path)[0]));
  const names = [...parts.keys()].sort().map((name) => [name, name]);
  const part = await ask("What changes?", { label: "Part of the case", options: names });
  if (!part) return;
  const label = ({ path: own, today, unit }) => keyWords(split(own)[1]) + (today == null ? "" : `: ${withUnit(today, unit)}`);
  const options = parts.get(part[0]).map((value) => [value, label(value)]);
  const chosen = await ask(`Which value of ${part[0]}?`, { label: "Value", options });
  if (!chosen) return;
  const [{ path: target, today, unit }] = chosen;
  if (today != null) return change({ path: [...path, dotted(target)], value: today });
  const typed = await ask("The case has no such value today.", { label: ["New value", unitWords(unit)].filter(Boolean).join(", ") });
  return typed && change({ path: [...path, dotted(target)], typed: typed[0] });
}

function changeRow(path) {
  const field = notesAt(path);
  if (!field.kind) return fieldRow({ kind: "value", forms: [] }, path, path.at(-1), remover(path));
  const [part, keys] = split(field.means);
  const today = field.today == null ? "Not given today." : `Today: ${withUnit(field.today, field.unit)}.`;
  const description = [today, field.description].filter(Boolean).join(" ");
  const label = [h("b", null, partWords(part)), h("br"), keyWords(keys)];
  return fieldRow({ ...field, hint: description }, path, label, field.kind !== "model" && remover(path));
}

// Where a scenario may add and remove entries, each with the field of its entries.
function listings() {
  const of = (name, key) => model(name).fields[key].of;
  const ofParty = (party) => ["components", "grids", "rules"].map((key) => [[...party, key], of("Actor", key)]);
  const ofSites = siteParties().flatMap((site) => [...ofParty(site), [[...connectionOf(site), "stations"], of("Case", "stations")]]);
  const sites = keysAt("sites").length ? [[["sites"], of("Case", "sites")]] : [];
  return [...ofSites, ...ofParty(["utility"]), [["series"], of("Case", "series")], ...sites];
}

async function addPart(path) {
  const options = listings().map((listing) => [listing, partWords(listing[0])]);
  const answers = await ask("What is new?", { label: "Where", options }, { label: "Name" });
  if (!answers) return;
  const [[listing, field], name] = answers;
  if (!isFree(listing, name) || !isFree(path, dotted([...listing, name]))) return;
  const type = field.kind === "tagged" ? await ask(`What is ${name}?`, { label: "Type", options: typesOf(field) }) : [];
  if (type) await change({ path: [...path, dotted([...listing, name])], value: type.length ? { type: type[0] } : {} });
}

async function removePart(path) {
  const gone = [at(path) ?? []].flat();
  const entries = listings().flatMap(([listing]) => keysAt(...listing).map((name) => [...listing, name]));
  const options = entries.filter((each) => !gone.includes(dotted(each))).map((each) => [dotted(each), each.join(" / ")]);
  if (!options.length) return say("The case has nothing more that could be gone.");
  const answers = await ask("What is gone?", { label: "Part of the case", options });
  if (answers) await change({ path, value: [...gone, answers[0]] });
}

function section(path, title, adder, rows) {
  const below = [notes(path, () => rows.length > 0), rows.length > 0 && h("div.nested", null, rows)];
  const head = labelled(h("b", null, title), h("div.control", null, adder), below);
  head.dataset.field = dotted(path);
  return head;
}

const scenarioForm = (scenario) => () => {
  const [changes, add, remove] = ["changes", "add", "remove"].map((key) => [...scenario, key]);
  const addedRow = (key) => entry({ kind: "value", forms: [], ...notesAt([...add, key]) }, [...add, key], key.replaceAll(".", " / "));
  const removedRow = (text, n) => {
    const keep = button("Keep it", () => change({ path: Array.isArray(at(remove)) ? [...remove, n] : remove }), ".quiet");
    const line = h("div.row", null, String(text).replaceAll(".", " / "), keep);
    return h("div", { "data-field": dotted([...remove, n]) }, line, notes([...remove, n]));
  };
  const changeRows = keysAt(...changes).map((key) => changeRow([...changes, key]));
  const onlyUnknownKeys = Object.fromEntries(Object.keys(model("Scenario").fields).map((key) => [key, null]));
  const closes = { site_closes: { description: "For good, at the start of that year. Only a stress test works this out." } };
  return [
    section(changes, "What changes", button("Change a value", () => addChange(changes)), changeRows),
    section(add, "What is new", button("Add a part", () => addPart(add)), keysAt(...add).map(addedRow)),
    section(remove, "What is gone", button("Take a part away", () => removePart(remove)), [at(remove) ?? []].flat().map(removedRow)),
    modelForm("Scenario", scenario, ["site_closes", "probability"], closes),
    modelForm("Scenario", scenario, null, onlyUnknownKeys),
  ];
};

export function scenarios(now) {
  const panel = (field, path, pick) => entry(field, path, path.at(-1), pick, scenarioForm(path));
  return [
    heading("Scenarios", "Other futures or years, for a stress test or for the design of least regret."),
    problemList(),
    h("div.narrow", null, oneOf("scenarios", now, "scenario", panel)),
  ];
}
