import { h, heading } from "../dom.js";
import { problemList } from "../problems.js";
import { save, state } from "../state.js";
import { committing } from "../typing.js";

export function text() {
  const shown = state.draft.text;
  const newline = shown.includes("\r\n") ? "\r\n" : "\n"; // a text box knows only the second
  const source = h("textarea.source.on-screen", { value: shown, spellcheck: "false", "aria-label": "The case file", "data-key": "text" });
  committing(source, (typed) => save({ text: typed.replaceAll("\n", newline) }));
  const users = state.case.part_of?.join(", ");
  const what = users ? `This file is no case by itself, but a part of ${users}.` : "The case file as it is on the disk.";
  return [heading("Text", `${what} It is saved when you leave the box.`), problemList(), source, h("pre.printed", null, shown)];
}
