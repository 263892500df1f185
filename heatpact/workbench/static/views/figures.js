// The key figures: proposed ones, and the user's own.
import { axis, chart, plain } from "../charts.js";
import { button, h, select, suggesting, table } from "../dom.js";
import { call } from "../state.js";
import { committing, keepingPlace } from "../typing.js";

const asFormula = (name) => (/^[\p{L}_][\p{L}\w]*(\.[\p{L}_][\p{L}\w]*)*$/u.test(name) ? name : `value(${JSON.stringify(name)})`);

// With `further`, a chart of one figure and whatever that gives follow the table.
export async function keyFigures(results, further) {
  const holder = h("div", { id: "figures" });
  let drawnFigure = null;
  const first = await call("figures", {}, { results });
  const formulas = first.rows.map(({ name, formula }) => ({ name, formula }));
  let queue = Promise.resolve();
  const store = () => {
    const turn = (queue = queue.catch(() => {}).then(() => call("figures", {}, { results, formulas })));
    return turn.then((found) => turn === queue && show(found));
  };
  const show = (found) => {
    const drawnFormulas = [...formulas]; // one may be removed before the next drawing
    const remove = (n) => formulas.includes(drawnFormulas[n]) && (formulas.splice(formulas.indexOf(drawnFormulas[n]), 1), store());
    const labels = found.plans.map((column) => [results.length > 1 && column.result.replace(/^results\//, ""), column.plan].filter(Boolean).join(" ") || "Value");
    const input = (n, key) => committing(
      h(key === "name" ? "input" : "input.formula", { value: formulas[n][key], "aria-label": `${key} ${n + 1}` }),
      (text) => ((drawnFormulas[n][key] = text), store()),
    );
    const row = (figure, n) => {
      const formula = input(n, "formula");
      const cell = [formula, suggesting(formula, found.names.map(asFormula)), figure.fault && h("p.fault", null, figure.fault)];
      return !figure.is_idle && [input(n, "name"), cell, ...figure.values.map((value, plan) => value ?? figure.reasons[plan]), button("Remove", () => remove(n), ".quiet")];
    };
    const live = found.rows.filter((figure) => !figure.is_idle);
    const one = live.find((figure) => figure.name === drawnFigure) ?? live[0];
    const bars = () => chart([{ type: "bar", x: labels.map(plain), y: one.values }], { xaxis: axis("", { type: "category" }), yaxis: axis(one.name), height: 280 });
    keepingPlace(() => holder.replaceChildren(h("div", null,
      table(["Key figure", "Formula", ...labels, ""], found.rows.map(row).filter(Boolean), 2),
      h("div.row", null, button("Add a key figure", () => (formulas.push({ name: "My figure", formula: "0" }), store())),
        h("span.hint", null, "Names and formulas can be changed in place. Empty a formula to see the numbers that it can use.")),
      further && [further(found), one && [h("div.row", null, "Chart", select(live.map((figure) => figure.name), one.name, (name) => ((drawnFigure = name), show(found)))), bars()]])));
  };
  show(first);
  return holder;
}
