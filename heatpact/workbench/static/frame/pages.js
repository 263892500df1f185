// The pages, and the list that leads to them.
import { h } from "../dom.js";
import { compare } from "../pages/compare.js";
import { connection } from "../pages/connection.js";
import { contracts } from "../pages/contracts.js";
import { data } from "../pages/data.js";
import { files } from "../pages/files.js";
import { periods } from "../pages/periods.js";
import { projects } from "../pages/projects.js";
import { questions } from "../pages/questions.js";
import { results } from "../pages/results.js";
import { run } from "../pages/run.js";
import { scenarios } from "../pages/scenarios.js";
import { system } from "../pages/system.js";
import { text } from "../pages/text.js";
import { pageOf } from "../problems.js";
import { link, state } from "../state.js";

const STEPS = {
  Describe: { data, system, connection, contracts, scenarios },
  Solve: { periods, run },
  Judge: { results, compare },
  Project: { files, text },
};
const OF_A_CASE = Object.assign({}, ...Object.values(STEPS));
const WITHOUT_A_CASE = { projects, questions };
const TITLES = { questions: "A first estimate", periods: "Typical periods" };

export const titleOf = (page) => TITLES[page] ?? page[0].toUpperCase() + page.slice(1);
export const contentOf = (page, now) => (state.case ? OF_A_CASE : WITHOUT_A_CASE)[page](now);

// The page to show for the one that the address names. A case that cannot be read is mended as text.
export function pageFor(asked) {
  if (!state.case) return Object.hasOwn(WITHOUT_A_CASE, asked) ? asked : "projects";
  const page = Object.hasOwn(OF_A_CASE, asked) ? asked : "system";
  if (state.case.part_of) return page === "files" ? page : "text";
  return !state.case.content && page in STEPS.Describe ? "text" : page;
}

export function navigation(page) {
  const step = (name) => {
    const faults = state.case.problems.filter((problem) => pageOf(problem.path) === name).length;
    const badge = faults > 0 && h("span.badge", null, faults);
    return h("a", { href: link(name), "aria-current": name === page && "page" }, titleOf(name), badge);
  };
  const steps = state.case && Object.entries(STEPS).map(([group, pages]) => [h("p", null, group), Object.keys(pages).map(step)]);
  const home = h("a", { href: "#", "aria-current": !state.case && "page" }, "Projects");
  return h("div", null, h("a.brand", { href: "#", tabindex: -1 }, "heatpact"), home, steps);
}
