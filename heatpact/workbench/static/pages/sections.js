// The pages that are one section of the case each.
import { button, h, heading, tabs } from "../dom.js";
import { addEntry, entry, modelForm, pickedFrom } from "../form.js";
import { notes, problemList } from "../problems.js";
import { go, keysAt, state } from "../state.js";

function entries(section, now, noun) {
  const field = state.start.models.Case.fields[section].of;
  const name = pickedFrom([section], now);
  const pick = (entry) => go(section, { at: JSON.stringify([section, entry]) });
  const add = () => addEntry(field, [section], `Add a ${noun}`).then((path) => path && pick(path[1]));
  return [name && [tabs(keysAt(section), name, pick), entry(field, [section, name], name, pick)], h("div.row", null, button(`Add a ${noun}`, add))];
}

export function contracts(now) {
  const money = [h("h2", null, "Money"), notes(["economics"], () => true), modelForm("Economics", ["economics"])];
  const rest = [h("h2", null, "The case"), modelForm("Case", [], ["name", "currency", "exchange_rates", "objective", "operation"])];
  return [
    heading("Contracts", "Each is solved by itself, and set beside the others. Fields with * are needed."),
    problemList(),
    h("div.columns", null, h("div", null, h("h2", null, "Contracts"), entries("contracts", now, "contract")), h("div", null, money, rest)),
  ];
}

export function scenarios(now) {
  const help = "A change is named by its path, such as utility.components.gas_boilers.cost. For a value that moves over the years, choose the form “by year” at its own field.";
  return [heading("Scenarios", "Other futures or years, for a stress test or for the design of least regret."), problemList(), h("div.narrow", null, h("p.hint", null, help), entries("scenarios", now, "scenario"))];
}
