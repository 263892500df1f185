// Any grid, component or the exchange over time, in a form of the user's choice.
import { COLOURS, axis, chart, plain } from "../charts.js";
import { capital, h, select, words } from "../dom.js";
import { call } from "../state.js";

const EXCHANGE = "exchange";
const HOW_TO = "The first year. Drag to zoom, double-click to go back, and click a name to hide it. The camera saves a picture.";
const TRADED = { export: COLOURS.site, import: COLOURS.utility };
const MEASURES = { MW: "Flow", MWh: "Level", "°C": "Temperature" };
const measure = (unit) => `${MEASURES[unit] ?? (/^[A-Z]{3}\/MWh$/.test(unit) ? "Price" : "Value")}${unit ? ` (${unit})` : ""}`;

function subjects(plan) {
  const named = (section, key) => plan.flows.filter((flow) => flow[key])
    .map((flow) => [JSON.stringify([flow.party, section, flow[key]]), `${flow.party}: ${key} ${flow[key]}`]);
  const whole = plan.steps.export_mw ? [[EXCHANGE, plan.sites.length ? "The exchange of all sites" : "The exchange"]] : [];
  const ofSites = plan.sites.map((site) => [`${EXCHANGE} ${site}`, `The exchange of ${site}`]);
  return [...whole, ...ofSites, ...new Map([...named("grids", "grid"), ...named("components", "component")])];
}

function exchangeLines(plan, site) {
  const column = (name) => plan.steps[site ? `${site}.${name}` : name];
  const price = { name: "export price", unit: `${plan.currency}/MWh`, y: column("export_price"), colour: COLOURS.total };
  return [
    { name: "export", unit: "MW", y: column("export_mw"), colour: COLOURS.site },
    { name: "import", unit: "MW", y: column("import_mw"), sign: -1, colour: COLOURS.utility },
    ...(price.y?.some(Boolean) ? [price] : []),
  ];
}

// Each line has a name, a unit and values. What a grid gives off counts downwards.
async function linesOf(plan, query, subject) {
  if (subject.startsWith(EXCHANGE)) return exchangeLines(plan, subject.slice(EXCHANGE.length + 1));
  const [party, section, name] = JSON.parse(subject);
  const isGrid = section === "grids";
  const rows = plan.flows.flatMap((flow, n) => (flow.party === party && flow[isGrid ? "grid" : "component"] === name ? [n] : []));
  const { series } = await call("series", query, rows);
  return rows.map((row, n) => {
    const { component, quantity, unit, direction } = plan.flows[row];
    const label = isGrid ? `${component.replaceAll("_", " ")}, ${words(quantity)}` : words(quantity);
    const colour = plan.sites.length && party === "utility" ? undefined : TRADED[quantity]; // each site needs its own
    return { name: label, colour, unit, y: series[n], sign: isGrid && direction === "draws" ? -1 : 1 };
  });
}

const signed = (line) => line.y.map((value) => value * (line.sign ?? 1));

// Periods stand side by side, each named at its start. On a calendar, a line would run on through the weeks between them.
function timeAxis({ step, time, period }) {
  const starts = step.map((_, n) => n).filter((n) => n === 0 || period?.[n] !== period?.[n - 1]);
  if (starts.length === 1) return { x: time?.map((moment) => moment.slice(0, 16)) ?? step, xaxis: axis(time ? "Time" : "Step") };
  const ticks = {
    tickvals: starts.map((n) => step[n] - 0.5),
    ticktext: starts.map((n) => time?.[n].slice(0, 10) ?? `period ${period[n]}`),
    ticklabelposition: "outside right",
    ticks: "outside",
    range: [step[0] - 0.5, step.at(-1) + 0.5],
  };
  return { x: step, xaxis: axis(`${starts.length} periods, side by side`, ticks) };
}

