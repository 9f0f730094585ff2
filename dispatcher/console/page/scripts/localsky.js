// The sky over the site, like a map: north up, east to the right, the zenith in the middle.

import { ageMarks, disc, marks } from "./ages.js";
import { byId, label, polyline, show, steps, svg } from "./dom.js";
import { degrees } from "./format.js";
import { cos, offset, sin, swapFrame } from "./sphere.js";

const HORIZON = 100;
const AZIMUTHS = steps(0, 360, 180);

const polar = (az, radius) => [radius * sin(az), -radius * cos(az)];
const project = ([az, el]) => polar(az, (HORIZON * (90 - el)) / 90);
const place = (point) => project([point.az_deg, point.el_deg]);
const ring = (elevation) => `${polyline(AZIMUTHS.map((az) => project([az, elevation(az)])))}z`;

function maskDeg(horizon, az) {
  if (!horizon.length) return 0;
  const sorted = horizon.toSorted(([a], [b]) => a - b);
  const nodes = [-360, 0, 360].flatMap((shift) => sorted.map(([a, el]) => [a + shift, el]));
  const next = nodes.findIndex(([a]) => a > az);
  const [[az0, el0], [az1, el1]] = [nodes.at(next - 1), nodes.at(next)];
  return az1 === az0 ? el0 : el0 + ((el1 - el0) * (az - az0)) / (az1 - az0);
}

/** The lower limit of far southern sources, along the azimuths where there are any. */
function southLimit({ el_min_deg, south_el_min_deg, south_dec_deg, horizon_deg }, site) {
  if (south_el_min_deg >= el_min_deg) return [];
  return AZIMUTHS.map((az) => [az, Math.max(south_el_min_deg, maskDeg(horizon_deg, az))])
    .filter((position) => swapFrame(position, site.latitude_deg)[1] < south_dec_deg)
    .map(project);
}

function frame(limits, site) {
  const floor = (az) => Math.max(limits.el_min_deg, maskDeg(limits.horizon_deg, az));
  const spokes = steps(0, 330, 11).map((az) => polyline([polar(az, 0), polar(az, HORIZON)]));
  return [
    svg("circle", { class: "ground", r: HORIZON }),
    svg("path", { class: "reach", d: ring(floor) + ring(() => limits.el_max_deg) }),
    svg("path", { class: "grid", d: spokes.join("") }),
    svg("path", { class: "south-limit", d: polyline(southLimit(limits, site)) }),
    [..."NESW"].map((point, i) => label(polar(90 * i, 121), point, "strong")),
  ];
}

/** The cable wrap as a spiral round the horizon, wound from its lower limit up to the dish. */
function cable({ az_min_deg: least, az_max_deg: most }, dish) {
  const at = (az) => polar(az, 105 + (7 * (az - least)) / (most - least));
  const upTo = (az) => polyline(steps(least, az, 150).map(at));
  return [
    svg("path", { class: "cable", d: upTo(most) }),
    dish && svg("path", { class: "cable wound", d: upTo(dish.az_deg) }),
    dish && svg("path", { class: "cable-end", d: marks([at(dish.az_deg)], disc(3.4)) }),
  ];
}

/** The sources that are waiting for the dish. */
function backdrop(groups, { lst_deg, site }) {
  if (lst_deg === null) return null;
  const local = ({ ra_deg, dec_deg }) => swapFrame([lst_deg - ra_deg, dec_deg], site.latitude_deg);
  const risen = (sources) => sources.map(local).filter(([, el]) => el > 1).map(project);
  const layers = ["never", "overdue", "starved"].map((age) => ageMarks(age, risen(groups[age]), 0.7));
  return svg("g", { class: "backdrop" }, layers);
}

function body(point, name, keepOutDeg = 0) {
  if (!point || point.el_deg < 0) return null;
  const edge = steps(0, 360, 36)
    .map((bearing) => offset([point.az_deg, point.el_deg], keepOutDeg, bearing))
    .map(([az, el]) => project([az, Math.max(el, 0)]));
  const [x, y] = place(point);
  return svg(
    "g",
    { class: name.toLowerCase() },
    svg("path", { class: "keep-out", d: polyline(edge) }),
    svg("circle", { class: "body", cx: x, cy: y, r: 3.2 }),
    label([x, y + (y > 0 ? -9 : 9)], name, "strong halo"),
  );
}

export const crosshair = (r) =>
  `${disc(r)}h${-r}m${3 * r} 0h${r}m${-2 * r} ${-r}v${-r}m0 ${3 * r}v${r}`;

export function showLocalSky(snapshot, groups) {
  const { limits, dish, tour, keep_out_deg: keepOut } = snapshot;
  if (!limits || !snapshot.site) return;
  const stops = tour.map(place);
  show(
    byId("local-sky"),
    frame(limits, snapshot.site),
    backdrop(groups, snapshot),
    [limits.el_min_deg, limits.el_max_deg].map((el) => label(project([45, el]), degrees(el), "halo")),
    body(snapshot.sun, "Sun", keepOut.sun),
    body(snapshot.moon, "Moon", keepOut.moon),
    cable(limits, dish),
    svg("path", { class: "tour", d: polyline(dish ? [place(dish), ...stops] : stops) }),
    svg("path", { class: "tour-stops", d: marks(stops, disc(1.2)) }),
    dish && svg("path", { class: "dish", d: marks([place(dish)], crosshair(4.5)) }),
  );
  show(byId("wrap"), dish && wrapNote(limits, dish.az_deg));
}

const wrapNote = ({ az_min_deg, az_max_deg }, az) =>
  `Can turn: ↺ ${degrees(az - az_min_deg)} · ↻ ${degrees(az_max_deg - az)}`;
