import { ask, button, capital, h, heading, say, words } from "../dom.js";
import { clickable, draggable, pathOf } from "../drawing.js";
import { addEntry, entry, isFree } from "../form/entries.js";
import { fieldRow, modelForm } from "../form/rows.js";
import { gridsOf, partyAt } from "../form/names.js";
import { faultsUnder, notes, problemList } from "../problems.js";
import { at, change, go, link, readAt, state } from "../state.js";
import { siteAt, siteBar, siteNames } from "./sites.js";

const COMMON = ["demand", "waste_heat", "market", "source", "boiler", "chp", "heat_pump", "heat_exchanger", "cooler", "storage", "pipe"];
const LEAD = "Drag a type onto a grid to add it, or a component onto a grid to connect it. Click either to edit it. "
  + "Dashed boxes are investments.";
let isJustChosen = false;

const fieldsOf = (section) => state.start.models.Actor.fields[section];
const keysOf = (type) => state.start.models[fieldsOf("components").of.models[type]]?.fields ?? {};
// A converter's port holds any number of grids, each with its ratio.
const wired = (type, port, grid, held) => (keysOf(type)[port].by_grid ? { [grid]: 1, ...held } : grid);
// The drawing knows only "site" and "utility".
const partyOf = (drawn, site) => (drawn === "utility" ? ["utility"] : site);
const titleOf = (party) => (party[0] === "sites" ? party[1] : party[0]);

function choose(path) {
  isJustChosen = true;
  const before = location.hash;
  go("system", { at: JSON.stringify(path) });
  if (location.hash === before) state.redraw();
}

// The keys of this type of component that could name this grid.
function portsFor(type, party, grid) {
  const fields = keysOf(type);
  const carrier = at([...party, "grids", grid, "carrier"]) ?? "heat";
  const takesOneGrid = (key) => fields[key].kind === "name" && fields[key].carriers;
  const fits = (key) => fields[key].by_grid || (takesOneGrid(key) && gridsOf(party, fields[key].carriers).includes(grid));
  const isOfTheCarrier = (key) => fields[key].carriers?.length > 0 || !["heat", "cold"].includes(carrier);
  const isLikely = (key) => isOfTheCarrier(key) && (key === "power") === (carrier === "electricity");
  return Object.keys(fields).filter(fits).sort((a, b) => isLikely(b) - isLikely(a) || fields[b].required - fields[a].required);
}

const portQuestion = (ports, grid) => ({ label: `${grid} is its`, options: ports.map((port) => [port, words(port)]) });

async function addComponent(type, site, { party, grid } = {}) {
  const ports = grid === undefined ? [] : portsFor(type, partyOf(party, site), grid);
  const whose = { label: "Party", options: [["site", titleOf(site)], ["utility", "utility"]], value: party };
  const answers = await ask(`Add a ${words(type)}`, { label: "Name" }, ports.length ? portQuestion(ports, grid) : whose);
  if (!answers) return;
  const [name, second] = answers;
  const listing = [...partyOf(ports.length ? party : second, site), "components"];
  const value = { type, ...(ports.length ? { [second]: wired(type, second, grid) } : {}) };
  if (isFree(listing, name) && (await change({ path: [...listing, name], value }))) choose([...listing, name]);
}

async function connect(path, site, { party, grid }) {
  if (grid === undefined) return;
  if ((party === "utility") !== (path[0] === "utility")) {
    return say("A component is connected to its own party's grids. Heat passes between the two at the station.");
  }
  const type = at([...path, "type"]);
  const ports = portsFor(type, partyOf(party, site), grid);
  if (!ports.length) return say(`${path.at(-1)} has no connection that fits the grid ${grid}.`);
  const answers = await ask(`Connect ${path.at(-1)}`, portQuestion(ports, grid));
  if (!answers) return;
  const port = [...path, answers[0]];
  if (await change({ path: port, value: wired(type, answers[0], grid, await readAt(port)) })) choose(path);
}

function palette(site) {
  const chip = (type) => {
    const element = button(words(type), () => addComponent(type, site));
    return draggable(element, words(type), (target) => addComponent(type, site, target));
  };
  const addRarer = async () => {
    const rarer = Object.keys(fieldsOf("components").of.models).filter((type) => !COMMON.includes(type));
    const answers = await ask("Add a component", { label: "Type", options: rarer.map((type) => [type, words(type)]) });
    if (answers) await addComponent(answers[0], site);
  };
  return h("div.palette", { role: "group", "aria-label": "Add a component" }, COMMON.map(chip), button("Other types", addRarer));
}

