// A first estimate from a few plain questions. The server reads the answers, and writes the case.
import { button, h, heading, labelled, select } from "../dom.js";
import { call, go } from "../state.js";

const KEY = "answers";
const typed = JSON.parse(sessionStorage.getItem(KEY) ?? "{}");
let checks = 0;

function keep(key, text) {
  typed[key] = text;
  sessionStorage.setItem(KEY, JSON.stringify(typed));
}

function control(key, { options = [], unit, default: assumed }) {
  const attributes = { "data-key": key, "aria-describedby": `${key}-note ${key}-hint` };
  if (options.length) return select(options, Number(typed[key] ?? assumed), (value) => keep(key, String(value)), attributes);
  const oninput = (event) => keep(key, event.target.value);
  const input = h("input", { ...attributes, value: typed[key] ?? "", placeholder: assumed, autocomplete: "off", oninput });
  return h("div.control", null, input, unit && h("span.unit", null, unit));
}

function row([key, question]) {
  const isNeeded = question.default == null && !question.is_optional;
  const label = isNeeded ? h("span.required", null, question.label) : question.label;
  const [note, hint] = [h("p.note", { id: `${key}-note`, "aria-live": "polite" }), h("p.hint", { id: `${key}-hint` }, question.hint)];
  return labelled(label, control(key, question), hint, note);
}

// In place, so that the user can type on. A question that is still open is no fault until the answer is asked for.
function showNotes(form, { faults, read }, isAsked) {
  for (const input of form.querySelectorAll("[data-key]")) {
    const { key } = input.dataset;
    const isGiven = Boolean(typed[key]?.trim());
    const fault = (isGiven || isAsked) && faults[key];
    const isPlain = !read[key] || (isGiven && input.matches("select"));
    const note = form.querySelector(`#${key}-note`);
    note.textContent = fault || (isPlain ? "" : `${isGiven ? "Read as" : "Assumed:"} ${read[key]}`);
    note.className = fault ? "note fault" : "note";
    input.ariaInvalid = String(Boolean(fault));
  }
}

export async function questions() {
  const [{ groups, assumptions, name }, first] = await Promise.all([call("estimate"), call("estimate-check", {}, typed)]);
  let isAsked = false;
  const check = async () => {
    const number = ++checks;
    const found = await call("estimate-check", {}, typed);
    if (number === checks) showNotes(form, found, isAsked);
  };
  const answer = async () => {
    isAsked = true;
    const made = await call("estimate", {}, typed);
    showNotes(form, made, isAsked);
    if (!made.project) return form.querySelector("[aria-invalid=true]").focus();
    const where = { project: made.project, case: made.case };
    const { result } = await call("jobs", where, { command: "run", options: {} });
    if (form.isConnected) go("results", { ...where, result });
  };
  const asking = button("Show the answer", answer, ".primary");
  const group = ([title, asked]) => h("fieldset", null, h("legend", null, title), Object.entries(asked).map(row));
  const form = h("div.narrow.questions", { onchange: check },
    Object.entries(groups).map(group),
    h("fieldset", null,
      h("legend", null, "What else is assumed"),
      h("p", null, "These are round figures, and no quotations. You can change each of them afterwards."),
      h("ul", null, assumptions.map((sentence) => h("li", null, sentence)))),
    row(["name", { label: "What shall the project be called?", default: name }]),
    h("div.row", null, asking));
  form.addEventListener("keydown", (event) => event.key === "Enter" && event.target.matches("input") && asking.click());
  showNotes(form, first, false);
  return [heading("A first estimate", "Three questions have a star. For any other that you leave open, the grey value is assumed."), form];
}
