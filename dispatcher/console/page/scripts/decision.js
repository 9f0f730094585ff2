// The last choice of region: its reason, and each candidate's cost, term by term.

import { byId, html, show, table } from "./dom.js";
import { hourMinute, number, seconds } from "./format.js";

/** A column for each region, so that a narrow panel loses the last runners-up, and never a term. */
function scoreTable({ scores, region: chosen }) {
  const named = new Set(scores.flatMap(({ terms_s }) => Object.keys(terms_s)));
  const cost = (score, term) => Math.round(score.terms_s[term] ?? 0);
  const terms = [...named].filter((term) => scores.some((score) => cost(score, term)));
  const total = (score) => terms.reduce((sum, term) => sum + cost(score, term), 0);
  return table([
    ["cost in seconds", ...scores.map(({ region }) => (region === chosen ? `▸\u00a0${region}` : region))],
    ...terms.map((term) => [term.replaceAll("_", " "), ...scores.map((score) => number(cost(score, term)))]),
    ["total", ...scores.map((score) => number(total(score)))],
  ]);
}

function vetoNote({ vetoes }) {
  const reasons = Object.entries(vetoes).sort(([, a], [, b]) => b - a);
  const words = reasons.map(([reason, count]) => `${reason} (${count})`).join(", ");
  return words && html("p", { class: "aside" }, `Ruled out: ${words}`);
}

export function showDecision({ decision }) {
  show(byId("rule"), decision && `${decision.rule} at ${hourMinute(seconds(decision.time))}`);
  byId("decision").classList.toggle("chosen", Boolean(decision?.region));
  if (!decision) return show(byId("decision"), html("p", { class: "aside" }, "None yet."));
  show(
    byId("decision"),
    decision.reason && html("p", {}, decision.region && html("b", {}, `${decision.region}: `), decision.reason),
    decision.runner_up && html("p", { class: "aside" }, decision.runner_up),
    decision.scores.length ? scoreTable(decision) : html("p", {}, "No region was scored."),
    vetoNote(decision),
  );
}
