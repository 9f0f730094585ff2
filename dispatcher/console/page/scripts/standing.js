// The orders that stand: a pause, maintenance windows, requests and disabled sources.

import { orderButton } from "./controls.js";
import { byId, html, show } from "./dom.js";
import { DAY, dayTime, degrees, hourMinute, seconds, span, weekday, zoneName, zones } from "./format.js";

const when = (iso) => dayTime(seconds(iso));

/** An order with an id can be cancelled. */
function line(what, text, { id, by, reason } = {}) {
  const note = [reason, by].filter(Boolean).join(" · ");
  return html(
    "li",
    {},
    html("p", {}, html("b", {}, what), ` ${text}`, html("span", { class: "aside" }, note)),
    id && orderButton("cancel", "Cancel…", { what: id, about: `${what} ${text}` }),
  );
}

/** One that repeats keeps the site's clock time, and so is given in that. */
function maintenance(window) {
  const [start, days, zone] = [seconds(window.start), window.every_days, zones.site];
  const length = span(seconds(window.end) - start);
  if (!days) return line("Maintenance", `${when(window.start)} for ${length}`, window);
  const often = days === 7 ? weekday(start, zone) : span(days * DAY);
  const time = `${hourMinute(start, zone)} ${zoneName(start, zone)}`;
  const date = dayTime(start, zone).slice(0, 5);
  return line("Maintenance", `every ${often} at ${time} for ${length}, from ${date}`, window);
}

/** A request for a circle has an entry for each source that is still to be measured. */
function request(entries, now) {
  const [asked] = entries;
  const isNamedTwice = !asked.radius_deg && asked.label && asked.label !== asked.source;
  const terms = [
    isNamedTwice ? `${asked.source} (${asked.label})` : (asked.label ?? asked.source),
    asked.radius_deg && `${entries.length} to go within ${degrees(asked.radius_deg, 1)}`,
    asked.urgent && "at once",
    asked.every_days && `every ${span(asked.every_days * DAY)}`,
    seconds(asked.due) > now && `from ${when(asked.due)}`,
    `until ${when(asked.expires)}`,
  ];
  return line("Observe", terms.filter(Boolean).join(", "), asked);
}

export function showStanding(snapshot) {
  const { pause, opportunities, disabled } = snapshot;
  const now = seconds(snapshot.time);
  const byDue = opportunities.toSorted((a, b) => seconds(a.due) - seconds(b.due));
  const requests = [...Map.groupBy(byDue, ({ id }) => id).values()];
  const timed = [
    ...snapshot.maintenance.map((window) => [seconds(window.start), maintenance(window)]),
    ...requests.map((entries) => [seconds(entries[0].due), request(entries, now)]),
  ];
  const lines = [
    pause && line("Paused", `until ${pause.end ? when(pause.end) : "resumed"}`, { ...pause, id: null }),
    ...timed.sort(([a], [b]) => a - b).map(([, item]) => item),
    disabled.length && line("Disabled", disabled.join(", ")),
  ].filter(Boolean);
  show(byId("orders-title"), "Standing orders", lines.length && ` (${lines.length})`);
  show(byId("standing"), lines.length ? lines : html("li", { class: "aside" }, "None."));
}
