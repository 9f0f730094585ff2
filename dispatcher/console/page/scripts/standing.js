// What stands from hour to hour: operators' requests, and the flux calibrators' ages.

import { byId, html, show, svg } from "./dom.js";
import { DAY, dayTime, relative, seconds } from "./format.js";

const when = (iso) => dayTime(seconds(iso));

const request = (what, rest, by) =>
  html("li", {}, html("b", {}, what), ` ${rest} `, by && html("span", { class: "aside" }, by));

function requests({ pause, maintenance, opportunities, disabled }) {
  const why = ({ reason }) => (reason ? `: ${reason}` : "");
  const more = disabled.length > 8 ? ` and ${disabled.length - 8} more` : "";
  return [
    pause && request("Paused", `until ${pause.end ? when(pause.end) : "resumed"}${why(pause)}`, pause.by),
    ...maintenance.map((w) => request("Maintenance", `${when(w.start)} to ${when(w.end)}${why(w)}`, w.by)),
    ...opportunities.map((o) => request("Observe", `${o.source}, until ${when(o.expires)}`, o.by)),
    disabled.length && request("Disabled", disabled.slice(0, 8).join(", ") + more),
  ].filter(Boolean);
}

function gauge(name, measured, cadenceS, now) {
  const share = measured ? (now - seconds(measured)) / cadenceS : 0;
  const level = svg("rect", { width: `${Math.round(100 * Math.min(share, 1))}%`, height: "100%" });
  const age = measured ? relative(seconds(measured), now) : "not yet";
  return [
    html("span", {}, name),
    svg("svg", { class: share > 1 ? "bar late" : "bar" }, level),
    html("span", { class: share > 1 ? "late" : "aside" }, share > 1 ? `◆ ${age}` : age),
  ];
}

export function showStanding(snapshot, sources) {
  const asked = requests(snapshot);
  const cadenceS = (name) => sources.find((source) => source.name === name)?.cadence_s ?? DAY;
  const gauges = Object.entries(snapshot.timers?.calibrators ?? {}).map(([name, measured]) =>
    gauge(name, measured, cadenceS(name), seconds(snapshot.time)),
  );
  show(
    byId("standing"),
    asked.length && [html("h3", {}, "Requests"), html("ul", { class: "requests" }, asked)],
    gauges.length && [html("h3", {}, "Flux calibrators"), html("div", { class: "gauges" }, gauges)],
  );
}
