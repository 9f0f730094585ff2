// The timings that the dispatcher has measured, beside those in its settings.

import { byId, html, show, table } from "./dom.js";
import { number } from "./format.js";

export function showTimings({ timings }) {
  const known = timings.filter(({ measured }) => measured !== null);
  const row = ({ name, configured, measured, samples, differs }) => {
    const digits = name.endsWith("_deg_s") ? 3 : 1;
    const value = html("span", differs ? { class: "late" } : {}, differs && "◆ ", number(measured, digits));
    return [name, value, number(configured, digits), number(samples)];
  };
  byId("pace").hidden = !timings.length;
  show(
    byId("timings"),
    known.length
      ? table([["setting", "measured", "configured", "samples"], ...known.map(row)])
      : html("p", { class: "aside" }, "Too few scans to measure them yet."),
  );
}
