// The row of readings under the banner. Each is [heading, value, note, whether to stress it].

import { byId, html, show } from "./dom.js";
import { degrees, hourMinute, number, seconds, span } from "./format.js";

function scan({ scan, tour }, now) {
  if (!scan) return ["Scan", "None", "nothing in hand"];
  const left = span(Math.max(0, seconds(scan.expected_end) - now));
  const heading = scan.on_source ? `${scan.kind} scan` : `Slewing for ${scan.kind}`;
  const rest = tour.length ? ` · ${tour.length} to go in ${scan.region}` : "";
  return [heading, scan.source, `${left} left${rest}`];
}

function dish({ dish, dish_state, limits }) {
  if (!dish) return ["Dish", "Unknown", "no word from the controller", true];
  const range = limits ? ` · az ${degrees(limits.az_min_deg)} to ${degrees(limits.az_max_deg)}` : "";
  return ["Dish az / el", `${degrees(dish.az_deg, 1)} / ${degrees(dish.el_deg, 1)}`, dish_state + range];
}

function wind({ weather }, now, rules) {
  if (!weather) return ["Wind", "No reading", "counts as bad weather", true];
  const age = now - seconds(weather.time);
  const speed = `${number(weather.wind_mps, 1)} m/s`;
  if (age > rules.stale_s) return ["Wind", speed, `stale: read ${span(age)} ago`, true];
  const gust = weather.gust_mps === null ? "" : `gusts ${number(weather.gust_mps, 1)} · `;
  const high = weather.wind_mps > rules.stow_wind_mps || weather.gust_mps > rules.stow_gust_mps;
  return ["Wind", high ? `▲ ${speed}` : speed, `${gust}stows above ${rules.stow_wind_mps}`, high];
}

function timer(heading, expires, note, now) {
  const left = expires ? seconds(expires) - now : 0;
  if (left <= 0) return [heading, "Needed", "before the next flux scan"];
  return [heading, `${span(left)} left`, note ?? `good until ${hourMinute(now + left)}`];
}

function overdue({ overdue, sources, disabled }) {
  const off = disabled.length ? ` · ${number(disabled.length)} disabled` : "";
  return ["Overdue", number(overdue), `of ${number(sources)} sources${off}`];
}

export function showVitals(snapshot, rules) {
  const now = seconds(snapshot.time);
  const { pointing_source: source, pointing_expires, diode_expires } = snapshot.timers ?? {};
  const makes = snapshot.calibration ?? { pointing: true, diode: true };
  const readings = [
    scan(snapshot, now),
    dish(snapshot),
    rules.station && wind(snapshot, now, rules),
    makes.pointing && timer("Pointing", pointing_expires, source && `on ${source}`, now),
    makes.diode && timer("Noise diode", diode_expires, null, now),
    overdue(snapshot),
  ].filter(Boolean);
  show(
    byId("vitals"),
    readings.map(([heading, value, note, stressed]) =>
      html(
        "div",
        {},
        html("dt", {}, heading),
        html("dd", { class: stressed ? "value late" : "value" }, value),
        html("dd", { class: "aside" }, note),
      ),
    ),
  );
}
