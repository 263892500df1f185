// One case as this tab knows it: the server's last word, the edits that it has not confirmed, and the texts to go back to.
// Edits go to the server one after another, each on the version that the last has left.
import { NoAnswer, Refusal, knock, request, server } from "../server.js";
import { isOfOneField, mends, movesPaths, withEdits } from "./edits.js";

const MOST_STEPS = 200;
const NOT_UNDONE = "Nothing was undone, since the workbench does not answer.";

export class Draft extends EventTarget {
  // Its events: "status" when an edit has come or gone, "outdated" when what was drawn of it no longer holds, and "settled".
  case = {};
  #sending = null;
  #turns = 0;
  #latest = null;
  #content = null;

  // The rest is what `kept` gave before the page was loaded again.
  constructor({ project, file, version, text, waiting = [], refused = [], earlier = [] }) {
    super();
    Object.assign(this, { project, file, waiting, refused, earlier });
    Object.assign(this.case, { version, text });
  }

  get kept() {
    const { project, file, waiting, refused, earlier } = this;
    return { project, file, version: this.case.version, text: this.case.text, waiting, refused, earlier };
  }

  get isRead() {
    return "problems" in this.case;
  }

  get unsaved() {
    return [...this.refused, ...this.waiting];
  }

  // Those that the server has refused or left unanswered.
  get stuck() {
    return [...this.refused, ...this.waiting.filter((edit) => edit.isLate)];
  }

  // A refused value stays in its field, where it can be mended.
  get content() {
    const inFields = this.refused.filter((edit) => isOfOneField(edit) && !edit.isAdrift);
    return (this.#content ??= withEdits(this.case.content, [...inFields, ...this.waiting]));
  }

  get text() {
    return this.waiting.findLast((edit) => "text" in edit)?.text ?? this.case.text;
  }

  // Gives whether the server has saved it.
  async save(given) {
    const edit = (this.#latest = { ...given });
    this.refused = this.refused.filter((other) => !mends(edit, other));
    this.waiting.push(edit);
    this.#tell("status");
    await this.send();
    return edit.isSaved === true;
  }

  saveAnyway(edit) {
    this.refused = this.refused.filter((other) => other !== edit);
    return this.save("text" in edit ? { text: edit.text } : { changes: edit.changes });
  }

  discard(edit) {
    this.refused = this.refused.filter((other) => other !== edit);
    this.waiting = this.waiting.filter((other) => other !== edit);
    this.#tell("status", "outdated", "settled");
  }

  // A step is used up only once the server has taken it.
  async undo() {
    await this.send();
    const unsaved = this.waiting.at(-1) ?? this.refused.find((edit) => edit === this.#latest);
    if (unsaved?.wasSent && !unsaved.reason) throw new Refusal(NOT_UNDONE); // it may have arrived
    if (unsaved) return this.discard(unsaved);
    if (!this.earlier.length) return;
    const edit = { text: this.earlier.at(-1), isUndo: true };
    this.waiting.push(edit);
    this.#tell("status");
    await this.send();
    if (edit.wasSent && !edit.reason) return; // it is saved, or waits like any other edit
    this.discard(edit);
    throw new Refusal(edit.reason ? `Nothing was undone. ${edit.reason}` : NOT_UNDONE);
  }

  // It ends when nothing waits any more, or the server does not answer.
  send() {
    if (this.waiting.length) this.#sending ??= this.#sendAll();
    return this.#sending;
  }

  async #sendAll() {
    try {
      do await this.#sendOne(this.waiting[0]);
      while (this.waiting.length);
    } catch (error) {
      if (!(error instanceof NoAnswer)) throw error;
      for (const edit of this.waiting) edit.isLate = true;
    } finally {
      this.#sending = null;
      this.#tell("status", "settled");
    }
  }

  async #sendOne(edit) {
    if (server.isDown || edit.isUndo) await knock();
    const { version, text: before } = this.case;
    // With the text that it was made on, the server can tell whether an unanswered edit has arrived after all.
    const body = { version, text: edit.text, changes: edit.changes, before: edit.wasSent ? before : undefined };
    edit.wasSent = true;
    this.#turns += 1;
    this.#tell("status");
    let fresh;
    try {
      fresh = await this.#ask(body);
    } catch (error) {
      if (error instanceof NoAnswer) throw error;
      if (!error.answer?.case) return this.#refuse(1, error.message);
      // The file has changed. The edits that follow, and what is being typed, were made on the old one too.
      this.#tell("outdated");
      this.#refuse(this.waiting.length, error.message);
      return this.#takeIn(error.answer.case);
    }
    if (edit.isUndo) this.earlier.pop();
    else if (fresh.text !== before) this.earlier = [...this.earlier, before].slice(-MOST_STEPS);
    if (movesPaths(edit)) this.#setAdrift();
    this.waiting.shift().isSaved = true;
    this.#replace(fresh);
  }

  #refuse(count, reason) {
    for (const edit of this.waiting.splice(0, count)) {
      edit.reason = reason;
      if (!this.waiting.some((later) => mends(later, edit))) this.refused.push(edit);
    }
    this.#tell("status");
  }

  // Takes in what an editor or another tab has changed, and gives whether there was anything.
  // An edit in the making keeps the version that it was begun on, so that it cannot overwrite a change unseen.
  async read(isTyping = () => false) {
    await this.send();
    if (this.waiting.length && !this.isRead) throw new NoAnswer();
    if (server.isDown && this.isRead) return false;
    const turns = this.#turns;
    const fresh = await this.#ask();
    if (this.isRead && (turns !== this.#turns || this.waiting.length || isTyping())) return false;
    if (JSON.stringify(fresh) === JSON.stringify(this.case)) return false;
    this.#takeIn(fresh);
    return true;
  }

  #takeIn(fresh) {
    const isChanged = fresh.version !== this.case.version;
    if (isChanged) {
      this.earlier = []; // Undo would overwrite what was changed elsewhere
      this.#setAdrift();
    }
    this.#replace(fresh);
    if (isChanged) this.#tell("outdated");
  }

  // The paths of these edits may now lead to other entries.
  #setAdrift() {
    for (const edit of this.refused) edit.isAdrift = true;
  }

  // In place, since pages keep their settings by this object.
  #replace(fresh) {
    for (const key of Object.keys(this.case)) delete this.case[key];
    Object.assign(this.case, fresh);
    this.#tell("status");
  }

  #ask(body) {
    return request("case", { project: this.project, case: this.file }, body);
  }

  #tell(...events) {
    this.#content = null;
    for (const name of events) this.dispatchEvent(new Event(name));
  }
}
