// What is not saved, of any case or of the key figures, stays in view on every page.
import { button, h } from "../dom.js";
import { drafts } from "../saving/drafts.js";
import { hasLostItsPlace, inWords } from "../saving/edits.js";
import { figureEdits } from "../saving/figure-edits.js";
import { NoAnswer, server } from "../server.js";
import { state } from "../state.js";

let shown = [];

export function showUnsaved(open) {
  const edits = [...drafts.all().flatMap((draft) => draft.stuck), ...figureEdits.stuck()];
  const lines = drafts.all().flatMap((draft) => draft.stuck.map((edit) => (edit.reason ? refusal : described)(draft, edit, open)));
  const content = h("div", null, server.isDown && h("p", null, new NoAnswer().message), lines, figureEdits.stuck().map(ofAFigure));
  // Only if it has changed, so that no button is taken from under a finger.
  const holder = document.querySelector("#unsaved");
  const hasChanged = content.textContent !== holder.textContent || edits.some((edit) => !shown.includes(edit));
  if (hasChanged) holder.replaceChildren(...content.childNodes);
  shown = edits;
  markFields(open);
}

function described(draft, edit, open) {
  const where = draft === open ? "" : ` in ${draft.project}/${draft.file}`;
  return h("p", null, h("b", null, `Not saved${where}: `), inWords(edit), edit.reason && `. ${edit.reason}`);
}

function refusal(draft, edit, open) {
  const isText = "text" in edit;
  return h("div", null,
    described(draft, edit, open),
    isText && h("details", null, h("summary", null, "Show it"), h("pre", null, edit.text)),
    h("div.row", null,
      !hasLostItsPlace(edit) && button(isText ? "Save it in place of this one" : "Save it now", () => draft.saveAnyway(edit)),
      button("Discard it", () => draft.discard(edit))));
}

function ofAFigure(edit) {
  const { name, formula } = edit.change.after;
  const saveNow = () => figureEdits.saveAnyway(edit).then(state.redraw);
  return h("div", null,
    h("p", null, h("b", null, `Not saved in ${edit.project}: `), `the key figure “${name}” as ${formula}. `, edit.reason),
    edit.reason && h("div.row", null, button("Save it now", saveNow), button("Discard it", () => figureEdits.discard(edit))));
}

function markFields(draft) {
  const edits = draft?.stuck.filter((edit) => !edit.isAdrift) ?? [];
  const keys = edits.flatMap((edit) => edit.changes?.map((change) => JSON.stringify(change.path)) ?? "text");
  for (const field of document.querySelectorAll("main [data-key]")) field.classList.toggle("unsaved", keys.includes(field.dataset.key));
}