function traces(plan, x, lines, form, units) {
  return lines.map((line) => {
    const pen = { shape: "hv", width: 1.3, color: line.colour };
    const trace = { name: plain(line.name), mode: "lines", yaxis: line.unit === units[0] ? "y" : "y2", line: pen };
    if (form === "Duration") {
      const order = line.y.map((_, n) => n).sort((a, b) => line.y[b] - line.y[a]);
      let hours = 0;
      const ends = order.map((n) => (hours += plan.steps.hours?.[n] ?? 1));
      return { ...trace, x: [0, ...ends], y: [...order, order.at(-1)].map((n) => line.y[n]) };
    }
    const isStacked = form === "Stacked" && line.unit === units[0];
    const stack = isStacked && { stackgroup: String(line.sign ?? 1), line: { ...trace.line, width: 0 } };
    const isFew = x.length <= 100 && isStacked && { type: "bar", marker: { color: line.colour }, mode: undefined, stackgroup: undefined };
    return { ...trace, x, y: signed(line), ...stack, ...isFew };
  });
}

function carpet(plan, lines, isExchange) {
  const perDay = Math.max(Math.round(24 / (plan.step_hours ?? 1)), 1);
  const fed = lines.filter((line) => line.unit === lines[0].unit && line.sign !== -1);
  const isGrid = lines.some((line) => line.sign === -1);
  const summed = isExchange ? lines.slice(0, 2) : isGrid ? fed : fed.slice(0, 1);
  const values = summed.map(signed).reduce((sum, y) => sum.map((value, n) => value + y[n]));
  const z = Array.from({ length: perDay }, (_, hour) => values.filter((_, n) => n % perDay === hour));
  const scale = isExchange ? { zmid: 0, colorscale: [[0, COLOURS.utility], [0.5, "white"], [1, COLOURS.site]] } : { colorscale: "Cividis" };
  const title = isExchange ? "export less import" : summed.length > 1 ? "fed in" : summed[0].name;
  const colorbar = { title: { text: plain(`${capital(title)} (${summed[0].unit})`), side: "right" } };
  const trace = { type: "heatmap", z, x0: 1, dy: 24 / perDay, y0: 12 / perDay, colorbar, ...scale };
  return chart([trace], { xaxis: axis("Day"), yaxis: axis("Time since the day's first step (h)") });
}

export async function behaviour(plan, query, now, open) {
  const options = subjects(plan);
  const subject = options.some(([option]) => option === now.show) ? now.show : options[0][0];
  const form = now.form ?? (subject.includes('"components"') ? "Lines" : "Stacked");
  const all = await linesOf(plan, query, subject);
  const units = [...new Set(all.map((line) => line.unit))].slice(0, 2);
  const lines = all.filter((line) => units.includes(line.unit));
  const { x, xaxis } = timeAxis(plan.steps);
  const beside = { overlaying: "y", side: "right", showgrid: false, rangemode: "tozero", tickmode: "auto" };
  const layout = {
    xaxis: form === "Duration" ? axis("Time at or above the value (h a year)") : xaxis,
    yaxis: axis(measure(units[0]), { rangemode: "tozero" }),
    yaxis2: units[1] && axis(measure(units[1]), beside),
    hovermode: "x unified", barmode: "relative", bargap: 0.05, showlegend: true, height: 420,
  };
  if (!units[1]) delete layout.yaxis2;
  return [
    h("h2.printed", null, `${new Map(options).get(subject)}, in the first year (${form.toLowerCase()})`),
    h("div.row", null, select(options, subject, (show) => open({ show }), { "aria-label": "What to show" }),
      select(["Stacked", "Lines", "Duration", "Carpet"], form, (chosen) => open({ form: chosen }), { "aria-label": "Form of the chart" }),
      h("span.hint", null, HOW_TO)),
    form === "Carpet" ? carpet(plan, lines, subject.startsWith(EXCHANGE)) : chart(traces(plan, x, lines, form, units), layout),
  ];
}
