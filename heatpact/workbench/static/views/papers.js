// What leaves the house: term sheets for both sides, and each party's own accounts and briefing.
import { button, capital, drawn, h, labelled, select, table } from "../dom.js";
import { Refusal, call } from "../state.js";
import { warningList } from "./standing.js";

const FORMATS = { html: "HTML", docx: "docx" };
const KEPT_FOR = 60_000; // milliseconds, by which the browser has saved a file
let typedHeadroom = "";

async function download(query, wanted) {
  const { name, content } = await call("paper", query, wanted);
  const bytes = Uint8Array.from(atob(content), (letter) => letter.charCodeAt(0));
  const href = URL.createObjectURL(new Blob([bytes], { type: "application/octet-stream" }));
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEPT_FOR);
}

export function termSheets(result, sheets, standing) {
  const buttons = ({ contract, site }, formats, withGains) => formats.map((kind) => {
    const subject = [`“${contract}”`, site && `for “${site}”`, withGains && "with gains"].filter(Boolean).join(" ");
    const wanted = { kind, site, with_gains: withGains };
    const label = `Download the term sheet of ${subject} as ${FORMATS[kind]}`;
    return [button(`Download ${FORMATS[kind]}`, () => download({ result, plan: contract }, wanted), "", { "aria-label": label }), " "];
  });
  const [hasSites, hasGains] = [sheets.some((sheet) => sheet.site), sheets.some((sheet) => sheet.disclosed.length)];
  const hasMoved = standing.state === "moved";
  const titles = ["Contract", hasSites && "Site", hasMoved && "Terms", "Without gains, to hand over", hasGains && "With the gains: private"];
  const row = (sheet) => [
    sheet.contract,
    hasSites && sheet.site,
    hasMoved && h("span.unfinished", null, "As solved, which is not the case as it is now"),
    sheet.formats.length ? buttons(sheet, sheet.formats, false) : "None. Run the case again.",
    hasGains && buttons(sheet, sheet.disclosed, true),
  ];
  return [
    h("p.hint", null, "A term sheet has terms, plant and volumes. The report and the workbook have all parties' costs too."),
    hasGains && h("p.caution", null, "This run was asked to disclose the NPVs. A sheet with them tells each side what the other gains."),
    table(titles.filter(Boolean), sheets.map((sheet) => row(sheet).filter(Boolean))),
  ];
}

const partyOf = (plan, now) => (plan.parties.includes(now.party) ? now.party : plan.parties[0]);

export async function ownPapers(plan, query, now, open) {
  const party = partyOf(plan, now);
  const whose = ["site", "utility"].includes(party) ? `the ${party}` : `“${party}”`;
  const { html, warnings, headroom } = await call("accounts", { ...query, party });
  const oninput = () => (typedHeadroom = typed.value);
  const typed = h("input.price", { value: typedHeadroom, placeholder: headroom, oninput });
  const fault = h("p.fault", { role: "alert" });
  const brief = async () => {
    fault.textContent = "";
    try {
      await download(query, { kind: "briefing", party, headroom: typed.value.trim() || headroom });
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      fault.textContent = error.message;
    }
  };
  return [
    h("div.row", null, "Party", select(plan.parties, party, (chosen) => open({ party: chosen }), { "aria-label": "Party" })),
    h("h2", null, `The financial case of ${whose} under “${query.plan}”`),
    h("p.caution", null, `For ${whose} alone: its accounts and briefing show its gain and its limit. Hand them to no other party.`),
    warningList(warnings),
    drawn("div.reported", html),
    h("div.row", null, button(`Download the accounts of ${whose}`, () => download(query, { kind: "accounts", party }))),
    h("div.panel.on-screen.narrow", null,
      h("h3", null, `${capital(whose)}: a briefing for its board`),
      h("p.hint", null, "Two pages with a recommendation, the prices to open with and to walk away at, and the risks."),
      labelled("Headroom", typed, fault,
        h("p.hint", null, "The room for talks in the opening price. The gap and the replay are those of this run.")),
      h("div.row", null, button(`Download the briefing for ${whose}`, brief))),
  ];
}
