import { described } from "../charts.js";
import { button, drawn, h, heading, select, tabs } from "../dom.js";
import { jobPanel, jobTitle, missingResult, shortName, watchingJobs, whenOf } from "../jobs/panel.js";
import { askedWith, startFrom } from "../jobs/settings.js";
import { estimateCaveat, foldedFor } from "../projects/estimate.js";
import { address, call, go, link, state } from "../state.js";
import { behaviour } from "../views/behaviour.js";
import { keyFigures } from "../views/figures.js";
import { ownPapers, termSheets } from "../views/papers.js";
import { priceSlider } from "../views/range.js";
import { cautions, printHead, sections, warningList } from "../views/standing.js";
import { systemView } from "../views/system.js";

const FIRST_VIEW = "Key figures";
const OF_ONE_PARTY = "Accounts and briefing";

function viewsOf(found, plan, now, open) {
  const query = { result: now.result, plan: now.plan };
  const isWhole = found.term_sheets && found.has_case;
  const cashFlows = plan.cash_flow_chart
    && h("figure", null, h("h3", null, `Cash flows under “${now.plan}”`), described(plan.cash_flow_chart));
  const details = async () => [h("h2", null, `“${now.plan}” in detail`), drawn("div.reported", (await call("details", query)).html)];
  const views = {
    [FIRST_VIEW]: async () => [described(found.npv_chart), foldedFor(found, await keyFigures([now.result])), cashFlows],
    System: () => systemView(plan, now, open, found),
    Behaviour: () => behaviour(plan, query, now, open),
    Details: found.term_sheets ? isWhole && details : () => sections(found.sections.filter(({ slot }) => slot !== "answer")),
    "Term sheets": found.term_sheets && (() => termSheets(now.result, found.term_sheets, found.standing)),
    [OF_ONE_PARTY]: isWhole && (() => ownPapers(plan, query, now, open)),
  };
  return Object.fromEntries(Object.entries(views).filter(([, view]) => view));
}

function rangeSearch({ prices }, now) {
  const which = select(prices.map(({ label }) => label), prices[0].label, () => {}, { "aria-label": "Price to vary" });
  const search = async () => go("run", { command: "range", result: await startFrom(now.result, "range", prices[which.selectedIndex].settings) });
  return [button(`Find the bargaining range of “${now.plan}”`, search), prices.length > 1 && ["for its", which]];
}

function contractRow(found, plan, now, open) {
  const [leading] = found.plans;
  return h("div.row", null,
    "Contract", select(found.plans, now.plan, (chosen) => open({ plan: chosen }), { "aria-label": "Contract" }),
    plan.prices.length > 0 && rangeSearch(plan, now),
    now.plan !== leading && h("span.hint", null, `The run as a whole leads with “${leading}”.`));
}

// Gives the name of the view too.
async function planViews(found, now, open) {
  const plan = await call("plan", { result: now.result, plan: now.plan });
  const views = viewsOf(found, plan, now, open);
  const view = Object.hasOwn(views, now.view) ? now.view : FIRST_VIEW;
  const answers = plan.answer ? drawn("section.answer", plan.answer) : sections(found.sections.filter(({ slot }) => slot === "answer"));
  const choice = tabs(Object.keys(views), view, (chosen) => open({ view: chosen }));
  return [view, [found.term_sheets && contractRow(found, plan, now, open), choice, view === FIRST_VIEW && answers, await views[view]()]];
}

function downloads(found, result) {
  const href = (name, more) => address("file", { name: `${result}/${name}`, ...more });
  const file = (name, label, more) => found.files.includes(name)
    && h("a.button", { href: href(name, more), target: more && "_blank" }, label);
  const fetchFile = (name) => {
    if (name) h("a", { href: href(name), download: true }).click();
    others.selectedIndex = 0;
  };
  const others = select([["", "Other files"], ...found.files], "", fetchFile, { "aria-label": "Other files", style: "width: 130px" });
  return [
    file("report.html", "Open report", { show: 1 }),
    file("report.html", "Download report"),
    file("summary.xlsx", "Download workbook"),
    others,
    button("Print", () => print()),
  ];
}

function originOf(job) {
  const values = Object.entries(job.variation ?? {}).map(([path, value]) => `, with ${path} at ${value}`);
  const earlier = job.from && h("a", { href: link("results", { result: job.from }) }, shortName(job.from));
  return earlier && h("p.hint", null, "Solved on the case of ", earlier, values, ".");
}

async function resultPage(job, asked, chooser) {
  const found = await call("result", { result: job.name });
  const now = { ...asked, result: job.name, plan: found.plans.includes(asked.plan) ? asked.plan : found.plans[0] };
  const open = (more) => go("results", { ...now, ...more });
  const [view, ofPlans] = found.plans.length ? await planViews(found, now, open) : [];
  const others = found.sections.filter(({ study }) => !(study === "plan" && now.plan === ""));
  const hasViews = ofPlans || found.answer || found.range || others.length;
  const report = () => h("iframe", { title: "Report", sandbox: "", src: address("file", { name: `${job.name}/report.html`, show: 1 }) });
  const isOnAll = !view || view === FIRST_VIEW;
  return [
    h("h1", null, "Results"),
    printHead(["Case", job.case ?? found.standing.case ?? "unknown"], ["Result", shortName(job.name)], ["Solved", whenOf(job)],
      ["Status", job.status], ["Contract", now.plan ?? found.range?.contract], ["View", view]),
    h("div.row", null, chooser, downloads(found, job.name)),
    originOf(job),
    askedWith(job),
    job.case && job.case !== now.case && h("p.caution.on-screen", null, `This result is of ${job.case}, and the open case is ${now.case}.`),
    cautions(found, { withChanges: view !== OF_ONE_PARTY }), // which may be another party's costs
    estimateCaveat(found, job.name),
    isOnAll && warningList(found.warnings),
    ofPlans ?? (found.answer && drawn("section.answer", found.answer)),
    isOnAll && [found.range && (await priceSlider(found.range, job)), sections(others)],
    !hasViews && found.files.includes("report.html") && report(),
    job.status !== "done" && job.command && h("div.on-screen", null, await jobPanel(job.name)),
  ];
}

export async function results(asked) {
  const finished = state.project.results.filter((job) => job.has_results);
  const newest = finished.find((other) => other.case === asked.case) ?? finished[0];
  const job = asked.result ? state.project.results.find(({ name }) => name === asked.result) : newest;
  if (!job && !asked.result) {
    return [heading("Results", "There are none yet."), watchingJobs(h("a.button", { href: link("run") }, "Run the case"))];
  }
  const label = (other) => jobTitle(other) + (other.status === "done" ? "" : ` (${other.status})`);
  const options = [...(job?.has_results ? [] : [["", "Choose a result"]]), ...finished.map((other) => [other.name, label(other)])];
  const choose = (result) => result && go("results", { result });
  const chooser = select(options, job?.has_results ? job.name : "", choose, { "aria-label": "Results" });
  if (job?.has_results) return resultPage(job, asked, chooser);
  return [h("h1", null, "Results"), h("div.row", null, chooser), job ? await jobPanel(job.name) : missingResult(asked.result)];
}
