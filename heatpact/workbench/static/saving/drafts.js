// Every case that this tab has opened. What is unsaved, and the steps of Undo, outlast a reload.
import { server } from "../server.js";
import { Draft } from "./draft.js";

const KEY = "drafts";
const MOST_KEPT = 1e6; // letters of one case's earlier texts
const known = new Map();
const keyOf = (project, file) => JSON.stringify([project, file]);

// It repeats the events of every draft, with that draft as their `detail`.
export const drafts = Object.assign(new EventTarget(), { all: () => [...known.values()] });

export function draftOf(project, file) {
  return known.get(keyOf(project, file)) ?? added(new Draft({ project, file }));
}

function added(draft) {
  known.set(keyOf(draft.project, draft.file), draft);
  for (const name of ["status", "outdated", "settled"]) {
    draft.addEventListener(name, () => drafts.dispatchEvent(new CustomEvent(name, { detail: draft })));
  }
  return draft;
}

function keep() {
  const short = ({ kept }) => ({ ...kept, earlier: kept.earlier.slice(-Math.ceil(MOST_KEPT / kept.text.length)) });
  const worthKeeping = drafts.all().filter((draft) => draft.unsaved.length || draft.earlier.length);
  const withUnsaved = worthKeeping.filter((draft) => draft.unsaved.length).map(({ kept }) => ({ ...kept, earlier: [] }));
  sessionStorage.removeItem(KEY);
  for (const content of [worthKeeping.map(short), withUnsaved]) {
    try {
      return sessionStorage.setItem(KEY, JSON.stringify(content));
    } catch {
      // The browser has no room. It still asks before it leaves a page with unsaved edits.
    }
  }
}

export const sendAll = () => Promise.all(drafts.all().map((draft) => draft.send()));

for (const kept of JSON.parse(sessionStorage.getItem(KEY) ?? "[]")) added(new Draft(kept));
drafts.addEventListener("status", keep);
server.addEventListener("back", sendAll);
