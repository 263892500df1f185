// A project's cases and data files.
import { h, heading, table } from "../dom.js";
import { tidyingButtons, trashList } from "../projects/tidying.js";
import { address, call, link } from "../state.js";

const KINDS = {
  case: ["Cases", "Results stay with a case that is renamed.", (name) => link("system", { case: name })],
  part: ["Parts that cases include", "They are no cases by themselves.", (name) => !name.includes("/") && link("text", { case: name })],
  data: ["Data", "The cases that use a file follow its new name.", (name) => link("data", { file: name })],
};

const size = (bytes) => (bytes < 1e6 ? `${Math.ceil(bytes / 1e3)} kB` : `${(bytes / 1e6).toFixed(1)} MB`);

export async function files({ project }) {
  const found = await call("files");
  const section = ([kind, [title, hint, linkTo]]) => {
    const row = ({ name, bytes, users }) => [
      h("a", { href: linkTo(name) }, name),
      users.join(", ") || "–",
      h("a.size", { href: address("file", { name }), download: true, "aria-label": `Download ${name}` }, size(bytes)),
      tidyingButtons({ project, file: name }),
    ];
    const rows = found.files.filter((file) => file.kind === kind).map(row);
    const list = table(["Name", "Used by", "Download", ""], rows);
    return rows.length > 0 && h("section.listing", null, h("h2", null, title), h("p.hint", null, hint), list);
  };
  return [
    heading("Files", "What the project's folder holds beside its results. Whatever you delete can be restored."),
    h("div.narrow", null, Object.entries(KINDS).map(section), trashList(project, found.deleted)),
  ];
}
