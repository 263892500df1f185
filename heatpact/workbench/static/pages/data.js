import { axis, chart } from "../charts.js";
import { ask, button, capital, h, heading, labelled, say, select, table, tabs, words } from "../dom.js";
import { addEntry, entry, isFree, modelForm, pickedFrom } from "../form.js";
import { faultsUnder, notes, problemList } from "../problems.js";
import { call, change, go, keysAt, refreshProject, state } from "../state.js";
import { committing } from "../typing.js";

const SETTLING = ["sheet", "timezone", "decimal", "date_order", "stamps", "encoding", "running_total"];
let preview = { file: null, keys: {} };

async function show(file, keys = {}) {
  preview = { file, keys, project: state.case, read: await call("reading", { file }, keys) };
  state.redraw();
}

async function upload({ target }) {
  const [chosen] = target.files;
  try {
    const { file } = await call("upload", { name: chosen.name }, chosen);
    say(null);
    await refreshProject();
    await Promise.all([change(), show(file)]); // a series may have been waiting for this file
  } finally {
    target.value = "";
  }
}

async function use() {
  const { file, keys, read } = preview;
  const known = keysAt("series").map((series) => [series, `in place of ${series}`]);
  const answers = await ask("Use this column as a series", { label: "Name", value: read.column }, { label: "Use it", options: [["", "as a new series"], ...known] });
  if (!answers || !(answers[1] || isFree(["series"], answers[0]))) return;
  const path = ["series", answers[1] || answers[0]];
  await change({ path, value: { file, ...keys, column: read.column } });
  go("data", { at: JSON.stringify(path) });
}

function reading() {
  const { file, keys, read } = preview;
  const set = (key) => (value) => show(file, Object.fromEntries(Object.entries({ ...keys, [key]: value }).filter(([, given]) => given !== "")));
  const needsPlace = read.columns.length < 2 && (read.fault || keys.column); // as of tables side by side
  const settling = [...(needsPlace ? ["column"] : []), ...SETTLING].map((key) => {
    const field = state.start.models.Series.fields[key];
    const typed = () => committing(h("input", { value: keys[key] ?? "" }), (text) => set(key)(text.trim()));
    return labelled(capital(words(key)), field.options ? select(["", ...field.options], keys[key] ?? "", set(key)) : typed(), h("p.hint", null, field.description));
  });
  const value = `${read.unit ?? "no unit stated"}${read.every > 1 ? `, means of ${read.every} steps` : ""}`;
  return h("div.panel", { id: "reading" },
    h("h3", null, `How ${file} is read`),
    read.columns.length > 1 && labelled("Column", select(read.columns, read.column ?? keys.column ?? read.columns[0], set("column"))),
    read.fault ? h("p.fault", null, read.fault) : [
      table([], Object.entries(read.lines).map(([label, text]) => [capital(label), text])),
      chart([{ x: read.x, y: read.y, line: { width: 1, shape: "hv" }, mode: "lines" }], { xaxis: axis(typeof read.x[0] === "number" ? "Row" : "Time"), yaxis: axis(`Value (${value})`), height: 240 }),
    ],
    h("details.more", { open: Boolean(read.fault) || SETTLING.some((key) => keys[key]) }, h("summary", null, "Settle how it is read"), settling),
    !read.fault && h("div.row", null, button("Use as a series", use, ".primary")));
}

export function data(now) {
  const field = state.start.models.Case.fields.series.of;
  const name = pickedFrom(["series"], now);
  const pick = (series) => go("data", { at: JSON.stringify(["series", series]) });
  const add = () => addEntry(field, ["series"], "Add a series").then((path) => path && pick(path[1]));
  const files = [
    h("h2", null, "Files"),
    h("p.hint", null, "Meter exports, price downloads and weather years, as CSV, text, xlsx or EPW."),
    h("div.row", null, h("input", { type: "file", "aria-label": "Upload a series", onchange: upload })),
    h("div.row", null, state.project.data.map((file) => button(file, () => show(file)))),
    preview.project === state.case && reading(),
  ];
  const series = [
    h("h2", null, "Series"),
    h("p.hint", null, "Any value that varies in time can name one. A file's unit is converted, and a value may scale its series."),
    tabs(keysAt("series").map((series) => [series, faultsUnder(["series", series]).length ? `${series} ⚠` : series]), name, pick),
    name && entry(field, ["series", name], name, pick),
    button("Add a series", add),
    h("h2", null, "Time"),
    !keysAt("series").length && h("p.hint", null, "If every value is a constant, set Step hours to 8760, so that the one step is a whole year."),
    notes(["time"], () => true),
    modelForm("Time", ["time"]),
  ];
  return [heading("Data", state.case.about ?? "Bring in the series, and lay them on one timeline."), problemList(), h("div.columns", null, h("div", null, files), h("div", null, series))];
}
