// What is not saved, of any case, stays in view on every page.
import { button, h } from "../dom.js";
import { drafts } from "../saving/drafts.js";
import { inWords } from "../saving/edits.js";
import { NoAnswer, server } from "../server.js";

let shown = [];

export function showUnsaved(open) {
  const refused = drafts.all().flatMap((draft) => draft.refused.map((edit) => refusal(draft, edit, open)));
  const waiting = drafts.all().flatMap((draft) => draft.waiting.map((edit) => h("li", null, described(draft, edit, open))));
  const silence = server.isDown && [h("p", null, new NoAnswer().message), waiting.length > 0 && h("ul", null, waiting)];
  const content = h("div", null, silence, refused);
  // Only if it has changed, so that no button is taken from under a finger.
  const edits = drafts.all().flatMap((draft) => draft.refused);
  const holder = document.querySelector("#unsaved");
  if (content.textContent !== holder.textContent || edits.some((edit) => !shown.includes(edit))) holder.replaceChildren(...content.childNodes);
  shown = edits;
  markFields(open);
}

function described(draft, edit, open) {
  const where = draft === open ? "" : ` in ${draft.project}/${draft.file}`;
  return [h("b", null, `Not saved${where}: `), inWords(edit)];
}

function refusal(draft, edit, open) {
  const isText = "text" in edit;
  return h("div", null,
    h("p", null, described(draft, edit, open), ". ", edit.reason),
    isText && h("details", null, h("summary", null, "Show it"), h("pre", null, edit.text)),
    h("div.row", null,
      button(isText ? "Save it in place of this one" : "Save it now", () => draft.saveAnyway(edit)),
      button("Discard it", () => draft.discard(edit))));
}

function markFields(draft) {
  const edits = [...(draft?.refused.filter((edit) => !edit.isAdrift) ?? []), ...((server.isDown && draft?.waiting) || [])];
  const keys = edits.flatMap((edit) => edit.changes?.map((change) => JSON.stringify(change.path)) ?? "text");
  for (const field of document.querySelectorAll("main [data-key]")) field.classList.toggle("unsaved", keys.includes(field.dataset.key));
}
