// The settings of a question, and the start of its job.
import { button, capital, h, labelled, select } from "../dom.js";
import { Refusal, at, call, go, isMapping, keysAt, place, saved, state } from "../state.js";

const EXAMPLES = { "--set": "contracts.flat.export_price=10:40:5" };
const HINTS = { "--gap": "Such as 0.01 or 1 %.", "--time-limit": "Such as 90 or 5 min.", "--min-share": "Such as 0.2 or 20 %." };
const kept = new Map();

// For each case and command: the `options` that are set, the server's `faults` in them, and the names that were `dropped`.
export function settingsOf(command, file = place().case) {
  const key = JSON.stringify([place().project, file, command]);
  if (!kept.has(key)) kept.set(key, { options: {}, faults: {}, dropped: {} });
  return kept.get(key);
}

// What a job was asked, and the way back to its question with these settings.
export function askedWith(job) {
  const known = state.start.commands[job.command]?.options;
  const askAgain = () => {
    const file = state.project.cases.includes(job.case) ? job.case : place().case;
    const typed = Object.entries(job.typed).filter(([name]) => known[name]);
    const options = Object.fromEntries(typed.map(([name, given]) => [name, known[name].multiple || known[name].flag ? given : given[0]]));
    Object.assign(settingsOf(job.command, file), { options, faults: {}, dropped: {} });
    const before = location.hash;
    go(job.command === "typical" ? "periods" : "run", { case: file, command: job.command, result: job.name });
    if (location.hash === before) return state.redraw();
  };
  return job.settings.length > 0 && h("p.hint.asked", null,
    `${job.settings.join(". ")}. `, known && !job.variation && button("Take these settings", askAgain, ".quiet"));
}

// The single values that the case states, which a sweep may vary.
function valuePaths(path = []) {
  if (!isMapping(at(path))) return Array.isArray(at(path)) ? [] : [path.join(".")];
  const fixed = path.length ? ["type", "model", "carrier"] : ["format", "name", "currency", "scenarios"];
  return keysAt(...path).filter((key) => !fixed.includes(key)).flatMap((key) => valuePaths([...path, key]));
}

function namesInProject() {
  const runs = state.project.results.filter((job) => job.studies.includes("run"));
  return { "--year": state.project.data, "--sizes-from": runs.map((job) => job.name) };
}

// What was renamed or removed cannot stay chosen unseen.
function dropUnknown({ options, dropped }, name, names) {
  const chosen = [options[name] ?? []].flat();
  const gone = chosen.filter((each) => !names.includes(each));
  if (!gone.length) return;
  dropped[name] = `${gone.map((each) => `“${each}”`).join(", ")} is no longer there, and so no longer chosen.`;
  if (gone.length === chosen.length) delete options[name];
  else options[name] = chosen.filter((each) => names.includes(each));
}

function ticks(names, chosen, keep, label) {
  if (!names.length) return h("span.hint", null, "There is none yet.");
  const boxes = names.map((name) => h("input", { type: "checkbox", checked: chosen?.includes(name), "aria-label": name }));
  const onchange = () => keep(names.filter((_, n) => boxes[n].checked));
  const labels = names.map((name, n) => h("label.tick", null, boxes[n], " ", name, " "));
  return h("div", { role: "group", "aria-label": label, onchange }, labels);
}

function lines(name, given, keep) {
  const read = () => keep(area.value.split("\n").map((line) => line.trim()).filter(Boolean));
  const area = h("textarea", { value: given?.join("\n") ?? "", placeholder: EXAMPLES[name] ?? "One on each line", oninput: read });
  if (name !== "--set") return area;
  const append = (path) => {
    area.value = `${area.value.trim()}\n${path}=`.trim();
    paths.selectedIndex = 0;
    read();
    area.focus();
  };
  const paths = select([["", "Choose a value of the case"], ...valuePaths()], "", append, { "aria-label": "Values of the case" });
  return h("div.stack", null, area, paths);
}

function control(settings, name, option, names, label) {
  const given = settings.options[name];
  const keep = (value) => {
    delete settings.dropped[name];
    if (value === "" || value?.length === 0) delete settings.options[name];
    else settings.options[name] = value;
  };
  if (option.flag) return select([[true, "yes"], [false, "no"]], given ?? option.default, keep);
  if (names && option.multiple) return ticks(names, given, keep, label);
  if (names || option.choices.length) {
    return select([["", option.default ? `(${option.default})` : ""], ...(names ?? option.choices)], given ?? "", keep);
  }
  if (option.multiple) return lines(name, given, keep);
  return h("input", { value: given ?? "", placeholder: option.default, oninput: (event) => keep(event.target.value.trim()) });
}

// `question` is the server's word on it. It has none while the case has faults.
export function settingsForm(command, question) {
  const settings = settingsOf(command);
  const known = { ...question?.names, ...namesInProject() };
  return Object.entries(state.start.commands[command].options).map(([name, option]) => {
    const text = capital(name.slice(2).replaceAll("-", " "));
    if (known[name]) dropUnknown(settings, name, known[name]);
    const input = control(settings, name, option, known[name], text);
    const fault = settings.faults[name];
    if (fault) (input.querySelector("textarea, input") ?? input).setAttribute("aria-invalid", "true");
    const hint = [option.description?.replace(/ May be repeated.*/, ""), HINTS[name]].filter(Boolean).join(" ");
    return labelled(h(option.required ? "span.required" : "span", null, text, name === "--time-limit" && ", s"), input,
      fault && h("p.fault", { role: "alert" }, fault),
      settings.dropped[name] && h("p.doubt", null, settings.dropped[name]),
      h("p.hint", null, hint));
  });
}

// Gives the name of the result, or null if the settings have faults. Those then stand at their fields.
export async function startJob(command) {
  const settings = settingsOf(command);
  await saved();
  const { result, faults } = await call("jobs", {}, { command, options: settings.options });
  settings.faults = faults ?? {};
  await state.redraw();
  if (faults) document.querySelector("main [aria-invalid]")?.focus();
  return result ?? null;
}

// On the case that a result was made from.
export async function startFrom(from, command, options) {
  const { result, faults } = await call("jobs", {}, { from, command, options });
  if (faults) throw new Refusal(Object.values(faults).join(" "));
  return result;
}
