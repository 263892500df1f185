// The key figures: proposed ones, and the user's own. Each change is saved by itself, so that no tab overwrites another's.
import { axis, chart, plain } from "../charts.js";
import { button, h, number, offerUndo, select, suggesting, table } from "../dom.js";
import { shortName } from "../jobs/panel.js";
import { figureEdits } from "../saving/figure-edits.js";
import { leaveOutIfSilent, request } from "../server.js";
import { place, state } from "../state.js";
import { committing, keepingPlace } from "../typing.js";

const ON_A_PAGE = 6; // columns of figures that paper has room for
const IS_A_NAME = /^[\p{L}_][\p{L}\w]*(\.[\p{L}_][\p{L}\w]*)*$/u;
const asFormula = (name) => (IS_A_NAME.test(name) ? name : `value(${JSON.stringify(name)})`);
const bare = ({ name, formula }) => ({ name, formula });

function cells(figure) {
  return figure.values.map((value, n) => {
    const change = figure.changes[n];
    const difference = change === 0 ? "same" : `${change > 0 ? "+" : ""}${number(change)}`;
    return [number(value ?? figure.reasons[n]), change != null && h("small.change", null, difference)];
  });
}

function onPaper(labels, figures) {
  const width = Math.ceil(labels.length / Math.ceil(labels.length / ON_A_PAGE));
  const starts = labels.map((_, n) => n).filter((n) => n % width === 0);
  const part = (start, all) => all.slice(start, start + width);
  const rows = (start) => figures.map((figure) => [figure.name, ...part(start, cells(figure))]);
  return h("div.printed", null, starts.map((start) => table(["Key figure", ...part(start, labels)], rows(start), 1)));
}

function barChart(labels, figures, chosen, onchoose) {
  const one = figures.find((figure) => figure.name === chosen) ?? figures[0];
  if (!one) return null;
  const layout = { xaxis: axis("", { type: "category" }), yaxis: axis(one.name), height: 280 };
  return [
    h("div.row", null, "Chart", select(figures.map((figure) => figure.name), one.name, onchoose, { "aria-label": "Figure of the chart" })),
    chart([{ type: "bar", x: labels.map(plain), y: one.values }], layout),
  ];
}

export async function keyFigures(results, { withChart = false } = {}) {
  const { project } = place();
  const holder = h("div", { id: "figures" });
  const fetchFigures = async (change) => {
    await figureEdits.send();
    return request("figures", { project }, { results, change });
  };
  let found = await fetchFigures();
  let charted = null;

  function announce(change, words) {
    const back = { before: change.after, after: change.before, at: change.at };
    offerUndo(words, () => fetchFigures(back).then(state.redraw));
  }

  async function store(change, words) {
    found = await fetchFigures(change);
    announce(change, words);
    show();
  }

  async function edit(figure, at, key, text) {
    if (text === figure[key]) return;
    const change = { before: bare(figure), after: { ...bare(figure), [key]: text }, at };
    figure[key] = text; // its other field may be next
    if (await figureEdits.save({ project, results, change })) announce(change, `The key figure “${figure.name}” is changed.`);
    const fresh = await fetchFigures().catch(leaveOutIfSilent);
    if (!fresh || figureEdits.unsaved().some((other) => !other.reason)) return; // a later edit will show it
    found = fresh;
    show();
  }

  const remove = (figure, at) => store({ before: bare(figure), after: null, at }, `The key figure “${figure.name}” is removed.`);

  async function add() {
    const { rows } = await fetchFigures();
    const names = ["My figure", ...rows.map((_, n) => `My figure ${n + 2}`)];
    const name = names.find((free) => !rows.some((row) => row.name === free));
    await store({ before: null, after: { name, formula: "0" }, at: rows.length }, `The key figure “${name}” is added.`);
  }

  function field(figure, n, key) {
    const input = h(key === "name" ? "input" : "input.formula", { value: figure[key], "aria-label": `${key} ${n + 1}` });
    return committing(input, (text) => edit(figure, n, key, text));
  }

  function row(figure, n) {
    const formula = field(figure, n, "formula");
    const cell = [formula, suggesting(formula, found.names.map(asFormula)), figure.fault && h("p.fault", null, figure.fault)];
    const removal = button("Remove", () => remove(figure, n), ".quiet", { "data-key": `remove ${figure.name}` });
    return [field(figure, n, "name"), ...cells(figure), cell, removal];
  }

  function show() {
    const labelOf = ({ result, plan }) => [plan, results.length > 1 && shortName(result)].filter(Boolean).join(", ") || "Value";
    const labels = found.plans.map(labelOf);
    const live = [...found.rows.filter((figure) => !figure.is_idle), ...found.of_sites];
    const rows = [
      ...found.rows.flatMap((figure, n) => (figure.is_idle ? [] : [row(figure, n)])),
      ...found.of_sites.map((figure) => [figure.name, ...cells(figure), "", ""]),
    ];
    const choose = (name) => {
      charted = name;
      show();
    };
    keepingPlace(() => holder.replaceChildren(h("div", null,
      h("div.on-screen", null, table(["Key figure", ...labels, "Formula", ""], rows, 1)),
      h("div.row", null, button("Add a key figure", add),
        h("span.hint", null, "Names and formulas can be changed in place. Empty a formula to see the numbers that it can use.")),
      withChart && barChart(labels, live, charted, choose))));
    paper.replaceChildren(onPaper(labels, live));
  }

  const paper = h("div");
  show();
  return [paper, holder];
}
