// Gives a value another form, or an entry another type. What fits is kept, and what does not is told.
import { h, words } from "../dom.js";
import { at, change, freeName, isMapping, keysAt, readAt, state } from "../state.js";
import { cutShort, idOf, meant, model, spelt } from "./fields.js";

// The key of each form that holds the value which the form is made around.
const CORES = {
  ByTime: "otherwise", ByTemperature: "otherwise", Indexed: "base_price", Rough: "likely",
  SteamFlow: "steam", WaterFlow: "water", GasFlow: "gas",
};
// Without these a form could not be told from the others.
const BLANKS = {
  ByYear: { by_year: {} }, FormsByYear: { by_year: {} }, Curve: { curve: {} }, ByTime: { by_time: [{}] },
  ByTemperature: { by_temperature: [{}] }, Indexed: { indices: [{}] }, ByMarginalCost: { marginal_cost: 1 },
  SteamFlow: { steam: 0 }, WaterFlow: { water: 0 }, GasFlow: { gas: 0 }, ScaledSeries: { scale: 1 },
};
let lastLoss = null;

const isByYear = (form) => form.endsWith("ByYear");
const isSeries = (value) => typeof value === "string" && keysAt("series").includes(value);
const isNumber = (value) => typeof value === "number" || (typeof value === "string" && !isSeries(value));
const inWords = ([key, value]) => `${words(key)} ${spelt(value)}`;
const without = (mapping, ...keys) => Object.fromEntries(Object.entries(mapping).filter(([key]) => !keys.includes(key)));

// As on the server, a mapping's form is the one that has most of its keys.
export function formOf(value, forms) {
  const score = (form) => Object.keys(value).filter((key) => Object.hasOwn(model(form).fields, key)).length;
  return forms.reduce((best, form) => (score(form) > score(best) ? form : best));
}

// The value that a form is made around, and the rest of the form.
function opened(value, form) {
  const firstOf = (key, first = Object.keys(value[key] ?? {})[0]) => [
    value[key]?.[first], { ...value, [key]: without(value[key] ?? {}, first) },
  ];
  const taking = (key) => [value[key], without(value, key)];
  if (isByYear(form)) return firstOf("by_year");
  if (Object.hasOwn(value, "series")) return taking("series");
  if (form === "Curve") return firstOf("curve");
  if (form === "ScaledSeries") return taking("offset");
  if (form === "Window") return value.dates?.length === 1 ? [value.dates[0], without(value, "dates")] : [undefined, value];
  if (form === "Rough") return [value.likely, Object.fromEntries(Object.entries(value).filter(([, end]) => end !== value.likely))];
  const rates = value.by_time ?? value.by_temperature;
  return value.otherwise === undefined && rates ? [rates[0]?.price, value] : taking(CORES[form]);
}

// The keys that a form gets from a value of the form `from`, or null if it has no place for that. "" is no form.
function around(value, from, form) {
  if (value === undefined) return {};
  if (isByYear(form)) return isByYear(from) ? null : { by_year: { 1: value } };
  if (form === "Window") return { dates: [value] };
  if (["ScaledSeries", "Curve"].includes(form) && isSeries(value)) return { series: value };
  if (form === "ScaledSeries") return isNumber(value) || from === "Rough" ? { offset: value } : null;
  if (form === "Curve") return isNumber(value) ? { curve: { 0: value } } : null;
  if (form === "Rough") return isNumber(value) ? { low: value, likely: value, high: value } : null;
  const core = model(form).fields[CORES[form]];
  const fits = core && (!from || core.forms.includes(from) || (isByYear(from) && core.forms.some(isByYear)));
  return fits && !(form.endsWith("Flow") && from.endsWith("Flow")) ? { [CORES[form]]: value } : null;
}

// Whether a key of a form says more than a new form of that kind does.
function saysSomething(key, value, form) {
  const isEmpty = typeof value === "object" && ["{}", "[]", "[{}]"].includes(JSON.stringify(value));
  return !isEmpty && value !== model(form).fields[key]?.default && value !== BLANKS[form]?.[key];
}

// Opens one form after the other until what is within fits. Gives the new value, and a text for each thing that it lacks.
export function converted(start, form, forms) {
  const left = []; // the keys of the forms that were opened, each with its value
  let [value, from] = [start, isMapping(start) ? formOf(start, forms) : ""];
  const fitting = () => (from === form ? value : around(value, from, form));
  while (from && !(form && fitting())) {
    const [core, rest] = opened(value, from);
    left.push(...Object.entries(rest).filter(([key, held]) => saysSomething(key, held, from)));
    [value, from] = [core, isMapping(core) ? formOf(core, forms) : ""];
  }
  if (!form) return [value, left.map(inWords)];
  const [keys, lost] = fitting() ? [{ ...fitting() }, []] : [{}, [spelt(value)]];
  for (const [key, held] of left) {
    if (Object.hasOwn(model(form).fields, key) && !Object.hasOwn(keys, key)) keys[key] = held;
    else lost.push(inWords([key, held]));
  }
  return [{ ...BLANKS[form], ...keys }, lost];
}

async function telling(path, lost, ...changes) {
  if (!(await change(...changes)) || !lost.length) return;
  lastLoss = { id: idOf(path), text: state.case.text, lost };
  state.redraw();
}

export async function switchForm(field, path, form) {
  const start = (await readAt(path)) ?? field.default ?? undefined;
  if (field.series && Array.isArray(start) && ["ScaledSeries", "Curve", "Rough"].includes(form)) {
    const series = freeName(["series"], meant(path).slice(-2).join("_"), "_"); // these forms need a series, so the list becomes one
    return change({ path: ["series", series], value: { values: start } }, { path, value: ofSeries(series, form) });
  }
  const isScaled = isMapping(start) && formOf(start, field.forms) === "ScaledSeries" && start.series !== undefined;
  if (form === "Rough" && isScaled) return change({ path, value: { ...start, scale: roughly(start.scale ?? 1) } });
  if (form === "Rough" && field.series && isSeries(start)) return change({ path, value: ofSeries(start, form) });
  if (form === "Rough" && start === undefined) return change({ path, value: roughly(0) });
  const [value, lost] = converted(start, form, field.forms);
  return telling(path, lost, { path, value: value ?? field.today ?? undefined });
}

const roughly = (value) => (isMapping(value) ? value : { low: value, likely: value, high: value });
// A series is made rough by its scale.
const ofSeries = (series, form) => ({ series, ...(form === "Rough" ? { scale: roughly(1) } : BLANKS[form]) });

export function switchType(field, path, tag) {
  const given = isMapping(at(path)) ? at(path) : {};
  const [before, after] = [given[field.key], tag].map((each) => model(field.models[each])?.fields ?? {});
  const fits = (key) => Object.hasOwn(after, key) && (!before[key] || ["kind", "unit"].every((as) => before[key][as] === after[key][as]));
  const left = Object.keys(given).filter((key) => key !== field.key && !fits(key));
  const lost = left.map((key) => inWords([key, given[key]]));
  if (!tag) return telling(path, lost, { path });
  if (!isMapping(at(path))) return change({ path, value: { [field.key]: tag } });
  return telling(path, lost, { path: [...path, field.key], value: tag }, ...left.map((key) => ({ path: [...path, key] })));
}

// It stands until the case changes again.
export function lossNote(path) {
  if (lastLoss?.id !== idOf(path) || lastLoss.text !== state.case.text) return null;
  const list = lastLoss.lost.map((text) => cutShort(text)).join("; ");
  return h("p.doubt", { role: "status" }, `Left out, as it has no place here: ${list}. Undo brings it back.`);
}
