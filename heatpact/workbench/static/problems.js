// A case's faults and warnings, and the page that each belongs to.
import { h } from "./dom.js";
import { link, startsWith, state } from "./state.js";

const PAGES = {
  series: "data", time: "data", site: "system", utility: "system", station: "connection", stations: "connection",
  contracts: "contracts", economics: "contracts", name: "contracts", objective: "contracts", operation: "contracts", scenarios: "scenarios",
};
export const pageOf = (path) => (Object.hasOwn(PAGES, path[0]) ? PAGES[path[0]] : "text");
export const faultsUnder = (path) => state.case.problems.filter((problem) => startsWith(problem.path, path));

// Those at this path, and those further down that `isShownBelow` does not claim.
export function notes(path, isShownBelow = () => false) {
  const here = (problem) => startsWith(problem.path, path) && !(problem.path.length > path.length && isShownBelow(problem.path[path.length]));
  const line = (kind) => (problem) => h(kind, null, `${problem.path.slice(path.length).join(".") || "This"} ${problem.message}`);
  return [state.case.problems.filter(here).map(line("p.fault")), state.case.warnings.filter(here).map(line("p.doubt"))];
}

// All of them, each with a link to its place.
export function problemList() {
  const item = ({ path, line, message }) => {
    const href = link(pageOf(path), { at: JSON.stringify(path.slice(0, 3)) });
    return h("li", null, h("a", { href }, path.join(".") || "The case"), ` ${message}`, line && ` (line ${line})`);
  };
  const { problems, warnings } = state.case;
  return [problems.length > 0 && h("ul.problems", null, problems.map(item)), warnings.length > 0 && h("ul.problems.mild", null, warnings.map(item))];
}
