import { h, heading, table } from "../dom.js";
import { titleOf } from "../jobs.js";
import { go, state } from "../state.js";
import { keyFigures } from "../views/figures.js";

export async function compare(now) {
  const runs = state.project.results.filter((run) => run.has_results && [null, "run", "plan"].includes(run.command)).reverse();
  const chosen = (now.runs ? JSON.parse(now.runs) : runs.slice(-2).map((run) => run.name)).filter((name) => runs.some((run) => run.name === name));
  const toggle = (job) => (event) => {
    const names = runs.filter((run) => (run === job ? event.target.checked : chosen.includes(run.name))).map((run) => run.name);
    go("compare", { runs: JSON.stringify(names) });
  };
  const box = (job) => h("label", null, h("input", { type: "checkbox", checked: chosen.includes(job.name), onchange: toggle(job) }), " ", titleOf(job));
  const differences = ({ differences: rows }) => chosen.length > 1 && [
    h("h2", null, "What differs between their cases"),
    rows.length ? table(["Value", ...chosen.map((name) => name.replace(/^results\//, ""))], rows) : h("p", null, "Nothing."),
  ];
  return [
    heading("Compare", runs.length ? "Runs and plans side by side." : "There is no run or plan yet."),
    h("div.row", null, runs.map(box)),
    chosen.length > 0 && (await keyFigures(chosen, differences)),
  ];
}
