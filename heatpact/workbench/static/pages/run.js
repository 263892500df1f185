import { button, h, heading, offerUndo, table } from "../dom.js";
import { isBusy, jobPanel, jobTitle, statusOf, watchingJobs, whenOf } from "../jobs/panel.js";
import { settingsForm, startJob } from "../jobs/settings.js";
import { problemList } from "../problems.js";
import { call, go, keysAt, link, place, showAnew, state } from "../state.js";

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

async function discard(job) {
  const { project, command, result } = place();
  const { token } = await call("discard", { result: job.name }, {});
  offerUndo(`${jobTitle(job)} is deleted.`, () => call("restore", { project, token }, {}).then(showAnew));
  if (result === job.name) go("run", { command });
  else await showAnew();
}

function history() {
  const row = (job) => [
    h("a", { href: link(job.has_results ? "results" : "run", { result: job.name }) }, jobTitle(job)),
    statusOf(job),
    whenOf(job),
    [!isBusy(job) && button("Delete", () => discard(job), ".quiet", { "data-key": `delete ${job.name}` })],
  ];
  const list = state.project.results.length > 0 && table(["Results", "Status", "When", ""], state.project.results.map(row));
  return watchingJobs(h("div", { id: "history" }, list));
}

export async function run(now) {
  const command = Object.hasOwn(QUESTIONS, now.command) ? now.command : keysAt("contracts").length ? "run" : "plan";
  const questions = await call("questions");
  const obstacle = questions[command]?.obstacle;
  const choice = ([offered, words]) => {
    const onchange = () => go("run", { command: offered, result: now.result });
    const box = h("input", { type: "radio", name: "command", checked: offered === command, onchange, "data-key": offered });
    const isShut = Boolean(questions[offered]?.obstacle);
    return h(isShut ? "label.choice.shut" : "label.choice", null, box, " ", words, isShut && h("span.hint", null, " Not for this case."));
  };
  const offered = Object.entries(QUESTIONS).filter(([name]) => name !== "offers" || keysAt("sites").length || name === command);
  const start = async () => {
    const result = await startJob(command);
    if (result && place().page === "run" && place().case === now.case) go("run", { command, result });
  };
  const settings = h("div.panel", null,
    h("h3", null, "The question"),
    offered.map(choice),
    obstacle && h("p.caution", { id: "obstacle" }, obstacle),
    h("div.row", null, button("Start", start, ".primary", { disabled: state.case.problems.length > 0 || Boolean(obstacle) })),
    !obstacle && [h("h4", null, "Settings"), settingsForm(command, questions[command])]);
  const result = now.result ?? state.project.results.find(isBusy)?.name;
  return [
    heading("Run", "Each solve works on a copy of the case and its data, which stays with its results. You can go on editing meanwhile."),
    problemList(),
    h("div.columns", null, settings, h("div", null, result && (await jobPanel(result)), history())),
  ];
}
