// Starts a command, and shows how it goes.
import { button, capital, h, labelled, select, words } from "./dom.js";
import { call, keysAt, link, refreshProject, saved, state, valuePaths } from "./state.js";

const POLL = 500; // milliseconds
const given = new WeakMap(); // for each open case, since they name its contracts and series
export const isBusy = (job) => ["running", "stopping"].includes(job.status);
export const titleOf = (job) => [job.name.replace(/^results\//, ""), job.case].filter(Boolean).join(", ");

export function optionsOf(command) {
  if (!given.has(state.case)) given.set(state.case, {});
  return (given.get(state.case)[command] ??= {});
}

const EXAMPLES = { "--set": "contracts.flat.export_price=10:40:5" };

function namesFor(option) {
  if (option === "--year") return state.project.data;
  if (option === "--sizes-from") return state.project.results.filter((job) => job.has_results && [null, "run"].includes(job.command)).map((job) => job.name);
  const section = { "--contract": "contracts", "--series": "series", "--peak": "series", "--low": "series", "--scenario": "scenarios", "--station": "stations" }[option];
  return section && keysAt(section);
}

function control(options, name, option) {
  const keep = (value) => (value === "" || value?.length === 0 ? delete options[name] : (options[name] = value));
  const names = typeof option.default === "number" ? null : namesFor(name);
  if (option.flag) return select([[true, "yes"], [false, "no"]], options[name] ?? option.default, keep);
  if (option.choices.length || (names && !option.multiple)) return select([["", option.default ? `(${option.default})` : ""], ...(names ?? option.choices)], options[name] ?? "", keep);
  if (names) {
    if (!names.length) return h("span.hint", null, "There is none yet.");
    const toggle = (choice) => (event) => keep(names.filter((other) => (other === choice ? event.target.checked : options[name]?.includes(other))));
    const box = (choice) => h("label.tick", null, h("input", { type: "checkbox", checked: options[name]?.includes(choice), onchange: toggle(choice) }), " ", choice, " ");
    return h("div", null, names.map(box));
  }
  if (!option.multiple) return h("input", { value: options[name] ?? "", placeholder: option.default, oninput: (event) => keep(event.target.value.trim()) });
  const lines = (event) => keep(event.target.value.split("\n").map((line) => line.trim()).filter(Boolean));
  const area = h("textarea", { value: options[name]?.join("\n") ?? "", placeholder: EXAMPLES[name] ?? "One on each line", oninput: lines });
  if (name !== "--set") return area;
  const append = (path) => {
    area.value = `${area.value.trim()}\n${path}=`.trim();
    paths.selectedIndex = 0;
    lines({ target: area });
    area.focus();
  };
  const paths = select([["", "Choose a value of the case"], ...valuePaths()], "", append, { "aria-label": "Values of the case" });
  return h("div.stack", null, area, paths);
}

export function optionsForm(command) {
  return Object.entries(state.start.commands[command].options).map(([name, option]) => {
    const label = h(option.required ? "span.required" : "span", null, capital(words(name.slice(2)).replaceAll("-", " ")), name === "--time-limit" && ", s");
    const hint = option.description?.replace(/ May be repeated.*/, "");
    return labelled(label, control(optionsOf(command), name, option), h("p.hint", null, hint));
  });
}

export async function startJob(command, options = optionsOf(command)) {
  await saved();
  return (await call("jobs", {}, { command, options })).result;
}

// It keeps itself up to date while it is on the page.
export async function jobPanel(result) {
  let job = await call("job", { result });
  const [status, log] = [h("span.status"), h("pre.log")];
  const cancel = button("Cancel", () => call("cancel", { result }, {}));
  const see = job.has_results && h("a.button", { href: link("results", { result }) }, "See the results");
  const panel = h("div.panel", { id: "job" }, h("div.head", null, h("h3", null, titleOf(job)), status), isBusy(job) && h("progress"), log, h("div.row", null, isBusy(job) && cancel, see));
  const show = () => {
    status.textContent = job.status + (job.seconds ? `, ${Math.round(job.seconds)} s` : "");
    cancel.textContent = job.status === "stopping" ? "Stop now" : "Cancel";
    log.textContent = job.log || (isBusy(job) ? "Starting." : "It has written nothing.");
    log.scrollTop = log.scrollHeight;
  };
  const poll = async () => {
    if (!panel.isConnected) return;
    job = await call("job", { result });
    show();
    if (isBusy(job)) setTimeout(poll, POLL);
    else await refreshProject().then(state.redraw);
  };
  show();
  setTimeout(show, 50); // only on the page can the log be scrolled to its end
  if (isBusy(job)) setTimeout(poll, POLL);
  return panel;
}
