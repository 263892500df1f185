// The key figures: proposed ones, and the user's own. Each change is saved by itself, so that no tab overwrites another's.
import { axis, chart, plain } from "../charts.js";
import { button, h, number, offerUndo, select, suggesting, table } from "../dom.js";
import { shortName } from "../jobs/panel.js";
import { Refusal, call, place, state } from "../state.js";
import { committing, keepingPlace } from "../typing.js";

const ON_A_PAGE = 6; // columns of figures that paper has room for
const IS_A_NAME = /^[\p{L}_][\p{L}\w]*(\.[\p{L}_][\p{L}\w]*)*$/u;
const asFormula = (name) => (IS_A_NAME.test(name) ? name : `value(${JSON.stringify(name)})`);
const bare = ({ name, formula }) => ({ name, formula });
const isSame = (one, other) => one.name === other.name && one.formula === other.formula;

// Edits that are not saved yet, of any project. Each has its `project`, its `figure`, a `key`, a `text` and perhaps a `fault`.
const unsaved = new Set();
let queue = Promise.resolve();
const inTurn = (step) => (queue = queue.catch(() => {}).then(() => step()));
addEventListener("beforeunload", (event) => unsaved.size > 0 && event.preventDefault());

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
  const edits = () => [...unsaved].filter((edit) => edit.project === project);
  const fetchFigures = (change) => call("figures", { project }, { results, change });
  let found = await inTurn(fetchFigures);
  let charted = null;

  async function store(change, words) {
    found = await fetchFigures(change);
    const back = { before: change.after, after: change.before, at: change.at };
    offerUndo(words, () => inTurn(() => fetchFigures(back)).then(state.redraw));
  }

  async function saveEdit(edit) {
    if (!unsaved.has(edit)) return;
    const before = bare(edit.figure);
    const after = { ...before, [edit.key]: edit.text };
    const at = found.rows.findIndex((row) => isSame(row, before));
    try {
      const change = at < 0 && edit.fault ? { before: null, after, at: found.rows.length } : { before, after, at };
      await store(change, `The key figure “${after.name}” is changed.`);
      unsaved.delete(edit);
      for (const other of [edit, ...edits()]) if (isSame(other.figure, before)) Object.assign(other.figure, after);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      edit.fault = error.message;
      found = await fetchFigures().catch(() => found);
    }
    show();
  }

  function edit(figure, key, text) {
    for (const other of edits()) if (other.key === key && isSame(other.figure, figure)) unsaved.delete(other);
    if (text === figure[key]) return show();
    const made = { project, figure, key, text };
    unsaved.add(made);
    return inTurn(() => saveEdit(made));
  }

  const remove = (figure, at) => inTurn(async () => {
    await store({ before: bare(figure), after: null, at }, `The key figure “${figure.name}” is removed.`);
    show();
  });

  const add = () => inTurn(async () => {
    found = await fetchFigures();
    const names = ["My figure", ...found.rows.map((_, n) => `My figure ${n + 2}`)];
    const name = names.find((free) => !found.rows.some((row) => row.name === free));
    await store({ before: null, after: { name, formula: "0" }, at: found.rows.length }, `The key figure “${name}” is added.`);
    show();
  });

  function unsavedNote(failed) {
    const drop = () => {
      unsaved.delete(failed);
      show();
    };
    return h("div.caution.unsaved", { role: "alert" },
      h("p", null, `Not saved: the ${failed.key} of “${failed.figure.name}” as “${failed.text}”. ${failed.fault}`),
      h("div.row", null, button("Save it again", () => inTurn(() => saveEdit(failed))), button("Discard it", drop)));
  }

  function field(figure, n, key) {
    const waiting = edits().find((other) => other.key === key && isSame(other.figure, figure));
    const attributes = { value: waiting?.text ?? figure[key], "aria-label": `${key} ${n + 1}`, "aria-invalid": waiting?.fault && "true" };
    return committing(h(key === "name" ? "input" : "input.formula", attributes), (text) => edit(figure, key, text));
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
      edits().filter((each) => each.fault).map(unsavedNote),
      h("div.row", null, button("Add a key figure", add),
        h("span.hint", null, "Names and formulas can be changed in place. Empty a formula to see the numbers that it can use.")),
      withChart && barChart(labels, live, charted, choose))));
    paper.replaceChildren(onPaper(labels, live));
  }

  const paper = h("div");
  show();
  return [paper, holder];
}
