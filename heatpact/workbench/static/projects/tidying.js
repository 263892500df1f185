// Renames, deletes and restores. What is meant is `{ project }` or `{ project, file }`. Each step can be taken back.
import { ask, button, closeNotice, h, moment, notice, offerUndo, table } from "../dom.js";
import { call, link, place, saved, showAnew, state } from "../state.js";

export const SERVED = ".";
export const listed = (names) => new Intl.ListFormat("en-GB").format(names);
const nameOf = ({ project, file }) => (file ?? project).split("/").at(-1);
const isOpen = ({ project, file }) => place().project === project && [undefined, place().case].includes(file);

// The old address leads nowhere, so Back must not return to it.
const moveTo = (more) => location.replace(link(place().page, more));

async function renamed(meant, name) {
  await saved();
  const done = await call("rename", meant, { name });
  if (isOpen(meant)) moveTo(meant.file ? { case: done.name } : { project: done.name });
  else await showAnew();
  return done;
}

async function rename(meant) {
  const old = nameOf(meant);
  const answers = await ask(`Rename ${old}`, { label: "New name", value: old });
  if (!answers || answers[0] === old) return;
  const { name, updated, unread } = await renamed(meant, answers[0]);
  const now = meant.file ? { ...meant, file: name } : { project: name };
  const sentences = [
    `${old} is now ${nameOf(now)}.`,
    updated.length > 0 && `Updated: ${listed(updated)}.`,
    unread.length > 0 && `Not updated, for a fault in the text: ${listed(unread)}.`,
  ];
  offerUndo(sentences.filter(Boolean).join(" "), () => renamed(now, old));
}

async function remove(meant) {
  await saved();
  const { token, users } = await call("delete", meant, {});
  if (isOpen(meant)) moveTo({ case: state.project.cases.find((name) => name !== meant.file) });
  else await showAnew();
  const loss = users.length ? ` ${listed(users)} cannot be run without it.` : "";
  offerUndo(`${nameOf(meant)} is deleted.${loss}`, () => restore(meant.file ? meant.project : SERVED, token));
}

export function tidyingButtons(meant) {
  const one = (label, action) => button(label, () => action(meant), ".quiet", { "aria-label": `${label} ${meant.file ?? meant.project}` });
  return h("span.actions", null, one("Rename", rename), one("Delete", remove));
}

async function restore(project, token) {
  const { name } = await call("restore", { project, token }, {});
  await showAnew();
  return name;
}

export function trashList(project, deleted) {
  const bringBack = async (entry) => {
    const name = await restore(project, entry.token);
    const words = name === entry.name ? `${name} is back.` : `${entry.name} is back as ${name}, since its name was taken.`;
    notice(words);
  };
  const empty = async () => {
    const options = [["no", "No, keep them"], ["yes", "Yes, erase them for good"]];
    const answers = await ask("Empty the trash? This cannot be taken back.", { label: `Erase all ${deleted.length}`, options });
    if (answers?.[0] !== "yes") return;
    await call("empty-trash", { project }, { tokens: deleted.map((entry) => entry.token) });
    closeNotice();
    await showAnew();
  };
  const row = (entry) => [
    entry.name,
    moment(entry.deleted),
    h("span.actions", null, button("Restore", () => bringBack(entry), ".quiet", { "aria-label": `Restore ${entry.name}` })),
  ];
  return deleted.length > 0 && h("section.listing", { id: "trash" },
    h("h2", null, "Trash"),
    h("p.hint", null, "What was deleted waits here. It is left out of an export."),
    table(["Name", "Deleted", ""], deleted.map(row)),
    h("div.row.actions", null, button("Empty the trash", empty)));
}
