// Shows a file, or a series of the case, as the case reads it. Settings are tried here before they are saved.
import { axis, chart } from "../charts.js";
import { ask, button, capital, h, labelled, select, suggesting, table, words } from "../dom.js";
import { Refusal, at, call, change, go, keysAt, state } from "../state.js";
import { committing } from "../typing.js";
import { listed } from "./tidying.js";

const EXAMPLES = { where: "PriceArea = DK2", missing: "-1; error", move_to: "2025", unit: "kW", encoding: "cp1250" };
const PROPOSALS = { timezone: ["Europe/Berlin", "UTC", "UTC+1"], unit: ["kW", "kWh", "MW", "MWh", "EUR/MWh", "ct/kWh", "°C", "none"] };
const YES_OR_NO = [["", ""], ["true", "yes"], ["false", "no"]];
let trial = { subject: null, typed: {} };
let latest = {};

// What is tried on a series lapses once that is changed in the case.
function typedFor(meant) {
  const subject = JSON.stringify([state.place.project, state.place.case, meant, meant.series && at(["series", meant.series])]);
  if (subject !== trial.subject) trial = { subject, typed: {} };
  return trial.typed;
}

// The page is drawn after each edit, and a large file takes a while to read.
async function readingOf(meant, typed) {
  const key = JSON.stringify([trial.subject, typed, state.case.version]);
  const { project } = state;
  if (key === latest.key && project === latest.project) return latest.read;
  const read = await call("reading", meant, typed);
  latest = { key, project, read };
  return read;
}

function setting(key, read, typed) {
  const field = state.start.models.Series.fields[key];
  const shown = typed[key] ?? read.texts[key] ?? "";
  const set = (text) => {
    typed[key] = text.trim();
    return state.redraw();
  };
  const hint = h("p.hint", null, field.description);
  if (field.options) {
    const options = field.options.includes(true) ? YES_OR_NO : ["", ...field.options];
    return labelled(capital(words(key)), select(options, shown, set, { "data-key": `preview ${key}` }), hint);
  }
  const placeholder = key === "timezone" ? at(["time", "timezone"]) : EXAMPLES[key] && `such as ${EXAMPLES[key]}`;
  const input = committing(h("input", { value: shown, placeholder, "data-key": `preview ${key}` }), set);
  return labelled(capital(words(key)), input, PROPOSALS[key] && suggesting(input, PROPOSALS[key]), hint);
}

function settings(read, typed) {
  const trouble = [read.fault, read.obstacle, read.lines?.warning, ...(read.doubts ?? [])].join(" ");
  const isAskedFor = (key) => trouble.includes(`\`${key}`);
  const needsPlace = read.columns.length < 2 && (read.fault || typed.column); // as of tables side by side
  const keys = [...(needsPlace ? ["column"] : []), ...read.settings];
  const inView = keys.filter((key) => isAskedFor(key) || key in typed || key in read.texts);
  const rows = (some) => some.map((key) => setting(key, read, typed));
  const ontoggle = ({ target }) => (trial.isUnfolded = target.open);
  const open = trial.isUnfolded ?? (Boolean(read.fault) && !keys.some(isAskedFor));
  const others = rows(keys.filter((key) => !inView.includes(key)));
  return [rows(inView), h("details.more", { open, ontoggle }, h("summary", null, "Settle how it is read"), others)];
}

function columnChooser(read, typed) {
  const choose = (column) => {
    typed.column = column;
    return state.redraw();
  };
  const chosen = read.column ?? read.keys.column ?? read.columns[0];
  return read.columns.length > 1 && labelled("Column", select(read.columns, chosen, choose, { "data-key": "preview column" }));
}

function findings(read) {
  if (read.fault) return h("p.fault", null, read.fault);
  const lines = Object.entries({ ...read.lines, "in the case": read.in_the_case }).filter(([, text]) => text);
  const value = `${read.unit ?? "no unit stated"}${read.every > 1 ? `, means of ${read.every} steps` : ""}`;
  const layout = { xaxis: axis(typeof read.x[0] === "number" ? "Step" : "Time"), yaxis: axis(`Value (${value})`), height: 240 };
  return [
    table([], lines.map(([label, text]) => [capital(label), text])),
    chart([{ x: read.x, y: read.y, line: { width: 1, shape: "hv" }, mode: "lines" }], layout),
    read.obstacle && h("p.fault", null, `The case cannot use it yet. ${read.obstacle}`),
    read.doubts?.map((doubt) => h("p.doubt", null, doubt)),
  ];
}

// They were made for another file, so only the user knows whether they still hold. Gives null to cancel.
async function settingsToKeep(series, read) {
  const own = read.settings.filter((key) => !(key in read.keys) && at(["series", series, key]) !== undefined);
  if (!own.length) return {};
  const pairs = own.map((key) => [key, at(["series", series, key])]);
  const named = listed(pairs.map(([key, value]) => `${words(key)} ${JSON.stringify(value)}`));
  const options = [["drop", "Drop them, and read it as shown"], ["keep", "Keep them for this column"]];
  const answers = await ask(`${series} has settings of its own: ${named}.`, { label: "Its settings", options });
  return answers && (answers[0] === "keep" ? Object.fromEntries(pairs) : {});
}

async function use(read) {
  const known = keysAt("series").map((series) => [series, `in place of ${series}`]);
  const answers = await ask("Use this column as a series",
    { label: "Name", value: read.column },
    { label: "Use it", options: [["", "as a new series"], ...known] });
  if (!answers) return;
  const [name, replaced] = answers;
  if (!replaced && keysAt("series").includes(name)) {
    throw new Refusal(`There is a series called '${name}' already. To replace it, choose “in place of ${name}” under “Use it”.`);
  }
  const kept = replaced ? await settingsToKeep(replaced, read) : {};
  const path = ["series", replaced || name];
  const value = { file: read.keys.file, column: read.column, ...read.keys, ...kept };
  if (!kept || !(await change({ path, value }))) return;
  go("data", { at: JSON.stringify(path) });
  scrollTo(0, 0); // where it says whether the timeline suits the new series
}

function actions({ series }, read) {
  if (!series) return !read.fault && button("Use as a series", () => use(read), ".primary");
  const save = () => change(...read.changed.map((key) => ({ path: ["series", series, key], value: read.keys[key] })));
  const forget = () => {
    trial.typed = {};
    return state.redraw();
  };
  return read.changed.length > 0 && [
    button("Save these settings", save, ".primary"),
    button("Discard them", forget),
    h("span.doubt", null, "They are only tried, and not yet in the case."),
  ];
}

// `meant` is `{ file }` or `{ series }`.
export async function preview(meant) {
  const typed = typedFor(meant);
  const read = await readingOf(meant, typed);
  return h("div.panel", { id: "reading" },
    h("h3", null, meant.series ? `How the series ${meant.series} is read` : `How ${meant.file} is read`),
    columnChooser(read, typed),
    findings(read),
    settings(read, typed),
    h("div.row", null, actions(meant, read)));
}
