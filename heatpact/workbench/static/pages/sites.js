// Which site the pages System and Connection show, and how sites are added, renamed and removed.
import { ask, button, h, select } from "../dom.js";
import { isFree, renamer } from "../form/entries.js";
import { namesFor } from "../form/names.js";
import { faultsUnder } from "../problems.js";
import { change, go, keysAt, state } from "../state.js";

const lastShown = new WeakMap(); // by case

// In the order of the file, which is their priority.
export const siteNames = () => state.case.drawings.map(([name]) => name).filter((name) => name !== null);
export const firstStation = () => ({ network: namesFor({ names: ["network"] }, [])[0] ?? "", export_limit: 5, import_limit: 0 });

// The site on screen, as ["site"] or ["sites", name]: that which a path leads into, or else the one shown last.
export function siteAt(path) {
  const names = siteNames();
  if (!names.length) return ["site"];
  const name = [path[0] === "sites" && path[1], lastShown.get(state.case)].find((each) => names.includes(each)) ?? names[0];
  lastShown.set(state.case, name);
  return ["sites", name];
}

async function addSite(show) {
  const value = { grids: {}, components: {}, station: firstStation() };
  if (keysAt("sites").length) {
    const answers = await ask("Add a site", { label: "Name" });
    if (answers && isFree(["sites"], answers[0]) && (await change({ path: ["sites", answers[0]], value }))) show(answers[0]);
    return;
  }
  const title = "Add a second site. Each then goes by its name.";
  const answers = await ask(title, { label: "The present site" }, { label: "The new site" });
  if (!answers) return;
  const [present, added] = answers;
  // Renaming refuses a name that is taken or unfit, before anything is saved.
  const passing = `${present} and ${added}`;
  const adding = [{ path: ["sites", passing], value }, { path: ["sites", passing], name: added }];
  if (await change({ path: ["site"], first_site: present }, ...adding)) show(added);
}

export function siteBar(page, party) {
  const show = (name) => go(page, { at: JSON.stringify(["sites", name]) });
  const add = button("Add a site", () => addSite(show), ".quiet");
  if (party[0] !== "sites") return add;
  const options = siteNames().map((name) => [name, faultsUnder(["sites", name]).length ? `${name} ⚠` : name]);
  const before = siteNames()[siteNames().indexOf(party[1]) - 1];
  const moveUp = async () => (await change({ path: party, earlier: true })) && show(party[1]);
  return [
    h("label", null, "Site ", select(options, party[1], show, { "aria-label": "Site" })),
    renamer(party, show, "Rename this site"),
    before !== undefined && button(`Give it priority over ${before}`, moveUp, ".quiet"),
    options.length > 1 && button("Remove this site", () => change({ path: party }), ".quiet"),
    add,
  ];
}
