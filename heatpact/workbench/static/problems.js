// A case's faults and warnings, and the page that each belongs to.
import { h } from "./dom.js";
import { link, startsWith, state } from "./state.js";

const PAGES = {
  series: "data", time: "data", site: "system", sites: "system", utility: "system", station: "connection", stations: "connection",
  contracts: "contracts", economics: "contracts", name: "contracts", objective: "contracts", operation: "contracts",
  currency: "contracts", exchange_rates: "contracts", scenarios: "scenarios",
};

export function pageOf(path) {
  const ofParty = path[path[0] === "sites" ? 2 : 1];
  if (["site", "sites", "utility"].includes(path[0]) && ofParty === "finance") return "contracts";
  if (path[0] === "sites" && ["station", "stations"].includes(ofParty)) return "connection";
  return Object.hasOwn(PAGES, path[0]) ? PAGES[path[0]] : "text";
}

export const faultsUnder = (path) => state.case.problems.filter((problem) => startsWith(problem.path, path));

// Those at this path, and those further down that `isShownBelow` does not claim.
export function notes(path, isShownBelow = () => false) {
  const isClaimed = (problem) => problem.path.length > path.length && isShownBelow(problem.path[path.length]);
  const here = (problem) => startsWith(problem.path, path) && !isClaimed(problem);
  const line = (kind) => (problem) => h(kind, null, `${problem.path.slice(path.length).join(".") || "This"} ${problem.message}`);
  return [state.case.problems.filter(here).map(line("p.fault")), state.case.warnings.filter(here).map(line("p.doubt"))];
}

let wanted = null;

// Leads to the row of a fault, or to the nearest around it, once its page is drawn.
export function showWantedField() {
  if (!wanted) return;
  const rows = [...document.querySelectorAll("main [data-field], main [data-entry]")];
  const place = (row) => row.dataset.field ?? row.dataset.entry;
  const row = rows.findLast((each) => `${wanted.join(".")}.`.startsWith(`${place(each)}.`));
  wanted = null;
  row?.scrollIntoView({ block: "center" });
  row?.querySelector("input, select, button")?.focus({ preventScroll: true });
}

// All of them, each with a link to its place.
export function problemList() {
  const item = ({ path, line, message }) => {
    const href = link(pageOf(path), { at: JSON.stringify(path.slice(0, 5)) });
    const onclick = () => {
      wanted = path;
      if (href === location.hash) setTimeout(showWantedField);
    };
    return h("li", null, h("a", { href, onclick }, path.join(".") || "The case"), ` ${message}`, line && ` (line ${line})`);
  };
  const { problems, warnings } = state.case;
  const list = (tag, found) => found.length > 0 && h(tag, null, found.map(item));
  return [list("ul.problems", problems), list("ul.problems.mild", warnings)];
}
