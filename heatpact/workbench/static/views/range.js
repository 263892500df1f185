// A slider over the bargaining range. The server reads the gains at each price off the range, and solves nothing.
import { chart } from "../charts.js";
import { button, drawn, h } from "../dom.js";
import { call, change, go, keysAt, place } from "../state.js";

const lineAt = (price) => ({ type: "line", x0: price, x1: price, y0: 0, y1: 1, yref: "paper", line: { width: 1.5 } });

export async function priceSlider(range, job) {
  const slider = h("input", { type: "range", min: range.low, max: range.high, step: 0.01, "aria-label": "Price" });
  slider.value = range.start;
  const { data, layout } = range.chart;
  const shapes = () => [...layout.shapes, lineAt(+slider.value)];
  const plot = chart(data, { ...layout, shapes: shapes() });

  // One request at a time. Where the slider has moved on meanwhile, the next one follows.
  const outcome = h("div");
  let isAsking = false;
  async function showOutcome() {
    if (isAsking) return;
    isAsking = true;
    const price = slider.value;
    const { cards, verdict } = await call("outcome", { result: job.name, price }).finally(() => (isAsking = false));
    outcome.replaceChildren(drawn("div.cards", cards), h("p.status", { id: "verdict" }, verdict));
    if (slider.value !== price && slider.isConnected) await showOutcome();
  }
  slider.oninput = () => {
    if (plot.layout) Plotly.relayout(plot, { shapes: shapes() });
    return showOutcome();
  };
  await showOutcome();

  const station = range.station === "station" ? [] : ["stations", range.station];
  const path = ["contracts", range.contract, ...station, `${range.price}_price`];
  const adopt = () => change({ path, value: +slider.value }).then(() => go("contracts", { at: JSON.stringify(path) }));
  const isOfThisCase = (job.case ?? place().case) === place().case && keysAt("contracts").includes(range.contract);
  const [headline, ...lines] = range.answer.split("\n");
  return [
    h("section.answer", null, h("h2", null, headline), lines.map((line) => h("p", null, line)), slider, outcome,
      !range.proven && h("p.note", null, "The search was cut short, so between the prices that were solved the site may have a better plan.")),
    plot,
    isOfThisCase && h("div.row", null, button("Put this price into the contract", adopt)),
  ];
}
