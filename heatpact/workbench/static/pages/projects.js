import { button, h, heading, labelled, say, table } from "../dom.js";
import { call, go, link, state } from "../state.js";

export async function projects() {
  const { folder, projects: found } = await call("projects");
  const name = h("input", { placeholder: "Foundry and town" });
  const file = h("input", { type: "file", accept: ".yaml,.yml", "aria-label": "Case file", onchange: () => (fromFile.checked = true) });
  const choice = (value, checked) => h("input", { type: "radio", name: "start", value, checked });
  const fromFile = choice("");
  const starts = Object.entries(state.start.starts).map(([key, about], n) => h("label.choice", null, choice(key, n === 0), " ", about));
  const create = async () => {
    const [project, start] = [name.value.trim(), form.querySelector(":checked").value];
    if (!project || !(start || file.files[0])) return say(project ? "Choose a case file." : "Give the project a name.");
    const made = await call("projects", start ? { project, start } : { project, name: file.files[0].name }, start ? {} : file.files[0]);
    go(start ? "system" : "data", { project, ...made });
  };
  const form = h("div.panel", null, h("h3", null, "New project"), labelled("Name", name), h("h4", null, "Start from"), starts,
    h("label.choice", null, fromFile, " A case file of your own: ", file), h("div.row", null, button("Create", create, ".primary")));
  const row = ({ name: project, cases }) => [h("a", { href: link("system", { project, case: cases[0] }) }, project === "." ? "This folder" : project), cases.join(", ")];
  const list = found.length ? table(["Project", "Cases"], found.map(row)) : h("p", null, "There is no project yet.");
  return [heading("Projects", `Each is a plain folder in ${folder}, which the command line can use too.`), h("div.columns", null, form, list)];
}
