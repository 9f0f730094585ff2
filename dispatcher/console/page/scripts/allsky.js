// Every source on an equal-area (Hammer) map, with right ascension rising to the left.

import { AGES, ageMarks, disc, marks } from "./ages.js";
import { byId, html, label, polyline, remPx, show, steps, svg } from "./dom.js";
import { degrees, number, relative, seconds, span } from "./format.js";
import { crosshair } from "./localsky.js";
import { cos, sin, swapFrame, turn } from "./sphere.js";

const PICK_PX = 14;
const map = byId("all-sky");
let drawn = { sources: [] };

/** A projection that fills the map, between the declinations that it must show. */
function fitted(south, north) {
  const unit = ([ra, dec]) => {
    const half = (180 - ra) / 2;
    const depth = Math.sqrt(1 + cos(dec) * cos(half));
    return [(2 * cos(dec) * sin(half)) / depth, -sin(dec) / depth];
  };
  const { width, height } = map.getBoundingClientRect();
  const highest = Math.min(unit([0, north])[1], unit([180, north])[1]);
  const tall = Math.max(unit([0, south])[1], unit([180, south])[1]) - highest;
  const scale = Math.min((width - 4.4 * remPx()) / 4, (height - 0.8 * remPx()) / tall);
  const top = (height - scale * tall) / 2;
  return (position) => {
    const [x, y] = unit(position);
    return [width / 2 + scale * x, top + scale * (y - highest)];
  };
}

function graticule(project, south, north) {
  const meridian = (ra) => steps(south, north, 40).map((dec) => [ra, dec]);
  const parallel = (dec) => steps(0, 360, 60).map((ra) => [ra, dec]);
  const decs = [-60, -30, 0, 30, 60].filter((dec) => south < dec && dec < north);
  const line = (positions) => polyline(positions.map(project));
  const edge = [...meridian(0).reverse(), ...parallel(south), ...meridian(360), ...parallel(north).reverse()];
  const hoursAt = south > -65 ? south : north < 65 ? north : 0; // where the meridians are apart
  const beside = ([x, y], dx, dy) => [x + dx * remPx(), y + dy * remPx()];
  return [
    svg("path", { class: "ground", d: line(edge) }),
    svg("path", {
      class: "grid",
      d: [...steps(60, 300, 4).map(meridian), ...decs.map(parallel)].map(line).join(""),
    }),
    decs.map((dec) => label(beside(project([360, dec]), -0.4, -dec / 100), degrees(dec), "end")),
    steps(60, 300, 4).map((ra) => label(beside(project([ra, hoursAt]), 0, hoursAt > 0 ? -0.8 : 0.8), `${ra / 15}h`, "halo")),
  ];
}

/** The Sun, the Moon and the dish, which the snapshot gives in the local frame. */
function landmarks({ sun, moon, dish, lst_deg, site }, project) {
  if (lst_deg === null || !site) return null;
  const place = ({ az_deg, el_deg }) => {
    const [hourAngle, dec] = swapFrame([az_deg, el_deg], site.latitude_deg);
    return project([turn(lst_deg - hourAngle), dec]);
  };
  const r = 0.4 * remPx();
  const body = (name, [x, y]) =>
    svg(
      "g",
      { class: name.toLowerCase() },
      svg("circle", { class: "body", cx: x, cy: y, r }),
      label([x, y + 2.6 * r], name, "strong halo"),
    );
  return [
    sun && body("Sun", place(sun)),
    moon && body("Moon", place(moon)),
    dish && svg("path", { class: "dish", d: marks([place(dish)], crosshair(1.3 * r)) }),
  ];
}

const legendEntry = ([age, { length }]) =>
  html(
    "li",
    {},
    svg("svg", { viewBox: "-5 -5 10 10" }, ageMarks(age, [[0, 0]], 2.9)),
    `${AGES[age].name} `,
    html("b", {}, number(length)),
  );

export function showAllSky(snapshot, groups, { sources, problem }, pickedName) {
  const south = sources.reduce((least, { dec_deg }) => Math.min(least, dec_deg), -30);
  const north = sources.reduce((most, { dec_deg }) => Math.max(most, dec_deg), 30);
  const edges = [south < -55 ? -90 : south - 4, north > 55 ? 90 : north + 4];
  const project = fitted(...edges);
  const place = (source) => project([source.ra_deg, source.dec_deg]);
  const width = project([0, 0])[0] - project([360, 0])[0];
  const radius = Math.max(0.9, width / (8 * Math.sqrt(Math.max(sources.length, 700))));
  const picked = sources.filter(({ name }) => name === pickedName).map(place);
  show(
    map,
    graticule(project, ...edges),
    Object.entries(groups).map(([age, members]) => ageMarks(age, members.map(place), radius)),
    landmarks(snapshot, project),
    svg("path", { class: "picked", d: marks(picked, disc(0.6 * remPx())) }),
  );
  const entries = Object.entries(groups).filter(([age, { length }]) => length || !isRare(age));
  show(byId("ages"), problem ? html("li", {}, problem) : entries.map(legendEntry));
  drawn = { sources, place, now: seconds(snapshot.time) };
}

const isRare = (age) => age === "never" || age === "disabled";

function sourceUnder({ clientX, clientY }) {
  const { left, top } = map.getBoundingClientRect();
  let [nearest, least] = [null, PICK_PX];
  for (const source of drawn.sources) {
    const [x, y] = drawn.place(source);
    const distance = Math.hypot(left + x - clientX, top + y - clientY);
    if (distance < least) [nearest, least] = [source, distance];
  }
  return nearest;
}

function caption({ name, measured_at, cadence_s }) {
  const age = measured_at === null ? "not yet measured" : relative(measured_at, drawn.now);
  return `${name} · ${age} · wanted every ${span(cadence_s)}`;
}

export function onPick(pick) {
  map.addEventListener("pointermove", (event) => {
    const source = sourceUnder(event);
    show(byId("hovered"), source && caption(source));
  });
  map.addEventListener("pointerleave", () => show(byId("hovered")));
  map.addEventListener("click", (event) => {
    const source = sourceUnder(event);
    if (source) pick(source.name);
  });
}
