// Files, the series that a case takes from them, and its timeline.
import { button, h, heading, say, tabs } from "../dom.js";
import { addEntry, entry, pickedFrom } from "../form/entries.js";
import { modelForm } from "../form/rows.js";
import { faultsUnder, notes, problemList } from "../problems.js";
import { preview } from "../projects/preview.js";
import { leaveOutIfSilent } from "../server.js";
import { at, call, change, go, keysAt, place, refreshProject, reread, state } from "../state.js";

async function upload({ target }) {
  const [[chosen], from] = [target.files, state.draft];
  try {
    const { file } = await call("upload", { name: chosen.name }, chosen);
    say(null);
    await Promise.all([refreshProject(), reread()]); // a series may have been waiting for this file
    if (from !== state.draft || place().page !== "data") return;
    if (place().file === file) await state.redraw();
    else go("data", { at: place().at, file });
  } finally {
    target.value = "";
  }
}

// Settings of the timeline that do not suit the series, each with what mends it.
async function cures() {
  const { problems, warnings } = state.case;
  if (!(problems.length || warnings.length || at(["time", "step_hours"]))) return null;
  const cure = ({ why, label, changes }) => h("div.panel.cure", null, h("p", null, why), button(label, () => change(...changes)));
  return (await call("timeline")).cures.map(cure);
}

// The file that the address names, or else the picked series if it comes from one.
async function previewFor(now, series) {
  if (state.project.data.includes(now.file)) return preview({ file: now.file });
  return series !== undefined && typeof at(["series", series, "file"]) === "string" && preview({ series });
}

export async function data(now) {
  const field = state.start.models.Case.fields.series.of;
  const name = pickedFrom(["series"], now);
  const [reading, advice] = await Promise.all([previewFor(now, name), cures()].map((part) => part.catch(leaveOutIfSilent)));
  const pick = (series) => go("data", { at: JSON.stringify(["series", series]) });
  const add = () => addEntry(field, ["series"], "Add a series").then((path) => path && pick(path[1]));
  const fileButton = (file) => button(file, () => go("data", { at: now.at, file }), ".file", { "aria-pressed": String(file === now.file) });
  const files = [
    h("h2", null, "Files"),
    h("p.hint", null, "Meter exports, price downloads and weather years, as CSV, text, xlsx or EPW."),
    h("div.row", null, h("input", { type: "file", "aria-label": "Upload a series", onchange: upload })),
    h("div.row", null, state.project.data.map(fileButton)),
    reading,
  ];
  const series = [
    h("h2", null, "Series"),
    h("p.hint", null, "Any value that varies in time can name one. A file's unit is converted, and a value may scale its series."),
    tabs(keysAt("series").map((series) => [series, faultsUnder(["series", series]).length ? `${series} ⚠` : series]), name, pick),
    name && entry(field, ["series", name], name, pick),
    button("Add a series", add),
    h("h2", null, "Time"),
    notes(["time"], () => true),
    modelForm("Time", ["time"]),
  ];
  return [
    heading("Data", state.case.about ?? "Bring in the series, and lay them on one timeline."),
    problemList(),
    advice,
    h("div.columns", null, h("div", null, files), h("div", null, series)),
  ];
}
