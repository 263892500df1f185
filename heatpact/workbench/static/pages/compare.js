import { button, h, heading } from "../dom.js";
import { jobTitle, missingResult, shortName, statusOf, watchingJobs, whenOf } from "../jobs/panel.js";
import { call, go, link, state } from "../state.js";
import { keyFigures } from "../views/figures.js";
import { differenceTable, printHead, warningList } from "../views/standing.js";

function runCard(job, { headline, warnings, caution, standing }) {
  return h("div.panel", null,
    h("div.head", null, h("h3", null, h("a", { href: link("results", { result: job.name }) }, jobTitle(job))), statusOf(job)),
    h("p.hint", null, whenOf(job)),
    caution && h("p.caution", null, caution),
    h("p", null, headline),
    h(standing.state === "current" ? "p.hint" : "p.caution", null, standing.words),
    warningList(warnings));
}

function whatDiffers({ differences, doubts }, names) {
  const none = doubts.length ? "No difference is known." : "Nothing: the case, its data and the settings are the same.";
  return h("div", { id: "differences" },
    h("h2", null, "What differs between their cases"),
    differences.length > 0 && differenceTable(["What", ...names.map(shortName)], differences),
    !differences.length && h("p", null, none),
    doubts.map((doubt) => h("p.caution", null, doubt)));
}

async function sideBySide(jobs) {
  const names = jobs.map((job) => job.name);
  const [found, figures] = await Promise.all([call("comparison", {}, { results: names }), keyFigures(names, { withChart: true })]);
  return [
    names.length > 1 && whatDiffers(found, names),
    h("h2", null, "Key figures"),
    names.length > 1 && h("p.hint", null, "Below a figure stands its difference from the first run that has the same contract."),
    jobs.map((job, n) => found.runs[n].caution && h("p.caution", null, `${shortName(job.name)}: ${found.runs[n].caution}`)),
    figures,
    h("h2", null, "Each one's answer and warnings"),
    h("div.runs", null, jobs.map((job, n) => runCard(job, found.runs[n]))),
  ];
}

function namesIn(text) {
  try {
    return [JSON.parse(text)].flat().map(String);
  } catch {
    return [text];
  }
}

export async function compare(now) {
  const hasPlans = (job) => job.has_results && job.studies.some((study) => ["run", "plan"].includes(study));
  const runs = state.project.results.filter(hasPlans).reverse();
  const asked = now.runs ? namesIn(now.runs) : runs.slice(-2).map((job) => job.name);
  const chosen = runs.filter((job) => asked.includes(job.name));
  const box = (job) => {
    const isKept = (other, isTicked) => (other === job ? isTicked : chosen.includes(other));
    const onchange = (event) => {
      go("compare", { runs: JSON.stringify(runs.filter((other) => isKept(other, event.target.checked)).map(({ name }) => name)) });
    };
    const tick = h("input", { type: "checkbox", checked: chosen.includes(job), onchange, "data-key": job.name });
    return h("label", null, tick, " ", jobTitle(job), job.status !== "done" && [" ", statusOf(job)]);
  };
  return [
    heading("Compare", runs.length ? "Runs and plans side by side." : "There is no run or plan yet."),
    printHead(["Results", chosen.map((job) => `${jobTitle(job)} (${job.status})`).join("; ")]),
    watchingJobs(h("div.row", null, runs.map(box), chosen.length > 0 && button("Print", () => print()))),
    asked.filter((name) => !state.project.results.some((job) => job.name === name)).map(missingResult),
    chosen.length > 0 && (await sideBySide(chosen)),
  ];
}
