// The latest events, newest first. They are filtered here, so that filtering costs nothing there.

import { byId, html } from "./dom.js";
import { logTime, seconds } from "./format.js";

const KEPT = 2000;
const SHOWN = 200;
const LEVELS = { info: "info", warning: "◆ warning", alarm: "▲ alarm" };
const NO_MATCH = html("li", { class: "aside" }, "No recent event matches.");
const rank = (level) => Object.keys(LEVELS).indexOf(level);
const squashed = (text) => text.toLowerCase().replace(/\s/g, "");

const filters = byId("filters");
const list = byId("events");
const rows = new WeakMap();
let events = [];

function matches({ level, kind, source, message }) {
  const wanted = filters.elements;
  const family = kind.split(".")[0];
  const isRoutine = family === "scan" && level === "info";
  return (
    rank(level) >= rank(wanted.level.value) &&
    (wanted.kind.value === "-scan" ? !isRoutine : ["", family].includes(wanted.kind.value)) &&
    squashed(`${kind}|${source ?? ""}|${message}`).includes(squashed(wanted.words.value))
  );
}

function row(event) {
  if (!rows.has(event)) {
    const cells = [
      html("time", { datetime: event.time }, logTime(seconds(event.time))),
      html("b", {}, LEVELS[event.level]),
      html("code", {}, event.kind),
      html("span", {}, event.message),
    ];
    rows.set(event, html("li", { class: event.level }, cells));
  }
  return rows.get(event);
}

/** Rows that stay are left in place, so that a reader keeps their position and selection. */
function draw() {
  const wanted = events.filter(matches).slice(-SHOWN).reverse().map(row);
  if (!wanted.length) return list.replaceChildren(NO_MATCH);
  const keep = new Set(wanted);
  [...list.children].filter((item) => !keep.has(item)).forEach((item) => item.remove());
  wanted.forEach((item, i) => list.children[i] === item || list.insertBefore(item, list.children[i] ?? null));
}

function offerKinds(arrivals) {
  const menu = filters.elements.kind;
  for (const family of new Set(arrivals.map(({ kind }) => kind.split(".")[0]))) {
    const options = [...menu.options].slice(2);
    if (options.some(({ value }) => value === family)) continue;
    menu.add(new Option(family, family), options.find(({ value }) => value > family));
  }
}

export function addEvents(arrivals, startAfresh) {
  if (!arrivals.length && !startAfresh) return;
  events = [...(startAfresh ? [] : events), ...arrivals]
    .sort((a, b) => seconds(a.time) - seconds(b.time))
    .slice(-KEPT);
  offerKinds(arrivals);
  draw();
}

filters.addEventListener("input", draw);
filters.addEventListener("submit", (event) => event.preventDefault());
