// Visits and stops above, the wind below, and the present moment in the middle.

import { byId, label, polyline, remPx, show, svg } from "./dom.js";
import { HOUR, dayTime, hourMinute, seconds, zoneName, zoneOffset } from "./format.js";

const STOPS = { weather: "Weather", pause: "Paused", maintenance: "Maintenance", manual: "Manual" };
const chart = byId("timeline");

/** Where things go, in pixels. A narrow screen shows fewer hours. */
function layout(now) {
  const { width, height } = chart.getBoundingClientRect();
  const rem = remPx();
  const reach = (width > 70 * rem ? 8 : width > 40 * rem ? 5 : 3) * HOUR;
  const left = 3 * rem;
  const [start, end] = [now - reach, now + reach];
  const x = (time) =>
    left + ((width - left - 1) * (Math.min(Math.max(time, start), end) - start)) / (2 * reach);
  return { rem, start, end, x, left, width, lane: 2.1 * rem, floor: height - 1.3 * rem };
}

function axis({ rem, start, end, x, floor, lane, left, width }, now) {
  const step = x(start + HOUR) - x(start) > 3.6 * rem ? HOUR : 2 * HOUR;
  const ticks = [];
  const offset = zoneOffset(now);
  for (let time = Math.ceil((start + offset) / step) * step - offset; time < end; time += step) ticks.push(time);
  const fits = (time) => Math.abs(x(time) - x(now)) > 2.4 * rem && x(time) > left + 1.6 * rem && x(time) < width - 1.2 * rem;
  const y = floor + 0.8 * rem;
  return [
    svg("rect", { class: "ground", x: left, y: 0.5, width: width - left - 1, height: floor }),
    svg("path", { class: "grid", d: ticks.map((time) => `M${x(time)} 0V${floor}`).join("") }),
    ticks.filter(fits).map((time) => label([x(time), y], hourMinute(time))),
    label([x(now), y], "now", "strong"),
    label([0, lane / 2], "Dish", "start"),
    label([0, y], zoneName(now), "start"),
  ];
}

/** Weather spans both lanes and is labelled below, since it can overlap a pause. */
function block({ x, rem, lane, floor }, style, { start, end, text }) {
  const [height, textY] = style === "weather" ? [floor, floor - 0.7 * rem] : [lane, lane / 2 + 1];
  const width = x(end) - x(start);
  if (width <= 0) return null;
  const until = Number.isFinite(end) ? dayTime(end) : "further notice";
  return svg(
    "g",
    { class: style },
    svg("title", {}, `${text}: ${dayTime(start)} to ${until}`),
    svg("rect", { x: x(start), y: 3, width, height: height - 4, rx: 2 }),
    width > 0.48 * rem * (text.length + 0.5) && label([x(start) + width / 2, textY], text),
  );
}

function wind({ x, lane, floor, start, left, width, rem }, readings, limitMps) {
  const shown = readings.filter(([time]) => time >= start);
  const most = Math.max(1.5 * limitMps, ...shown.map(([, mps]) => mps));
  const y = (mps) => floor - 2 - ((floor - lane - 6) * mps) / most;
  return [
    label([0, (lane + floor) / 2], "Wind", "start"),
    svg("path", { class: "stow-limit", d: `M${left} ${y(limitMps)}H${width}` }),
    label([width - 0.4 * rem, y(limitMps) + 0.7 * rem], `stow, ${limitMps} m/s`, "end"),
    svg("path", { class: "wind", d: polyline(shown.map(([time, mps]) => [x(time), y(mps)])) }),
  ];
}

export function showTimeline(snapshot, history, rules) {
  const now = seconds(snapshot.time);
  const hasStation = rules.station;
  chart.classList.toggle("windless", !hasStation);
  byId("weather-key").hidden = !hasStation;
  const frame = layout(now);
  if (frame.width <= 2 * frame.left) return;
  const ahead = ({ start, end }, text) => ({
    start: Math.max(now, seconds(start)),
    end: end ? seconds(end) : Infinity,
    text,
  });
  const stop = ({ cause, start, end }) => {
    const style = cause === "weather" ? "weather" : "held";
    return block(frame, style, { start, end: end ?? now, text: STOPS[cause] });
  };
  const foreseen = (slot) => block(frame, slot.request ? "requested" : "foreseen", ahead(slot, slot.request ?? slot.region));
  const held = (window, name) => block(frame, "held", ahead(window, name));
  show(
    chart,
    axis(frame, now),
    history.stops.map(stop),
    history.visits.map((visit) => block(frame, "visit", { ...visit, text: visit.region })),
    snapshot.upcoming.filter(({ region }) => region !== "maintenance").map(foreseen),
    snapshot.pause && held(snapshot.pause, STOPS.pause),
    snapshot.maintenance.map((window) => held(window, STOPS.maintenance)),
    hasStation && wind(frame, history.wind, rules.stow_wind_mps),
    svg("path", { class: "now", d: `M${frame.x(now)} 0V${frame.floor + 3}` }),
  );
}
