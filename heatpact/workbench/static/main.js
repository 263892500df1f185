// Opens what the address names, and ties the screen to the cases and the server.
import { closeDialogs, say } from "./dom.js";
import { draw, hold, lockPage, release, showSaving } from "./frame/screen.js";
import { draftOf, drafts, sendAll } from "./saving/drafts.js";
import { figureEdits } from "./saving/figure-edits.js";
import { NoAnswer, Refusal, request, server } from "./server.js";
import { Overtaken, refreshProject, reread, state } from "./state.js";
import { commitTyping } from "./typing.js";

let openings = 0;

async function open() {
  const number = ++openings;
  const now = Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
  let draft = now.project ? draftOf(now.project, now.case) : null;
  const [isOtherCase, isOtherPage] = [draft !== state.draft, now.page !== state.place.page];
  if (isOtherCase) hold();
  let project = now.project === state.place.project ? state.project : null;
  let failure = null;
  try {
    state.start ??= await request("start");
    if (draft) project = await request("project", { project: now.project });
    if (draft && isOtherCase) await draft.read();
  } catch (error) {
    failure = error;
  }
  if (number !== openings) return;

  // Without a server, the forms of a case that has been read can still be used. Their edits wait.
  const isUsable = !failure || (failure instanceof NoAnswer && draft?.isRead && project);
  if (!isUsable) draft = null;
  if (draft !== state.draft) commitTyping();
  if (failure && !(failure instanceof NoAnswer)) say(failure.message);
  Object.assign(state, { place: draft || !now.project ? now : {}, project, draft });
  release();
  await draw();
  if (isOtherPage && !isOtherCase) await reread();
}

function leave() {
  commitTyping();
  closeDialogs();
  say(null);
}

// An editor, the command line or another tab may have been at the files.
async function catchUp() {
  if (!state.draft || server.isDown) return;
  const before = JSON.stringify(state.project);
  await Promise.all([reread(), refreshProject()]);
  if (JSON.stringify(state.project) !== before) await draw();
}

// The second click may land on whatever the first has moved under the pointer.
function ignoreSecondClick(event) {
  if (event.detail < 2 || !event.target.closest("a, button, [data-party]")) return;
  event.preventDefault();
  event.stopPropagation();
}

Object.assign(state, { redraw: draw, lockPage });
drafts.addEventListener("status", showSaving);
drafts.addEventListener("outdated", (event) => {
  if (event.detail !== state.draft) return;
  commitTyping();
  lockPage();
});
drafts.addEventListener("settled", (event) => event.detail === state.draft && draw());
figureEdits.addEventListener("status", showSaving);
server.addEventListener("down", showSaving);
server.addEventListener("back", async () => {
  showSaving();
  await open();
  await reread();
});
addEventListener("typing", showSaving);
addEventListener("hashchange", () => {
  leave();
  open();
});
addEventListener("focus", catchUp);
addEventListener("click", ignoreSecondClick, true);
addEventListener("keydown", (event) => {
  if (event.key === "Escape") say(null);
  if (event.repeat && event.key === "Enter" && event.target.matches("button")) event.preventDefault();
});
addEventListener("beforeunload", (event) => {
  commitTyping();
  if (drafts.all().some((draft) => draft.unsaved.length) || figureEdits.unsaved().length) event.preventDefault();
});
addEventListener("unhandledrejection", (event) => {
  const { reason } = event;
  if (reason instanceof Refusal) event.preventDefault();
  if (!(reason instanceof NoAnswer || reason instanceof Overtaken)) say(reason.message); // silence has a notice of its own
});
sendAll();
figureEdits.send();
await open();
