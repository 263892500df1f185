import { axis, chart } from "../charts.js";
import { button, h, heading, table } from "../dom.js";
import { jobPanel, jobTitle, missingResult, shortName, whenOf } from "../jobs/panel.js";
import { askedWith, settingsForm, settingsOf, startJob } from "../jobs/settings.js";
import { problemList } from "../problems.js";
import { call, go, place, saved, state } from "../state.js";
import { cautions, printHead, sections } from "../views/standing.js";

function errorChart(errors) {
  const line = (rows, more) => ({ x: rows.map((row) => row.periods), y: rows.map((row) => row.error), ...more });
  const marked = (name, symbol) => line(errors.filter((row) => row[name]), { name, mode: "markers", marker: { size: 14, symbol } });
  const take = (point) => {
    settingsOf("typical").options["--periods"] = String(point.x);
    state.redraw();
  };
  const traces = [line(errors, { name: "error", mode: "lines+markers" }), marked("elbow", "diamond-open"), marked("chosen", "circle-open")];
  const layout = { xaxis: axis("Typical periods"), yaxis: axis("Error (standard deviations)", { rangemode: "tozero" }), height: 300 };
  return chart(traces, layout, take);
}

function adoption(result) {
  const outcome = h("div", { role: "status" });
  const adopt = async (settings) => {
    await saved();
    const made = await call("periods", { result }, settings);
    if (made.case) return go("run", { case: made.case });
    const asReduced = button("Use the case as it was reduced then", () => adopt({ as_reduced: true }));
    outcome.replaceChildren(h("p.caution", null, `${made.obstacle} Reduce it again.`), h("div.row", null, asReduced));
  };
  const hint = h("span.hint", null, `They are laid on ${place().case} as it is today.`);
  return [h("div.row", null, button("Use these periods as a new case", () => adopt({}), ".primary"), hint), outcome];
}

// What stands above the settings, where the table of the check has room, and what stands beside them.
async function outcome(job) {
  const found = job.has_results && (await call("result", { result: job.name }));
  if (!found?.typical_errors) return { beside: await jobPanel(job.name) };
  const periods = found.typical_periods.map((row) => [row.period, row.time ?? "", row.kind, row.weight]);
  const above = [
    printHead(["Case", job.case], ["Result", shortName(job.name)], ["Solved", whenOf(job)], ["Status", job.status]),
    h("h3.on-screen", null, jobTitle(job)),
    askedWith(job),
    cautions(found),
    sections(found.sections.filter(({ study, slot }) => study === "typical" && slot === "answer")),
  ];
  const beside = [
    h("p.hint.on-screen", null, "Click a point to take its number of periods, and reduce again."),
    errorChart(found.typical_errors),
    adoption(job.name),
    table(["Period", "Like", "Kind", "Times a year"], periods, 3),
  ];
  return { above, beside };
}

export async function periods(now) {
  const isWanted = (job) => (now.result ? job.name === now.result : job.command === "typical" && job.case === now.case);
  const job = state.project.results.find(isWanted);
  const start = async () => {
    const result = await startJob("typical");
    if (result && place().page === "periods" && place().case === now.case) go("periods", { result });
  };
  const { above, beside } = job ? await outcome(job) : { beside: now.result && missingResult(now.result) };
  const settings = h("div.panel.on-screen", null,
    settingsForm("typical", (await call("questions")).typical),
    h("div.row", null, button("Reduce", start, ".primary", { disabled: state.case.problems.length > 0 })));
  return [
    heading("Typical periods", "A few days or weeks can stand for a long year, which solves much faster. This step may be left out."),
    problemList(),
    above,
    h("div.columns", null, settings, h("div", null, beside)),
  ];
}
