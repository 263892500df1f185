// Builds elements. Whatever is given as a child is text, so that no name can become markup.

export function h(tag, attributes, ...children) {
  const [name, ...classes] = tag.split(".");
  const element = document.createElement(name);
  element.classList.add(...classes);
  element.append(...children.flat(Infinity).filter((child) => child || child === 0));
  for (const [key, value] of Object.entries(attributes ?? {})) {
    // As a property, a handler that happens to give false would cancel the key or the click.
    if (key.startsWith("on")) element.addEventListener(key.slice(2), value);
    else if (key === "value") element.value = value;
    else if (value !== false && value != null) element.setAttribute(key, value === true ? "" : value);
  }
  return element;
}

// Only for what the server has drawn, and escaped.
export function drawn(tag, markup) {
  return Object.assign(h(tag), { innerHTML: markup ?? "" });
}

// It does not act again while its action still runs.
export function button(label, action, kind = "", more = {}) {
  const element = h(`button${kind}`, { type: "button", ...more }, label);
  element.onclick = async (event) => {
    if (element.ariaBusy) return;
    element.ariaBusy = "true";
    try {
      await action(event);
    } finally {
      element.ariaBusy = null;
    }
  };
  return element;
}

export const heading = (title, lead) => [h("h1", null, title), h("p.lead", null, lead)];
export const words = (key) => String(key).replace(/([a-z])([A-Z])/g, "$1 $2").replaceAll("_", " ").toLowerCase().replace("co2", "CO2");
export const moment = (seconds) => new Date(1000 * seconds).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

export function number(value) {
  if (typeof value !== "number") return value == null ? "–" : String(value);
  if (Math.abs(value) >= 1e-9 && Math.abs(value) < 1e-3) return value.toExponential(1).replaceAll("-", "−");
  const digits = Math.abs(value) >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 };
  return (Math.abs(value) < 1e-9 ? 0 : value).toLocaleString("en", digits).replace("-", "−");
}

// Each option is a value, or a value and its label.
export function select(options, value, onchange, attributes = {}) {
  const pairs = options.map((option) => (Array.isArray(option) ? option : [option, option]));
  if (!pairs.some(([option]) => option === value)) pairs.push([value, value]);
  const element = h("select", attributes, pairs.map(([, label]) => h("option", null, String(label))));
  element.selectedIndex = pairs.findIndex(([option]) => option === value);
  element.onchange = () => onchange(pairs[element.selectedIndex][0]);
  return element;
}

export function tabs(options, value, onchange) {
  const one = ([option, label]) => button(label, () => onchange(option), "", { "aria-pressed": String(option === value) });
  return h("div.tabs", null, options.map((option) => one(Array.isArray(option) ? option : [option, option])));
}

// The columns from `left` on are numbers.
export function table(titles, rows, left = Infinity) {
  const shown = (content) => (content instanceof Node || Array.isArray(content) ? content : number(content));
  const cell = (tag) => (content, n) => h(n < left ? tag : `${tag}.n`, null, shown(content));
  const head = titles.length > 0 && h("thead", null, h("tr", null, titles.map(cell("th"))));
  return h("div.wide", null, h("table", null, head, h("tbody", null, rows.map((row) => h("tr", null, row.map(cell("td")))))));
}

let serial = 0;
export function labelled(label, control, ...below) {
  const input = control.matches("input, select, textarea") ? control : control.querySelector("input, select, textarea");
  if (input) input.id = `control-${++serial}`;
  const line = control.matches(".control") ? control : h("div.control", null, control);
  return h("div.field", null, h("label", { for: input?.id }, label), line, below);
}

export function suggesting(input, options) {
  const list = h("datalist", { id: `options-${++serial}` }, options.map((value) => h("option", { value })));
  input.setAttribute("list", list.id);
  return list;
}

export function say(message) {
  const box = document.querySelector("#message");
  Object.assign(box, { textContent: message ?? "", hidden: !message, onclick: () => say(null) });
}

export const closeNotice = () => document.querySelector("#done").replaceChildren();

// Tells of something that was done outside the open case, such as deleting a file.
export function notice(words, ...buttons) {
  document.querySelector("#done").replaceChildren(h("span", null, words), ...buttons, button("Close", closeNotice, ".quiet"));
}

export function offerUndo(words, takeBack) {
  const undo = async () => {
    await takeBack();
    closeNotice();
  };
  notice(words, button("Take it back", undo));
}

// Each question has a label, and either options or a first text. Gives the answers, or null.
export function ask(title, ...questions) {
  return new Promise((resolve) => {
    const answers = questions.map((question) => question.value ?? question.options?.[0]?.[0] ?? "");
    const fields = questions.map(({ label, options, proposals }, n) => {
      const keep = (value) => (answers[n] = value);
      const oninput = (event) => keep(event.target.value.trim());
      const typed = () => h("input", { value: answers[n], required: true, pattern: ".*\\S.*", oninput });
      const control = options ? select(options, answers[n], keep) : typed();
      return labelled(label, control, proposals && suggesting(control, proposals));
    });
    const end = (result) => (event) => {
      event.preventDefault();
      dialog.close(); // which gives the focus back
      dialog.remove();
      resolve(result);
    };
    const buttons = h("div.row", null, h("button.primary", null, "OK"), button("Cancel", end(null)));
    const form = h("form", { onsubmit: end(answers) }, h("h3", null, title), fields, buttons);
    const dialog = h("dialog", { oncancel: end(null), "aria-label": title }, form);
    document.body.append(dialog);
    dialog.showModal();
  });
}

// A question belongs to the page that has asked it.
export function closeDialogs() {
  for (const dialog of document.querySelectorAll("dialog")) dialog.dispatchEvent(new Event("cancel"));
}
