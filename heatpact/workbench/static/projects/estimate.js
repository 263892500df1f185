// What stands beside the answer of a case that was written from the questions.
import { button, h } from "../dom.js";
import { startFrom } from "../jobs/settings.js";
import { go, link } from "../state.js";

let isUnfolded = false;

export function estimateCaveat({ estimate, priced }, result) {
  if (!estimate) return null;
  const search = async () => go("results", { result: await startFrom(result, "range", { "--contract": estimate.contract }) });
  const step = (href, words, rest) => h("li", null, h("a", { href }, words), rest);
  return h("div.panel.estimate", { role: "note" },
    h("p", null,
      h("b", null, "This is a first estimate. "),
      "It rests on typical profiles and round costs, so it tells whether a closer look is worthwhile, and is no basis for signing. ",
      "Tonnes of CO2 are not counted."),
    estimate.at_the_price && h("p", null, h("b", null, estimate.at_the_price), " Other terms would pay."),
    priced?.includes(estimate.contract) && h("p.actions", null, button("Find the prices that both could sign", search, ".primary")),
    h("ul.actions", null,
      step("#page=questions", "Change your answers", ", to see what the outcome hangs on."),
      step(link("data"), "Upload measured data", " in place of the typical profiles."),
      step(link("system"), "Enter quoted costs", " for the plant, and for the pipe on the page Connection.")));
}

// Formulas name keys, which a first-time user should meet only on purpose.
export function foldedFor({ estimate }, figures) {
  const folding = { open: isUnfolded, ontoggle: ({ target }) => (isUnfolded = target.open) };
  return estimate ? h("details.more", folding, h("summary", null, "Key figures, with their formulas"), figures) : figures;
}
