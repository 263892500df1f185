// What stands beside an answer: whether it is finished, whether its case has moved on, and on paper what is shown.
import { drawn, h, table } from "../dom.js";
import { place } from "../state.js";

export const warningList = (warnings) => warnings?.length > 0 && h("ul.warnings", null, warnings.map((text) => h("li", null, text)));
export const differenceTable = (titles, rows) => h("div.differences", null, table(titles, rows));

function standingNote({ state, words, changes }) {
  if (state === "current") return h("p.standing.hint", null, words);
  return h("div.standing.caution", null, h("p", null, words), changes.length > 0 && differenceTable(["What", "As solved", "Now"], changes));
}

export function cautions(found, { withChanges = true } = {}) {
  const scenario = found.scenario && `This is the plan in the scenario “${found.scenario}”, with its changes to the case.`;
  const notes = [found.caution, scenario, found.mixture, found.averaging].filter(Boolean).map((words) => h("p.caution", null, words));
  return [notes, standingNote(withChanges ? found.standing : { ...found.standing, changes: [] })];
}

// The report's own, with the answer first.
export function sections(all) {
  const answersFirst = [...all].sort((one, other) => (other.slot === "answer") - (one.slot === "answer"));
  return answersFirst.map(({ html }) => drawn("div.reported", html));
}

// Paper has neither the bar nor the lists to choose from. Each fact is a label and its words.
export function printHead(...facts) {
  const { project } = place();
  const printed = new Date().toLocaleDateString([], { dateStyle: "medium" });
  const all = [["Project", project === "." ? "This folder" : project], ...facts, ["Printed", printed]].filter(([, words]) => words);
  return h("p.printed.facts", null, all.map(([label, words]) => h("span", null, `${label}: `, h("strong", null, words), " ")));
}
