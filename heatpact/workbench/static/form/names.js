// The names that a key may refer to.
import { at, keysAt, startsWith } from "../state.js";
import { meant, notesAt } from "./fields.js";

// A party is ["utility"], ["site"] or ["sites", name].
export const siteParties = () => (keysAt("sites").length ? keysAt("sites").map((name) => ["sites", name]) : [["site"]]);
export const connectionOf = (party) => (party[0] === "sites" ? party : []);
export const partyAt = (path) => (path[0] === "sites" ? path.slice(0, 2) : [path[0] === "utility" ? "utility" : "site"]);

// A contract's terms are about all sites, unless they are those for one.
function partiesAt(path) {
  if (path[0] !== "contracts") return [partyAt(path)];
  return path[2] === "sites" && path.length > 3 ? [["sites", path[3]]] : siteParties();
}

// Pairs of name and content. Within a scenario, what that adds counts too.
function entriesOf(listing, from = []) {
  const added = from[0] === "scenarios" ? keysAt("scenarios", from[1], "add").map((key) => ["scenarios", from[1], "add", key]) : [];
  const isListed = (means = []) => means.length === listing.length + 1 && startsWith(means, listing);
  const paths = [...keysAt(...listing).map((name) => [...listing, name]), ...added.filter((path) => isListed(notesAt(path).means))];
  return paths.map((path) => [meant(path).at(-1), at(path)]);
}

const namesIn = (listing, from) => entriesOf(listing, from).map(([name]) => name);

export function stationsOf(party, from) {
  if (party[0] === "utility") return [];
  const first = at([...connectionOf(party), "station"]) === undefined ? [] : ["station"];
  return [...first, ...namesIn([...connectionOf(party), "stations"], from)];
}

function ownGrids(party, carriers, from) {
  const fits = ([, grid]) => !carriers.length || carriers.includes(grid?.carrier);
  return entriesOf([...party, "grids"], from).filter(fits).map(([name]) => name);
}

export const gridsOf = (party, carriers = [], from = []) => [...ownGrids(party, carriers, from), ...stationsOf(party, from)];

export function namesFor({ names = ["series"], carriers = [] }, path) {
  const isOfVariants = meant(path).at(-2) === "variants"; // they lead to the station, so it is not among them
  const ofKind = (party) => ({
    series: () => namesIn(["series"], path),
    site: () => namesIn(["sites"], path),
    network: () => ownGrids(["utility"], ["heat", "cold"], path),
    "utility component": () => namesIn(["utility", "components"], path),
    grid: () => (isOfVariants ? ownGrids(party, ["heat", "cold"], path) : gridsOf(party, carriers, path)),
    component: () => namesIn([...party, "components"], path),
    rule: () => namesIn([...party, "rules"], path),
    station: () => stationsOf(party, path),
  });
  return [...new Set(partiesAt(meant(path)).flatMap((party) => names.flatMap((kind) => ofKind(party)[kind]())))];
}
