import { ask, button, h, heading, number, say, select, table, tabs } from "../dom.js";
import { isFree, renamer } from "../form/entries.js";
import { modelForm, remover } from "../form/rows.js";
import { connectionOf, stationsOf } from "../form/names.js";
import { notes, problemList } from "../problems.js";
import { at, call, change, currency, go, keysAt, state } from "../state.js";
import { firstStation, siteAt, siteBar } from "./sites.js";

const STEPS = {
  "1 Network": ["Which of the utility's networks is the site connected to, and at which line?", ["network", "return_feed"]],
  "2 Directions": [
    "How much heat may pass each way? Export is from the site to the utility, and 0 shuts a direction.",
    ["export_limit", "import_limit", "availability", "outages"],
  ],
  "3 Temperatures": ["What the temperatures allow, before anything is solved."],
  "4 Candidates": [
    "Each of the site's grids gets these candidates for each direction, and a run chooses among them. "
      + "Leave them out if you have drawn your own.",
    ["variants"],
  ],
  "5 Costs": ["What the station costs the site.", ["invest", "flow_cost", "loss", "pump"]],
};
const TITLES = Object.keys(STEPS);

const stationPath = (site, station) => [...connectionOf(site), ...(station === "station" ? [station] : ["stations", station])];

function propose(site, path) {
  const power = keysAt(...site, "grids").find((name) => at([...site, "grids", name, "carrier"]) === "electricity");
  const perKw = (euros) => `${euros * (state.start.roughly[currency()] ?? 1)} ${currency()}/kW`; // a figure to begin with
  const exchanger = { approach: 3, invest: { max: "5 MW", per_unit: perKw(50) } };
  const pump = power && { heat_pump: { power, carnot_share: 0.5, invest: { max: "5 MW", per_unit: perKw(700) } } };
  return change({ path: [...path, "variants"], value: { exchanger, ...pump } });
}

async function possible(site, station) {
  if (state.case.problems.length) return h("p", null, "Mend the case's faults first.");
  const isHere = (candidate) => candidate.station === station && (candidate.site ?? site[1]) === site[1];
  const candidates = (await call("variants")).rows.filter(isHere);
  if (!candidates.length) return h("p", null, "The site has no heat or cold grid yet.");
  const row = ({ variant, direction, possible: isPossible, why, year, hours, min_cop: least, max_cop: most }) => {
    const cop = least == null ? "" : [...new Set([least, most].map(number))].join(" to ");
    return [variant, direction, isPossible ? h("b", null, "yes") : "no", why, year, hours, cop];
  };
  return table(["Variant", "Direction", "Possible", "Why", "From year", "Hours a year", "COP"], candidates.map(row), 4);
}

function stationBar(site, name, open) {
  const add = async () => {
    const answers = await ask("Add a delivery point", { label: "Name" });
    if (!answers || !isFree([...connectionOf(site), "stations"], answers[0])) return;
    if (answers[0] === "station") return say("That is the first delivery point's name.");
    if (await change({ path: stationPath(site, answers[0]), value: firstStation() })) open(answers[0], TITLES[0]);
  };
  const path = stationPath(site, name);
  const own = name !== "station" && [renamer(path, open), remover(path)];
  const points = select([...new Set(["station", ...stationsOf(site)])], name, open, { "aria-label": "Delivery point" });
  return h("div.row", null, h("label", null, "Delivery point ", points), own, button("Add another", add, ".quiet"));
}

export async function connection(now) {
  const asked = JSON.parse(now.at ?? "[]");
  const site = siteAt(asked);
  const within = asked.slice(connectionOf(site).length);
  const name = within[0] === "stations" && stationsOf(site).includes(within[1]) ? within[1] : "station";
  const path = stationPath(site, name);
  const step = TITLES.includes(now.step) ? now.step : (TITLES.find((title) => STEPS[title][1]?.includes(asked[path.length])) ?? TITLES[0]);
  const open = (station, title = step) => go("connection", { at: JSON.stringify(stationPath(site, station)), step: title });
  const head = [
    heading("Connection", "Five steps from the network to the costs."),
    h("div.row.sites", null, siteBar("connection", site)),
    h("h2.printed", null, [site[1], name, step].filter(Boolean).join(": ")),
    problemList(),
  ];
  if (at(path) === undefined) {
    const lack = site[0] === "sites" ? "This site needs a station." : "This case has no station, so each party is planned alone.";
    return [head, h("p", null, lack), button("Add a station", () => change({ path, value: firstStation() }), ".primary")];
  }
  const [question, keys] = STEPS[step];
  const next = TITLES[TITLES.indexOf(step) + 1];
  const mayPropose = keys?.includes("variants") && !at([...path, "variants"]);
  return [
    head,
    stationBar(site, name, open),
    tabs(TITLES, step, (title) => open(name, title)),
    h("p", null, question),
    notes(path, (key) => Object.hasOwn(state.start.models.Station.fields, key)),
    keys ? h("div.narrow", null, modelForm("Station", path, keys)) : await possible(site, name),
    h("div.row", null, mayPropose && button("Propose candidates, at round prices", () => propose(site, path)),
      button(next ? "Next" : "On to the contracts", () => (next ? open(name, next) : go("contracts")), ".primary")),
  ];
}
