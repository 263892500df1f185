// A slider over the bargaining range. The server reads the gains at each price off the range, and solves nothing.
import { chart, plotlyLoaded } from "../charts.js";
import { button, drawn, h } from "../dom.js";
import { Refusal, call, change, go, place, saved } from "../state.js";

const UNPROVEN = "The search is not proven, so between the prices that were solved the site may have a better plan.";
const lineAt = (price) => ({ type: "line", x0: price, x1: price, y0: 0, y1: 1, yref: "paper", line: { width: 1.5 } });
const whereOf = ({ station }) => (station ? ` at “${station}”` : "");
const typedPrices = new Map(); // by project and result, so that they outlast a redraw

// It asks first where more than a number is lost, or where the range is not that of the open case.
function adoption(job, range, price) {
  const question = h("div", { role: "alert" });
  const put = async ({ path, value }) => {
    if (await change({ path, value })) go("contracts", { at: JSON.stringify(path) });
  };
  const adopt = async () => {
    await saved();
    const found = await call("adoption", { result: job.name, price: price() });
    if (!found.doubts.length) return put(found);
    const keep = button("Keep it", () => question.replaceChildren());
    question.replaceChildren(h("div.caution", { id: "replacing" },
      found.doubts.map((doubt) => h("p", null, doubt)),
      h("p", null, `In ${place().case}, the ${range.price} price of “${range.contract}”${whereOf(range)} is now:`),
      h("pre", null, found.replaced || "not set"),
      h("div.row", null, button(`Replace it by ${found.value} ${range.currency}/MWh`, () => put(found), ".primary"), keep)));
    keep.focus();
  };
  return { question, adopt: button("Put this price into the contract", adopt) };
}

export async function priceSlider(range, job) {
  const key = JSON.stringify([place().project, job.name]);
  const label = `Price, ${range.currency}/MWh`;
  const typed = h("input.price", { value: typedPrices.get(key) ?? range.start.toFixed(2), inputmode: "decimal", "aria-label": label });
  const slider = h("input", { type: "range", min: range.low, max: range.high, step: 0.01, "aria-label": "Price" });
  const { data, layout } = range.chart;
  const outcome = h("div", { "aria-live": "polite" });
  let [price, isAsking, plot] = [range.start, false, null];
  const shapes = () => [...layout.shapes, ...(price >= range.low && price <= range.high ? [lineAt(price)] : [])];

  // One request at a time. Where the price has moved on meanwhile, the next one follows.
  async function showOutcome() {
    typedPrices.set(key, typed.value);
    if (isAsking) return;
    isAsking = true;
    const asked = typed.value;
    try {
      const found = await call("outcome", { result: job.name, price: asked });
      price = found.price;
      if (asked === typed.value) slider.value = price;
      outcome.replaceChildren(drawn("div.cards", found.cards), h("p.status", { id: "verdict" }, found.verdict));
      if (plot?.layout) Plotly.relayout(plot, { shapes: shapes() });
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      outcome.replaceChildren(h("p.fault", null, error.message));
    } finally {
      isAsking = false;
    }
    if (asked !== typed.value) await showOutcome();
  }
  await Promise.all([showOutcome(), plotlyLoaded()]);
  plot = chart(data, { ...layout, shapes: shapes() });

  const { question, adopt } = adoption(job, range, () => typed.value);
  typed.oninput = () => {
    question.replaceChildren();
    return showOutcome();
  };
  slider.oninput = () => {
    typed.value = slider.value;
    return typed.oninput();
  };
  const solve = async () => go("run", await call("solve-at", { result: job.name }, { price: typed.value }));
  const where = whereOf(range);
  const [headline, ...lines] = range.answer.split("\n");
  return [
    h("section.answer", null,
      h("p.subject", null, `The ${range.price} price of “${range.contract}”${where}`),
      h("h2", null, headline),
      lines.map((line) => h("p", null, line)),
      h("div.row.pricing", null, slider, h("label", null, typed, ` ${range.currency}/MWh`)),
      outcome,
      !range.proven && h("p.note", null, UNPROVEN),
      h("div.row", null, range.has_case && button("Solve at this price", solve), adopt),
      question),
    plot,
  ];
}
