// Shows how a job goes, and keeps that up to date.
import { button, h, moment } from "../dom.js";
import { Refusal, call, link, refreshProject, state } from "../state.js";
import { askedWith } from "./settings.js";

const POLL = 500; // milliseconds
const MOST_WAITS = 120; // for an element to reach the page
export const isBusy = (job) => ["running", "stopping"].includes(job.status);
export const shortName = (name) => name.replace(/^results\//, "");
export const jobTitle = (job) => [shortName(job.name), job.case].filter(Boolean).join(", ");
export const whenOf = (job) => moment(job.changed);
export const statusOf = (job) => h(job.status === "done" || isBusy(job) ? "span" : "span.unfinished", null, job.status);

// Repeats `look` while the element is on the page, until it gives true. A server that is away does not end that.
async function polling(element, look, onsilence = () => {}) {
  let wasShown = false;
  for (let waits = 0; ; waits += 1) {
    await new Promise((resolve) => setTimeout(resolve, POLL));
    if (!element.isConnected && (wasShown || waits > MOST_WAITS)) return;
    if (!(wasShown = element.isConnected)) continue;
    try {
      if (await look()) return;
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      onsilence();
    }
  }
}

// Draws the page anew once any job of the project has ended.
export function watchingJobs(element) {
  const statuses = () => JSON.stringify(state.project.results.map((job) => [job.name, job.status]));
  const drawnWith = statuses();
  const look = async () => {
    await refreshProject();
    if (statuses() === drawnWith) return false;
    await state.redraw();
    return true;
  };
  if (state.project.results.some(isBusy)) polling(element, look);
  return element;
}

export function missingResult(name) {
  return h("p.caution", { role: "alert" }, `There is no result ${shortName(name)} in this project. It may have been deleted.`);
}

export async function jobPanel(result) {
  if (!state.project.results.some((job) => job.name === result)) return missingResult(result);
  let job = await call("job", { result });
  const status = h("span.status", { role: "status" });
  const seconds = h("span.hint");
  const log = h("pre.log", { tabindex: 0, "aria-label": "Progress" });
  const cancel = button("Cancel", () => call("cancel", { result }, { at_once: job.status === "stopping" }));
  const see = job.has_results && h("a.button", { href: link("results", { result }) }, "See the results");
  const panel = h("div.panel", { id: "job" },
    h("div.head", null, h("h3", null, jobTitle(job)), status, seconds),
    askedWith(job),
    isBusy(job) && h("progress", { "aria-label": "Solving" }),
    log,
    job.status === "unfinished" && h("p.caution", null, "It ended without results, while no workbench was watching it."),
    h("div.row", null, isBusy(job) && cancel, see));

  const show = () => {
    if (status.textContent !== job.status) status.replaceChildren(statusOf(job));
    seconds.textContent = job.seconds ? `${Math.round(job.seconds)} s` : "";
    cancel.textContent = job.status === "stopping" ? "Stop now" : "Cancel";
    log.textContent = job.log || (isBusy(job) ? "Starting." : "It has written nothing.");
    log.scrollTop = log.scrollHeight;
  };
  const look = async () => {
    job = await call("job", { result });
    show();
    if (isBusy(job)) return false;
    await refreshProject();
    await state.redraw();
    return true;
  };
  const showSilence = () => {
    status.textContent = "not known just now";
    seconds.textContent = "";
  };
  show();
  setTimeout(show, 50); // only on the page can the log be scrolled to its end
  if (isBusy(job)) polling(panel, look, showSilence);
  return panel;
}
