// The age of each flux calibrator, against its cadence.

import { byId, html, show, svg } from "./dom.js";
import { DAY, seconds, span } from "./format.js";

function gauge(name, measured, cadenceS, now) {
  const ageS = measured ? Math.max(0, now - seconds(measured)) : 0;
  const isLate = ageS > cadenceS;
  const level = svg("rect", { width: `${Math.round(100 * Math.min(ageS / cadenceS, 1))}%`, height: "100%" });
  return html(
    "li",
    {},
    html("span", {}, name),
    svg("svg", { class: isLate ? "bar late" : "bar" }, level),
    html("span", { class: isLate ? "late" : "aside" }, isLate && "◆ ", measured ? span(ageS) : "not yet"),
  );
}

export function showCalibrators(snapshot, sources) {
  const cadenceS = (name) => sources.find((source) => source.name === name)?.cadence_s ?? DAY;
  const gauges = Object.entries(snapshot.timers?.calibrators ?? {}).map(([name, measured]) =>
    gauge(name, measured, cadenceS(name), seconds(snapshot.time)),
  );
  show(byId("calibrators"), gauges.length ? gauges : html("li", { class: "aside" }, "None listed."));
}
