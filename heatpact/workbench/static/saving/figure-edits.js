// Typed changes of key figures that the server has not confirmed. Like a case's edits, they wait for it and outlast a reload.
// Each has its `project`, the `results` on screen, and a `change` with the figure `before` and `after` it.
import { NoAnswer, Refusal, request, server } from "../server.js";

const KEY = "key figures";
let unsaved = JSON.parse(sessionStorage.getItem(KEY) ?? "[]");
let queue = Promise.resolve();

const isSame = (one, other) => one.name === other.name && one.formula === other.formula;
const ask = ({ project, results }, change) => request("figures", { project }, { results, change });

function keep(edits) {
  unsaved = edits;
  sessionStorage.setItem(KEY, JSON.stringify(unsaved));
  figureEdits.dispatchEvent(new Event("status"));
}

async function sendOne(edit) {
  if (!unsaved.includes(edit) || edit.reason) return;
  try {
    await ask(edit, edit.change);
    figureEdits.discard(edit);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    Object.assign(edit, error instanceof NoAnswer ? { isLate: true } : { reason: error.message });
    keep(unsaved);
  }
}

// Its event is "status".
export const figureEdits = Object.assign(new EventTarget(), {
  unsaved: () => unsaved,
  stuck: () => unsaved.filter((edit) => edit.reason || edit.isLate),
  discard: (edit) => keep(unsaved.filter((other) => other !== edit)),

  send() {
    const sendAll = async () => {
      for (const edit of unsaved) {
        await sendOne(edit);
        if (unsaved.includes(edit) && !edit.reason) return; // those that follow may build on it
      }
    };
    return (queue = queue.then(sendAll, sendAll));
  },

  // Gives whether the server has saved it.
  async save(edit) {
    keep([...unsaved, edit]);
    await this.send();
    return !unsaved.includes(edit);
  },

  // A figure that is gone is added anew.
  async saveAnyway(edit) {
    const { rows } = await ask(edit);
    const { project, results, change } = edit;
    const before = rows.some((row) => change.before && isSame(row, change.before)) ? change.before : null;
    this.discard(edit);
    return this.save({ project, results, change: { ...change, before } });
  },
});

server.addEventListener("back", () => figureEdits.send());
