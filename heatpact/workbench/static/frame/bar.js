// The bar above an open case.
import { ask, button, h, select } from "../dom.js";
import { figureEdits } from "../saving/figure-edits.js";
import { address, call, go, saved, state } from "../state.js";
import { commitTyping, isTyping } from "../typing.js";

export function bar({ project, case: file, page }) {
  const { draft } = state;
  const copy = async () => {
    await saved();
    const answers = await ask("Save a copy of this case", { label: "Name", value: "variant" });
    if (answers) go(page, await call("copy", {}, { of: file, name: answers[0] }));
  };
  const undo = () => {
    commitTyping();
    return draft.undo();
  };
  return [
    h("b", null, project === "." ? "This folder" : project),
    select(state.project.cases, file, (chosen) => go(page, { case: chosen }), { "aria-label": "Case" }),
    button("Copy", copy),
    button("Undo", undo, "", { id: "undo" }),
    h("span.state", { role: "status" }),
    download("Download case", address("file", { name: file })),
    download("Export project", address("file")),
  ];
}

function download(label, href) {
  const afterSaving = async (event) => {
    event.preventDefault();
    await saved();
    h("a", { href, download: true }).click();
  };
  return h("a.button", { href, download: true, onclick: afterSaving }, label);
}

// "Saved" stands only for what the server has confirmed.
function statusOf(draft) {
  if (draft.stuck.length || figureEdits.stuck().length) return "Not saved";
  if (draft.waiting.length || figureEdits.unsaved().length) return "Saving…";
  if (isTyping()) return "Editing";
  const faults = draft.case.problems.length;
  return faults ? `Saved, with ${faults} fault${faults > 1 ? "s" : ""}` : "Saved, no faults";
}

export function showStatus(draft, isOutdated) {
  const line = document.querySelector("#bar .state");
  if (!line) return;
  const status = statusOf(draft);
  line.textContent = isOutdated && status.startsWith("Saved") ? "Updating…" : status;
  line.classList.toggle("fault", status === "Not saved");
  document.querySelector("#undo").disabled = !(draft.earlier.length || draft.unsaved.length || isTyping());
}
