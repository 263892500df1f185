// What stands beside the answer of a case that was written from the questions.
import { h } from "../dom.js";
import { link, state } from "../state.js";

// `name` is that of the case that was solved.
export function estimateCaveat(name) {
  const step = (href, words, rest) => h("li", null, h("a", { href }, words), rest);
  return Boolean(name?.endsWith(state.start.estimate)) && h("div.panel.estimate", { role: "note" },
    h("p", null,
      h("b", null, "This is a first estimate. "),
      "It rests on typical profiles and round costs, so it tells whether a closer look is worthwhile, and is no basis for signing. ",
      "Tonnes of CO2 are not counted."),
    h("ol", null,
      step("#page=questions", "Change your answers", ", to see what the outcome hangs on."),
      step(link("data"), "Upload measured data", " in place of the typical profiles."),
      step(link("system"), "Enter quoted costs", " for the plant, and for the pipe on the page Connection.")));
}
