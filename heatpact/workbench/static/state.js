// What is on screen, and how a page reads and changes it. The address may be ahead of the screen, so no edit goes by it.
import { NoAnswer, Refusal, request, urlOf } from "./server.js";
import { commitTyping, isTyping } from "./typing.js";

export { Refusal };

export const state = {
  start: null,
  place: {},
  project: null,
  draft: null,
  get case() {
    return this.draft?.case ?? null;
  },
  redraw: () => {},
  lockPage: () => {},
};

export const place = () => ({ ...state.place });

export function link(page, more = {}) {
  const { project, case: file } = state.place;
  return `#${new URLSearchParams(Object.entries({ project, case: file, page, ...more }).filter(([, value]) => value != null))}`;
}

export const go = (page, more) => (location.hash = link(page, more));

const fromHere = (query) => ({ project: state.place.project, case: state.place.case, ...query });
export const address = (route, query) => urlOf(route, fromHere(query));

// Another case was opened while an answer was on its way. Whatever has asked ends here, so that it cannot act on that one.
export class Overtaken extends Refusal {}

export async function call(route, query, body) {
  const { draft } = state;
  if (body instanceof File && body.size > state.start.most_upload) {
    throw new Refusal(`${body.name} is larger than ${state.start.most_upload / 1e6} MB, which is the most.`);
  }
  const answer = await request(route, fromHere(query), body);
  if (draft !== state.draft) throw new Overtaken("Another case was opened meanwhile.");
  return answer;
}

export async function refreshProject() {
  state.project = await call("project");
}

const childOf = (node, key) => (node && typeof node === "object" && Object.hasOwn(node, key) ? node[key] : undefined);
export const at = (path) => path.reduce(childOf, state.draft.content);
// In the unit of a key, EUR stands for the case's currency.
export const currency = () => String(at(["currency"]) ?? "EUR");
export const isMapping = (value) => value !== null && typeof value === "object" && !Array.isArray(value);
export const keysAt = (...path) => (isMapping(at(path)) ? Object.keys(at(path)) : []);

export function freeName(path, stem, joint = " ") {
  let name = stem;
  for (let n = 2; keysAt(...path).includes(name); n += 1) name = `${stem}${joint}${n}`;
  return name;
}

export const startsWith = (path, start) => start.every((key, n) => String(key) === String(path[n]));

// Gives whether it is saved and the user is still on that page, so that the caller may lead on from there.
export async function save(edit) {
  const { draft, place: from } = state;
  commitTyping();
  return (await draft.save(edit)) && draft === state.draft && from.page === state.place.page;
}

export const change = (...changes) => save({ changes });

// For whatever reads the file: it throws unless that is as the screen shows it.
export async function saved() {
  const { draft } = state;
  commitTyping();
  await draft?.send();
  if (draft !== state.draft) throw new Refusal("Nothing was done, since another case was opened meanwhile.");
  if (draft?.waiting.length) throw new NoAnswer();
  if (draft?.refused.length) throw new Refusal("An edit of this case is not saved. Mend it or discard it first.");
}

// As `at`, for a change that builds on the value. What was typed there is only text until the server has read it.
export async function readAt(path) {
  commitTyping();
  const isTypedThere = (own) => "typed" in own && startsWith(own.path, path);
  if (!state.draft.unsaved.some((edit) => edit.changes?.some(isTypedThere))) return at(path);
  state.lockPage(); // so that the path still leads to the same entry
  try {
    await saved();
  } finally {
    state.redraw();
  }
  return at(path);
}

// After an action on the project's files.
export async function showAnew() {
  if (state.draft) await Promise.all([refreshProject(), reread()]);
  await state.redraw();
}

export async function reread() {
  if (await state.draft?.read(isTyping)) await state.redraw();
}
