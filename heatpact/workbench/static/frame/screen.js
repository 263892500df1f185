// Draws the page, and keeps the user from acting on one that no longer shows the case as it is.
import { button, h, heading } from "../dom.js";
import { showWantedField } from "../problems.js";
import { movesPaths } from "../saving/edits.js";
import { Refusal } from "../server.js";
import { place, state } from "../state.js";
import { keepingPlace } from "../typing.js";
import { bar, showStatus } from "./bar.js";
import { contentOf, navigation, pageFor, titleOf } from "./pages.js";
import { showUnsaved } from "./unsaved.js";

const main = document.querySelector("main");
const top = document.querySelector("#bar");
let drawn = {}; // the draft, its version and the page that are on screen
let drawings = 0;
let focusBeforeLock = null;
let isPressed = false;
let isDue = false;
let isHeld = false;

function setLocked(element, isLocked) {
  if (isLocked && element.contains(document.activeElement)) focusBeforeLock = document.activeElement;
  Object.assign(element, { inert: isLocked, ariaDisabled: isLocked ? "true" : null });
}

// Until the next drawing.
export const lockPage = () => setLocked(main, true);

// While another case is being opened, the screen takes no input and is not drawn again.
export function hold() {
  isHeld = true;
  drawings += 1;
  lockPage();
  setLocked(top, true);
}

export const release = () => (isHeld = false);

// The page Text shows the whole file, so any edit but its own outdates it.
function isOvertaken({ draft, page }) {
  const outdates = page === "text" ? (edit) => !("text" in edit) || edit.isUndo : movesPaths;
  return Boolean(draft?.waiting.some(outdates));
}

export function showSaving() {
  if (isOvertaken(drawn)) lockPage();
  if (drawn.draft) showStatus(drawn.draft, main.inert || drawn.version !== drawn.draft.case.version);
  showUnsaved(drawn.draft);
}

// A redraw must not take away the button under a finger, or close a list that is open.
function mustWait() {
  const isListOpen = CSS.supports("selector(:open)") && document.querySelector("select:open") !== null;
  if (isListOpen) setTimeout(() => isDue && draw(), 100);
  return (isDue = isPressed || isListOpen);
}

async function contentOrRefusal(page, now) {
  try {
    return await contentOf(page, now);
  } catch (error) {
    if (!(error instanceof Refusal)) reportError(error);
    return [heading(titleOf(page), "This page cannot be shown."), h("p.fault", null, error.message), button("Try again", draw)];
  }
}

export async function draw() {
  const number = ++drawings;
  if (isHeld || mustWait()) return;
  const [now, draft] = [place(), state.draft];
  const next = { draft, version: draft?.case.version, page: pageFor(now.page) };
  const content = await contentOrRefusal(next.page, now);
  if (number !== drawings || mustWait()) return;

  const hasLostFocus = document.activeElement === document.body;
  keepingPlace(() => {
    document.querySelector("nav").replaceChildren(navigation(next.page));
    top.replaceChildren(...(draft ? bar(now) : []));
    main.querySelectorAll(".js-plotly-plot").forEach((chart) => Plotly.purge(chart));
    main.replaceChildren(...[content].flat(Infinity).filter(Boolean));
    setLocked(top, false);
    setLocked(main, false);
  }, hasLostFocus && focusBeforeLock?.isConnected ? focusBeforeLock : document.activeElement);
  focusBeforeLock = null;
  document.title = [titleOf(next.page), draft?.file, draft?.project, "heatpact"].filter(Boolean).join(" · ");
  main.dataset.title = document.title; // for the head of a print
  if (next.page !== drawn.page) arrive();
  showWantedField();
  drawn = next;
  showSaving();
}

// A keyboard and a screen reader begin at the new page's heading.
function arrive() {
  scrollTo(0, 0);
  const title = main.querySelector("h1");
  if (!title || !drawn.page) return;
  title.tabIndex = -1;
  title.focus({ preventScroll: true });
}

function letGo() {
  isPressed = false;
  if (isDue) setTimeout(draw);
}

addEventListener("pointerdown", (event) => (isPressed = event.button === 0 && !event.target.matches("select")), true);
for (const name of ["pointerup", "pointercancel"]) addEventListener(name, letGo, true);
for (const name of ["blur", "hashchange"]) addEventListener(name, letGo);
