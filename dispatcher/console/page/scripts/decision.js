// The last choice of region: each candidate's cost, term by term.

import { byId, html, show } from "./dom.js";
import { hourMinute, number, seconds } from "./format.js";

function scoreTable({ scores, region: chosen }) {
  const named = new Set(scores.flatMap(({ terms_s }) => Object.keys(terms_s)));
  const terms = [...named].filter((term) => scores.some(({ terms_s }) => terms_s[term]));
  const row = ({ region, terms_s, total_s }) =>
    html(
      "tr",
      region === chosen ? { class: "chosen" } : {},
      html("th", { scope: "row" }, region === chosen ? `▸ ${region}` : region),
      [total_s, ...terms.map((term) => terms_s[term] ?? 0)].map((s) => html("td", {}, number(s))),
    );
  const headings = ["region", "total", ...terms].map((name) => name.replaceAll("_", " "));
  return html(
    "table",
    {},
    html("thead", {}, html("tr", {}, headings.map((name) => html("th", { scope: "col" }, name)))),
    html("tbody", {}, scores.map(row)),
  );
}

function vetoNote({ vetoes }) {
  const reasons = Object.entries(vetoes).sort(([, a], [, b]) => b - a);
  const words = reasons.map(([reason, count]) => `${reason} (${count})`).join(", ");
  return words && html("p", { class: "aside" }, `Ruled out: ${words}`);
}

export function showDecision({ decision }) {
  const heading = decision && `${decision.rule} at ${hourMinute(seconds(decision.time))}`;
  show(byId("rule"), heading && `${heading} · cost in seconds`);
  if (!decision) return show(byId("decision"), html("p", { class: "aside" }, "None yet."));
  show(
    byId("decision"),
    decision.scores.length ? scoreTable(decision) : html("p", {}, "No region was scored."),
    vetoNote(decision),
  );
}