function partyPanel(party) {
  const addGrid = async () => {
    const title = `Add a grid to ${party[0] === "sites" ? party[1] : `the ${party[0]}`}`;
    const path = await addEntry(fieldsOf("grids").of, [...party, "grids"], title, { carrier: "heat" });
    if (path) choose(path);
  };
  const others = Object.keys(state.start.models.Actor.fields).filter((key) => !["grids", "components", "rules", "finance"].includes(key));
  const isShownElsewhere = (key) => Object.hasOwn(state.start.models.Site.fields, key);
  const accounts = h("p.hint", null, "Its tax and loans stand under ", h("a", { href: link("contracts") }, "Contracts"), ".");
  const title = h("h3", null, party[0] === "sites" ? party[1] : capital(party[0]));
  return h("div.panel", null, h("div.head", null, title, button("Add a grid", addGrid)), notes(party, isShownElsewhere),
    fieldRow(fieldsOf("rules"), [...party, "rules"]), modelForm("Actor", party, others), accounts);
}

function side(path, site, drawing) {
  const party = partyAt(path);
  const [section, name] = path.slice(party.length);
  const parties = () => [site, ["utility"]].map(partyPanel);
  if (name === undefined || !["grids", "components"].includes(section)) return parties();
  const own = [...party, section, name];
  const back = h("p", null, h("a", { href: link("system") }, "Both parties' settings"));
  if (at(own) !== undefined) return [entry(fieldsOf(section).of, own, name, (renamed) => choose([...party, section, renamed])), back];
  if (!drawing.querySelector(".chosen")) return parties();
  const connection = h("a", { href: link("connection") }, "connection");
  return [h("div.panel", null, h("h3", { tabindex: -1 }, name), "It belongs to the ", connection, "."), back];
}

// Choosing a part leads into its form, which may stand below the drawing. Escape leads back.
function formColumn(content, drawing) {
  const back = (event) => event.key === "Escape" && drawing.querySelector('[tabindex="0"]')?.focus();
  const scrolled = document.querySelector(".drawing > .forms")?.scrollTop ?? 0;
  const column = h("div.forms", { onkeydown: back }, content);
  requestAnimationFrame(() => {
    if (!column.isConnected) return;
    if (!isJustChosen) column.scrollTop = scrolled;
    else if (!column.contains(document.activeElement)) column.querySelector("h3[tabindex]")?.focus();
    isJustChosen = false;
  });
  return column;
}

// Results call a site by its name alone.
function pathIn(now) {
  const path = JSON.parse(now.at ?? "[]");
  const name = path[0] === "site" && siteNames().length === 1 ? siteNames()[0] : path[0];
  return siteNames().includes(name) && path.length === 3 && !siteNames().includes(path[1]) ? ["sites", name, ...path.slice(1)] : path;
}

export function system(now) {
  const path = pathIn(now);
  const site = siteAt(path);
  const inTheCase = ([party, ...rest]) => [...partyOf(party, site), ...rest];
  const inTheDrawing = path[0] === "sites" ? ["site", ...path.slice(2, 4)] : path.slice(0, 3);
  const [, markup] = state.case.drawings.find(([name]) => name === (site[1] ?? null));
  const drawing = clickable(markup, inTheDrawing, (chosen) => choose(inTheCase(chosen)));
  for (const part of drawing.querySelectorAll("[data-party]")) {
    const partPath = inTheCase(pathOf(part.dataset));
    part.classList.toggle("faulty", faultsUnder(partPath).length > 0);
    if (part.dataset.component && at(partPath)) draggable(part, partPath.at(-1), (target) => connect(partPath, site, target));
  }
  const keys = h("p.hint.keys", null, "By keyboard: the arrows move within the drawing, Enter opens a form, and Escape leads back.");
  return [
    heading("System", LEAD),
    h("div.row.sites", null, siteBar("system", site)),
    site[0] === "sites" && h("h2.printed", null, `“${site[1]}” and the utility`),
    problemList(),
    h("div.columns.drawing", null, h("div", null, palette(site), drawing, keys), formColumn(side(path, site, drawing), drawing)),
  ];
}
