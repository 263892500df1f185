import { h, heading } from "../dom.js";
import { problemList } from "../problems.js";
import { save, state } from "../state.js";
import { committing } from "../typing.js";

export function text() {
  const shown = state.draft.text;
  const newline = shown.includes("\r\n") ? "\r\n" : "\n"; // a text box knows only the second
  const source = h("textarea.source", { value: shown, spellcheck: "false", "aria-label": "The case file", "data-key": "text" });
  committing(source, (typed) => save({ text: typed.replaceAll("\n", newline) }));
  return [heading("Text", "The case file as it is on the disk. It is saved when you leave the box."), problemList(), source];
}
