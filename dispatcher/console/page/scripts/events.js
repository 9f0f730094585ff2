// The latest events, newest first. They are filtered here, so that filtering costs nothing there.

import { byId, html } from "./dom.js";
import { logTime, seconds, zones } from "./format.js";

const KEPT = 2000;
const SHOWN = 200;
const LEVELS = { info: "info", warning: "◆ warning", alarm: "▲ alarm" };
const NO_MATCH = html("li", { class: "aside" }, "No recent event matches.");
const rank = (level) => Object.keys(LEVELS).indexOf(level);
const squashed = (text) => text.toLowerCase().replace(/\s/g, "");

const filters = byId("filters");
const list = byId("events");
const kindMenu = byId("kinds");
let rows = new WeakMap();
let rowsZone = zones.shown;
let events = [];

const chosenKinds = () => new FormData(filters).getAll("kind");

/** Every filter must pass. To name a kind or a word is to ask for its routine events too. */
function filter() {
  const { level, words, routine } = filters.elements;
  const [kinds, text] = [chosenKinds(), squashed(words.value)];
  return (event) =>
    rank(event.shown_at) >= rank(level.value) &&
    (!kinds.length || event.families.some((family) => kinds.includes(family))) &&
    (!event.routine || routine.checked || kinds.length || text) &&
    squashed(`${event.kind}|${event.source ?? ""}|${event.message}`).includes(text);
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
  kindMenu.firstElementChild.textContent = chosenKinds().join(", ") || "All kinds";
  const wanted = events.filter(filter()).slice(-SHOWN).reverse().map(row);
  if (!wanted.length) return list.replaceChildren(NO_MATCH);
  const keep = new Set(wanted);
  [...list.children].filter((item) => !keep.has(item)).forEach((item) => item.remove());
  wanted.forEach((item, i) => list.children[i] === item || list.insertBefore(item, list.children[i] ?? null));
}

function offerKinds(arrivals) {
  const menu = kindMenu.lastElementChild;
  for (const value of new Set(arrivals.flatMap(({ families }) => families))) {
    const next = [...menu.children].find(({ control }) => control.value >= value);
    if (next?.control.value === value) continue;
    const box = html("input", { type: "checkbox", name: "kind", value });
    menu.insertBefore(html("label", { class: "check" }, box, value), next ?? null);
  }
}

export function followZone() {
  if (rowsZone === zones.shown) return;
  [rows, rowsZone] = [new WeakMap(), zones.shown];
  draw();
}

export function addEvents(arrivals, startAfresh) {
  if (!arrivals.length && !startAfresh) return;
  events = [...(startAfresh ? [] : events), ...arrivals]
    .sort((a, b) => seconds(a.time) - seconds(b.time))
    .slice(-KEPT);
  offerKinds(arrivals);
  draw();
}

document.addEventListener("click", ({ target }) => (kindMenu.open &&= kindMenu.contains(target)));
filters.addEventListener("input", draw);
filters.addEventListener("submit", (event) => event.preventDefault());
