// A plan's system: the schematic with what is built, each part's figures, and the energy flows.
import { drawn, h, select, table, words } from "../dom.js";
import { clickable } from "../drawing.js";
import { link } from "../state.js";

function partPanel(plan, path, now, isCurrent) {
  const [party, section, name] = path;
  const isOf = (row) => row.party === party && row[section === "grids" ? "grid" : "component"] === name;
  const alone = (row) => (row.reference_size == null ? [] : [["Without a deal", row.reference_size, row.unit]]);
  const sizes = plan.sizes.filter(isOf).flatMap((row) => [["Built", row.size, row.unit], ...alone(row)]);
  const label = (flow) => (section === "grids" ? `${flow.component}, ${words(flow.quantity)}` : words(flow.quantity));
  const flows = plan.flows.filter((flow) => isOf(flow) && flow.mwh != null).map((flow) => [label(flow), flow.mwh, "MWh/a"]);
  const show = JSON.stringify(path);
  return h("div.panel", null, h("h3", null, name), table([], [...sizes, ...flows], 1),
    h("div.row", null,
      h("a", { href: link("results", { ...now, view: "Behaviour", show }) }, "Show it over time"),
      isCurrent && h("a", { href: link("system", { at: show }) }, "Change it")));
}

export function systemView(plan, now, open, found) {
  const site = plan.sites.includes(now.site) ? now.site : plan.sites[0];
  const isShown = (party) => !site || [site, "utility"].includes(party);
  const sizes = plan.sizes.filter((row) => isShown(row.party));
  const built = sizes.length > 0 && table(["Investment", "Size", ""], sizes.map((row) => [row.component, row.size, row.unit]), 1);
  if (!plan.schematics) return [h("p", null, "The case that was solved is not known, so there is no schematic."), built];

  // A drawing calls its one site "site", and the tables call each by its name.
  const renamed = (path, from, to) => path && [path[0] === from ? to : path[0], ...path.slice(1)];
  const asked = now.show?.startsWith("[") && JSON.parse(now.show);
  const chosen = asked && isShown(asked[0]) ? asked : null;
  const choose = (path) => open({ show: JSON.stringify(renamed(path, "site", site ?? "site")) });
  const drawing = clickable(plan.schematics[site] ?? Object.values(plan.schematics)[0], renamed(chosen, site, "site"), choose);
  const side = chosen
    ? partPanel(plan, chosen, now, found.standing.case === now.case)
    : h("div.panel", null, h("p.hint.on-screen", null, "Click a component or a grid for its figures."), built);
  const title = (party) => (plan.sites.includes(party) ? `The energy flows of “${party}”` : `The ${party}'s energy flows`);
  const sankeys = Object.entries(plan.sankeys).filter(([party, sankey]) => sankey && isShown(party));
  return [
    site && h("div.row", null, "Site", select(plan.sites, site, (name) => open({ site: name, show: null }), { "aria-label": "Site" })),
    site && h("h2.printed", null, `“${site}” and the utility`),
    h("div.built", null, drawing, side),
    sankeys.map(([party, sankey]) => h("figure", null, h("h3", null, `${title(party)} in a year`), drawn("div.narrow", sankey))),
  ];
}
