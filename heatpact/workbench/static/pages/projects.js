// The projects of the served folder, and the ways to a new one.
import { button, h, heading, labelled, table } from "../dom.js";
import { SERVED, tidyingButtons, trashList } from "../projects/tidying.js";
import { Refusal, call, go, link, state } from "../state.js";

const UPLOADS = {
  case: { words: "A case file of your own", label: "Case file", accept: ".yaml,.yml" },
  zip: { words: "A project that was exported", label: "Zip file", accept: ".zip" },
};
let form = null; // kept while the list beside it is drawn anew, since a chosen file cannot be put back

function newProject(folder) {
  const name = h("input", { placeholder: "Foundry and town" });
  const choice = (value, checked) => h("input", { type: "radio", name: "start", value, checked });
  const example = ([key, about], n) => h("label.choice", null, choice(key, n === 0), " ", about);
  const pickers = {};
  const upload = ([key, { words, label, accept }]) => {
    const radio = choice(key);
    pickers[key] = h("input", { type: "file", accept, "aria-label": label, onchange: () => (radio.checked = true) });
    return h("div.upload", null, h("label.choice", null, radio, ` ${words}`), pickers[key]);
  };
  const limit = `A zip file may have ${state.start.most_upload / 1e6} MB. Unzip a larger one into ${folder}.`;

  const create = async () => {
    const start = form.querySelector(":checked").value;
    const file = pickers[start]?.files[0];
    const project = name.value.trim() || file?.name.replace(/\.\w+$/, "");
    if (pickers[start] && !file) throw new Refusal(`Choose a ${UPLOADS[start].label.toLowerCase()}.`);
    if (!project) throw new Refusal("Give the project a name.");
    if (start === "zip" && file.size > state.start.most_upload) throw new Refusal(limit);
    const made = await call("projects", file ? { project, name: file.name } : { project, start }, file ?? {});
    form = null;
    go({ case: "data", zip: "files" }[start] ?? "system", { project, ...made });
  };
  const creating = button("Create", create, ".primary");
  name.addEventListener("keydown", (event) => event.key === "Enter" && creating.click());
  return h("div.panel.starting", null,
    h("h3", null, "New project"),
    labelled("Name", name),
    h("h4", null, "Start from"),
    Object.entries(state.start.starts).map(example),
    Object.entries(UPLOADS).map(upload),
    h("p.hint", null, limit),
    h("div.row", null, creating));
}

function invitation() {
  return h("div.panel.invitation", null,
    h("h3", null, "Would it pay to sell a works' waste heat?"),
    h("p", null, "Two yearly figures and a temperature are enough for a first answer."),
    h("a.button.primary", { href: "#page=questions" }, "Answer a few questions"));
}

export async function projects() {
  const { folder, projects: found, deleted } = await call("projects");
  const row = ({ name: project, cases }) => [
    h("a", { href: link("system", { project, case: cases[0] }) }, project === SERVED ? "This folder" : project),
    cases.join(", "),
    project === SERVED ? "" : tidyingButtons({ project }),
  ];
  const list = found.length ? table(["Project", "Cases", ""], found.map(row)) : h("p", null, "There is no project yet.");
  form ??= newProject(folder);
  return [
    heading("Projects", `Each is a plain folder in ${folder}, which the command line can use too.`),
    h("div.columns", null,
      h("div", null, invitation(), form),
      h("div", null, h("section.listing", null, list), trashList(SERVED, deleted))),
  ];
}
