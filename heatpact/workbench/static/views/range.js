// A slider over the bargaining range. Each of the site's plans is a straight piece of both NPVs, so nothing is solved again.
import { COLOURS, axis, chart } from "../charts.js";
import { button, h, number } from "../dom.js";
import { change, go, keysAt, place } from "../state.js";

const PARTIES = ["site", "utility"];

// The outcomes of all stretches that hold this price: two at a jump, with the one that is better for the utility first.
function outcomesAt(curve, price) {
  const found = [];
  for (let n = 0; n + 1 < curve.price.length; n += 2) {
    const [from, to] = curve.price.slice(n, n + 2);
    const along = (key) => curve[key][n] + (to > from ? ((curve[key][n + 1] - curve[key][n]) * (price - from)) / (to - from) : 0);
    const doubt = curve.utility_npv_doubt?.[n] ?? 0; // older ranges have no such column
    if (from - 1e-6 <= price && price <= to + 1e-6) found.push({ site: along("site_npv"), utility: along("utility_npv"), mwh: along("mwh"), doubt });
  }
  return found.sort((a, b) => b.utility - a.utility);
}

// A price that the range states has been run, and the run counts.
function outcomeAt(found, price) {
  const run = Object.values(found.at).find((figure) => figure && Math.abs(figure.price - price) < 1e-6);
  if (run) return { site: run.site_npv, utility: run.utility_npv, mwh: run.mwh, doubt: 0 };
  const [best, ...others] = outcomesAt(found.curve, price);
  return best && { ...best, isJump: others.some((other) => best.utility - other.utility >= 1) };
}

function verdict(own, found) {
  if (!own) return "This price was not searched.";
  if (found.answer.startsWith("No answer yet")) return "These figures are from an unfinished search. Only a run can tell who gains at this price.";
  if (own.isJump) return "The site is indifferent between two plans at this price, and a run may give either. Sign a cent above or below.";
  if (own.mwh < 1e-6) return `The site does not ${found.price} at this price.`;
  if (own.doubt > Math.abs(own.utility) && own.site >= -0.005) return "Only a run can tell whether the utility gains at this price.";
  const losers = PARTIES.filter((party) => own[party] < -0.005);
  return losers.length ? `No deal at this price: the ${losers.join(" and the ")} would lose.` : "Both can sign at this price.";
}

export function priceSlider(found, job) {
  const { curve, zones } = found;
  const telling = zones.at(-1)?.[1] ?? found.payment?.price ?? found.site_floor ?? found.site_ceiling;
  const top = telling == null ? found.high : Math.min(found.high, Math.ceil(found.low + 1.4 * (telling - found.low) + 5));
  const [first, ...rest] = found.answer.split("\n");
  const slider = h("input", { type: "range", min: found.low, max: top, step: 0.01, "aria-label": "Price" });
  const [cards, words] = [h("div.cards"), h("p.status", { id: "verdict" })];
  slider.value = found.nash_price ?? telling ?? (found.low + top) / 2;
  const band = ([x0, x1]) => ({ type: "rect", x0, x1, y0: 0, y1: 1, yref: "paper", fillcolor: "#cdeadf", line: { width: 0 }, layer: "below" });
  const shapes = () => [...zones.map(band), { type: "line", x0: +slider.value, x1: +slider.value, y0: 0, y1: 1, yref: "paper", line: { width: 1.5 } }];
  const ends = [...curve.price.filter((own) => own <= top), top].map((own) => outcomeAt(found, own)).filter(Boolean).flatMap((own) => [own.site, own.utility, 0]);
  const margin = 0.05 * (Math.max(...ends) - Math.min(...ends)) || 1;
  const line = (party) => ({ name: party, x: curve.price, y: curve[`${party}_npv`], mode: "lines", line: { color: COLOURS[party], width: 2.5 } });
  const plot = chart(PARTIES.map(line), {
    xaxis: axis(`${found.price} price, EUR/MWh. Both gain in the green.`, { range: [found.low, top] }),
    yaxis: axis("NPV, EUR", { range: [Math.min(...ends) - margin, Math.max(...ends) + margin] }),
    shapes: shapes(), height: 330,
  });
  const card = (title, figure, party) => h("div.card", null, party && h("span.dot", { style: `background: ${COLOURS[party]}` }), title, h("strong", null, figure));
  slider.oninput = () => {
    const own = outcomeAt(found, +slider.value);
    const doubt = (party) => (party === "utility" && own?.doubt >= 1 ? ` ± ${number(+own.doubt.toPrecision(2))}` : "");
    const gain = (party) => card(`The ${party} gains`, `${number(own && Math.round(own[party]))}${doubt(party)} EUR`, party);
    cards.replaceChildren(card("Price", `${(+slider.value).toFixed(2)} EUR/MWh`), ...PARTIES.map(gain), card("Heat", `${number(own?.mwh)} MWh/a`));
    words.textContent = verdict(own, found);
    if (plot.layout) Plotly.relayout(plot, { shapes: shapes() });
  };
  slider.oninput();
  const path = ["contracts", found.contract, ...(found.station === "station" ? [] : ["stations", found.station]), `${found.price}_price`];
  const adopt = () => change({ path, value: +slider.value }).then(() => go("contracts", { at: JSON.stringify(path) }));
  const fits = (job.case ?? place().case) === place().case && keysAt("contracts").includes(found.contract);
  return [
    h("section.answer", null, h("h2", null, first), rest.map((own) => h("p", null, own)), slider, cards, words,
      !found.proven && h("p.note", null, "The search was cut short, so between the prices that were solved the site may have a better plan.")),
    plot,
    fits && h("div.row", null, button("Put this price into the contract", adopt)),
  ];
}
