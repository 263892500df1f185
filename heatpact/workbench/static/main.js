// The frame around the pages.
import { ask, button, h, say, select } from "./dom.js";
import { Refusal, address, call, go, link, place, refreshProject, reread, saved, state, undo } from "./state.js";
import { keepingPlace } from "./typing.js";
import { pageOf } from "./problems.js";
import { compare } from "./pages/compare.js";
import { connection } from "./pages/connection.js";
import { data } from "./pages/data.js";
import { periods } from "./pages/periods.js";
import { projects } from "./pages/projects.js";
import { results } from "./pages/results.js";
import { run } from "./pages/run.js";
import { contracts, scenarios, text } from "./pages/sections.js";
import { system } from "./pages/system.js";

const STEPS = {
  Describe: { data, system, connection, contracts, scenarios },
  Solve: { periods, run },
  Judge: { results, compare },
  File: { text },
};
const PAGES = Object.assign({}, ...Object.values(STEPS));
const WITH_FORMS = Object.keys(STEPS.Describe);
const TITLES = { periods: "Typical periods" };
let opened = null;
let drawnPage = null;
let drawings = 0;
let isPressed = false;
let isDue = false;

function navigation(page) {
  const step = (name) => {
    const faults = state.case.problems.filter((problem) => pageOf(problem.path) === name).length;
    const title = TITLES[name] ?? name[0].toUpperCase() + name.slice(1);
    return h("a", { href: link(name), "aria-current": name === page && "page" }, title, faults > 0 && h("span.badge", null, faults));
  };
  const steps = state.case && Object.entries(STEPS).map(([group, pages]) => [h("p", null, group), Object.keys(pages).map(step)]);
  return h("div", null, h("a.brand", { href: "#" }, "heatpact"), h("a", { href: "#", "aria-current": !state.case && "page" }, "Projects"), steps);
}

function bar({ project, case: file, page }) {
  const copy = async () => {
    const answers = await ask("Save a copy of this case", { label: "Name", value: "variant" });
    await saved();
    if (answers) go(page, await call("copy", {}, { of: file, name: answers[0] }));
  };
  const afterSaving = (event) => {
    if (!state.saving) return;
    event.preventDefault();
    saved().then(() => h("a", { href: event.target.href, download: true }).click());
  };
  const faults = state.case.problems.length;
  return [
    h("b", null, project === "." ? "This folder" : project),
    select(state.project.cases, file, (chosen) => go(page, { case: chosen }), { "aria-label": "Case" }),
    button("Copy", copy),
    button("Undo", undo, "", { disabled: !state.earlier.length }),
    h("span.state", null, faults ? `Saved, with ${faults} fault${faults > 1 ? "s" : ""}` : "Saved, no faults"),
    h("a.button", { href: address("file", { name: file }), download: true, onclick: afterSaving }, "Download case"),
    h("a.button", { href: address("file"), download: true, onclick: afterSaving }, "Export project"),
  ];
}

// A redraw must not take away the button under a finger, or close a list that is open.
function mustWait() {
  const isListOpen = CSS.supports("selector(:open)") && document.querySelector("select:open") !== null;
  if (isListOpen) setTimeout(() => isDue && draw(), 100);
  return (isDue = isPressed || isListOpen);
}

// A case that cannot be read is mended as text. The forms of the plant and its connection know only one site.
function hasForms(page) {
  if (!state.case.content) return !WITH_FORMS.includes(page);
  return !(Object.hasOwn(state.case.content, "sites") && [system, connection].includes(PAGES[page] ?? system));
}

async function draw() {
  if (mustWait()) return;
  const now = place();
  const number = ++drawings;
  const page = !state.case ? null : hasForms(now.page) ? now.page : "text";
  const content = await (page ? (PAGES[page] ?? system) : projects)(now);
  if (number !== drawings || mustWait()) return;
  keepingPlace(() => {
    document.querySelector("nav").replaceChildren(navigation(page));
    document.querySelector("#bar").replaceChildren(...(page ? bar(now) : []));
    document.querySelectorAll("main .js-plotly-plot").forEach((chart) => Plotly.purge(chart));
    document.querySelector("main").replaceChildren(...[content].flat(Infinity).filter(Boolean));
  });
  if (page !== drawnPage) scrollTo(0, 0);
  drawnPage = page;
}

async function open() {
  const now = place();
  const name = now.project && JSON.stringify([now.project, now.case]);
  say(null);
  try {
    if (name) await refreshProject();
    if (name !== opened) Object.assign(state, { case: name ? await call("case") : null, earlier: [] });
    opened = name;
  } catch (error) {
    [opened, state.case] = [null, null];
    say(error.message);
  }
  await draw();
}

function release() {
  isPressed = false;
  if (isDue) setTimeout(draw);
}

state.redraw = draw;
addEventListener("hashchange", open);
addEventListener("focus", () => state.case && reread());
addEventListener("pointerdown", (event) => (isPressed = !event.target.matches("select")), true);
addEventListener("pointerup", release, true);
addEventListener("pointercancel", release, true);
addEventListener("beforeunload", (event) => (state.saving || document.querySelector("[data-typed]")) && event.preventDefault());
addEventListener("unhandledrejection", (event) => {
  say(event.reason.message);
  if (event.reason instanceof Refusal) event.preventDefault();
});
state.start = await call("start");
await open();
