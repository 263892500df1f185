// The contracts, and the money that they are judged by.
import { button, capital, h, heading, words } from "../dom.js";
import { entry, oneOf } from "../form/entries.js";
import { fieldRow, modelForm } from "../form/rows.js";
import { model } from "../form/fields.js";
import { siteParties } from "../form/names.js";
import { notes, problemList } from "../problems.js";
import { at, change, freeName, go, keysAt } from "../state.js";
import { siteNames } from "./sites.js";

// The keys of a contract that stand under a heading of their own, where it has them.
const GROUPS = { "Heat on call": ["dispatch"], "Several sites": ["rationing", "sharing", "sites"], Clauses: ["clauses"] };
const PLAINLY = {
  dispatch: {
    labels: { site: "the site: it delivers as it likes", utility: "the utility: heat on call" },
    description: "On call, the site offers heat in each step, and the utility takes only what pays for it.",
  },
  rationing: {
    labels: { priority: "the site that stands first", price: "the cheapest in each step", proportion: "nobody: all are cut alike" },
    description: "Where the network cannot take all the heat, or cannot supply all.",
  },
  sharing: {
    labels: { shapley: "by what each adds (Shapley value)", nucleolus: "so that no group would leave (nucleolus)" },
    description: "Among the sites and the utility. A site's own terms may fix its share.",
  },
  sites: { label: "A site's own terms", description: "What differs for one site. All else holds for every site." },
};
const SAFEGUARDS = { exit_fee: "Add an exit fee", guarantee: "Add a guarantee for it", penalty_cap: "Cap the site's penalties" };
const OF_THE_ACCOUNTS = { start_year: { label: "First calendar year" }, inflation: {} };

const leaving = (keys) => Object.fromEntries(keys.map((key) => [key, null]));

// The clauses that share out the risk of a closure, each a click away.
function safeguards(name, contract) {
  const path = [...contract, "clauses"];
  const has = (type) => keysAt(...path).some((clause) => at([...path, clause, "type"]) === type);
  const fits = { exit_fee: true, guarantee: has("exit_fee"), penalty_cap: name === "Contractual" };
  const adder = (type) => button(SAFEGUARDS[type], () => change({ path: [...path, freeName(path, words(type))], value: { type } }));
  const open = Object.keys(SAFEGUARDS).filter((type) => fits[type] && !has(type));
  const about = "A site that closes owes the exit fee, but pays it only as far as a guarantee secures it. These are added as clauses.";
  return open.length > 0 && [h("h4", null, "If the site closes"), h("p.hint", null, about), h("div.row", null, open.map(adder))];
}

const contractForm = (path) => (name) => {
  const isGiven = (key) => at([...path, key]) !== undefined;
  const applies = (title, key) => key in model(name).fields && (title !== "Several sites" || siteNames().length > 0 || isGiven(key));
  const group = ([title, keys]) => {
    const own = keys.filter((key) => applies(title, key));
    return own.length > 0 && [h("h4", null, title), modelForm(name, path, own, PLAINLY)];
  };
  const ofOneSite = siteNames().length > 1 && !isGiven("site_share") ? ["site_share"] : [];
  const general = modelForm(name, path, null, leaving([...Object.values(GROUPS).flat(), ...ofOneSite]));
  return [general, Object.entries(GROUPS).map(group), safeguards(name, path)];
};

function closure() {
  const addScenario = async () => {
    const name = freeName(["scenarios"], "closure");
    const value = { site_closes: at(["economics", "years"]) > 1 ? 2 : 1 };
    if (await change({ path: ["scenarios", name], value })) go("scenarios", { at: JSON.stringify(["scenarios", name]) });
  };
  const about = "With a chance, a run also tells what each side can expect, and which exit fee would cover the utility.";
  return [
    h("h2", null, "If the site closes"),
    h("p.hint", null, about),
    modelForm("Economics", ["economics"], ["closure_hazard"]),
    h("div.row", null, button("Try a closure in one year, as a scenario", addScenario)),
  ];
}

function accounts() {
  const { finance } = model("Actor").fields;
  const label = (party) => `${party[1] ?? capital(party[0])}: tax and loans`;
  const row = (party) => fieldRow({ ...finance, description: null }, [...party, "finance"], label(party));
  return [
    h("h2", null, "Each party's financial case"),
    h("p.hint", null, "A party with tax and loans gets yearly accounts and its NPV after tax. They change no plan."),
    modelForm("Economics", ["economics"], Object.keys(OF_THE_ACCOUNTS), OF_THE_ACCOUNTS),
    [...siteParties(), ["utility"]].map(row),
  ];
}

export function contracts(now) {
  const panel = (field, path, pick) => entry(field, path, path.at(-1), pick, contractForm(path));
  const general = modelForm("Economics", ["economics"], null, leaving(["closure_hazard", ...Object.keys(OF_THE_ACCOUNTS)]));
  const money = [h("h2", null, "Money"), notes(["economics"], () => true), general];
  const rest = [h("h2", null, "The case"), modelForm("Case", [], ["name", "currency", "exchange_rates", "objective", "operation"])];
  return [
    heading("Contracts", "Each is solved by itself, and set beside the others. Fields with * are needed."),
    problemList(),
    h("div.columns", null,
      h("div", null, h("h2", null, "Contracts"), oneOf("contracts", now, "contract", panel)),
      h("div", null, money, closure(), accounts(), rest)),
  ];
}
