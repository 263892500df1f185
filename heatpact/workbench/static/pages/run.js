import { button, h, heading, table } from "../dom.js";
import { isBusy, jobPanel, optionsForm, startJob, titleOf } from "../jobs.js";
import { problemList } from "../problems.js";
import { call, go, keysAt, link, refreshProject, state } from "../state.js";

const QUESTIONS = {
  run: "What does each side gain under each contract?",
  range: "Which prices could we both sign?",
  tariff: "Which tariff wastes least of the joint gain?",
  offers: "Which of the sites' offers should the utility take?",
  sweep: "What if a price or a cost were different?",
  stress: "How does a signed deal fare in other years?",
  regret: "What should be built if the future is open?",
  plan: "What would one side build alone?",
  pareto: "What does less CO2 cost one side?",
};

function history() {
  const discard = async (job) => {
    if (confirm(`Delete the results ${titleOf(job)}?`)) await call("discard", { result: job.name }, {}).then(refreshProject).then(() => (go("run"), state.redraw()));
  };
  const row = (job) => [
    h("a", { href: link(job.has_results ? "results" : "run", { result: job.name }) }, titleOf(job)),
    job.status,
    new Date(1000 * job.changed).toLocaleString([], { dateStyle: "medium", timeStyle: "short" }),
    [job.command && !isBusy(job) && button("Delete", () => discard(job), ".quiet")],
  ];
  return state.project.results.length > 0 && table(["Results", "Status", "When", ""], state.project.results.map(row));
}

export async function run(now) {
  const command = Object.hasOwn(QUESTIONS, now.command) ? now.command : keysAt("contracts").length ? "run" : "plan";
  const choice = ([offered, question]) => h("label.choice", null,
    h("input", { type: "radio", name: "command", checked: offered === command, onchange: () => go("run", { command: offered, result: now.result }) }), " ", question);
  const questions = Object.entries(QUESTIONS).filter(([offered]) => offered !== "offers" || keysAt("sites").length);
  const start = async () => go("run", { command, result: await startJob(command) });
  const result = now.result ?? state.project.results.find(isBusy)?.name;
  const settings = h("div.panel", null, h("h3", null, "The question"), questions.map(choice),
    h("div.row", null, button("Start", start, ".primary", { disabled: state.case.problems.length > 0 })), h("h4", null, "Settings"), optionsForm(command));
  return [
    heading("Run", "Each solve has its own process, and its own folder of results. You can go on editing meanwhile."),
    problemList(),
    h("div.columns", null, settings, h("div", null, result && (await jobPanel(result)), history())),
  ];
}
