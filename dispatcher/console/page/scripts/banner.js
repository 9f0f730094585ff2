// The state in one word, and the alarms.

import { orderButton } from "./controls.js";
import { byId, html, show } from "./dom.js";
import { dayTime, seconds, span } from "./format.js";

const RING = "M12 2a10 10 0 1 0 .01 0z";
const STATES = {
  starting: ["Starting", `${RING}M8 12h.01M12 12h.01M16 12h.01`],
  observing: ["Observing", `${RING}M10 8l6 4-6 4z`],
  idle: ["Idle", `${RING}M12 7v5l3 2`],
  weather: ["Weather stop", "M2 8h11a3 3 0 1 0-3-3M2 12h17a3 3 0 1 0-3-3M2 16h12a3 3 0 1 1-3 3"],
  paused: ["Paused", `${RING}M9.5 8v8M14.5 8v8`],
  maintenance: ["Maintenance", `${RING}M7 12h10`],
  manual: ["Manual control", "M12 3a4 4 0 1 0 .01 0zM4 21a8 7 0 0 1 16 0z"],
  fault: ["Fault", "M12 3L2 21h20zM12 10v5M12 18h.01"],
  stale: ["No live data", `${RING}M5 5l14 14`],
};

function showState(state, detail, alarms, nextSteps) {
  const [word, glyph] = STATES[state] ?? [state, RING];
  document.body.dataset.state = state;
  document.body.toggleAttribute("data-stale", state === "stale");
  document.title = `${alarms.length ? "ALARM · " : ""}${word} · Dispatcher`;
  byId("glyph").firstElementChild.setAttribute("d", glyph);
  show(byId("state"), word);
  show(byId("detail"), detail);
  const unseenFirst = alarms.toSorted((a, b) => isSeen(a) - isSeen(b));
  show(byId("alarms"), unseenFirst.map((alarm) => alarmLine(alarm, nextSteps[alarm.kind])));
}

const isSeen = (alarm) => Boolean(alarm.acknowledged_by);

const withCode = (text) => text.split("`").map((part, i) => (i % 2 ? html("code", {}, part) : part));

function alarmLine({ kind, since, message, acknowledged_by: by }, nextStep) {
  return html(
    "li",
    by ? { class: "acknowledged" } : {},
    html("b", {}, "▲ ALARM"),
    html("span", {}, message.replace(/\n.*/s, " …"), nextStep && html("small", {}, withCode(nextStep))),
    html("small", {}, `${kind} · since ${dayTime(seconds(since))}`, by && ` · acknowledged by ${by}`),
    !by && orderButton("acknowledge", "Acknowledge…", { kind, about: message }),
  );
}

export const showLive = ({ snapshot: { state, detail, alarms }, next_steps }) =>
  showState(state, detail, alarms, next_steps);

export function showStale(cause, { snapshot, next_steps }, ageS) {
  const last = snapshot && (STATES[snapshot.state]?.[0] ?? snapshot.state).toLowerCase();
  const history = snapshot ? ` Last heard ${span(ageS)} ago, when its state was: ${last}.` : "";
  showState("stale", cause + history, snapshot?.alarms ?? [], next_steps);
}
