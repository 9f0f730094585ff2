// A source's age against its cadence, in classes that differ in shape as well as colour.

import { svg } from "./dom.js";

export const disc = (r) => `m${-r} 0a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;
const diamond = (r) => `m0 ${-r}l${r} ${r}l${-r} ${r}l${-r} ${-r}z`;
const triangle = (r) => `m0 ${-r}l${r} ${1.8 * r}h${-2 * r}z`;
const cross = (r) => `m${-r} ${-r}l${2 * r} ${2 * r}m0 ${-2 * r}l${-2 * r} ${2 * r}`;

export const AGES = {
  never: { name: "Not yet measured", mark: (r) => disc(0.8 * r) },
  fresh: { name: "Under ½", mark: disc },
  ageing: { name: "½ to 1", mark: disc },
  overdue: { name: "1 to 2 (overdue)", mark: (r) => diamond(1.6 * r) },
  starved: { name: "Over 2", mark: (r) => triangle(1.7 * r) },
  disabled: { name: "Disabled", mark: (r) => cross(1.3 * r) },
};

function ageClass({ measured_at, cadence_s }, now) {
  if (measured_at === null) return "never";
  const cadences = (now - measured_at) / cadence_s;
  if (cadences > 1) return cadences > 2 ? "starved" : "overdue";
  return cadences > 0.5 ? "ageing" : "fresh";
}

/** The sources of each class, under its key. */
export function byAge(sources, now, disabledNames) {
  const disabled = new Set(disabledNames);
  const groups = Object.fromEntries(Object.keys(AGES).map((age) => [age, []]));
  for (const source of sources) {
    groups[disabled.has(source.name) ? "disabled" : ageClass(source, now)].push(source);
  }
  return groups;
}

/** Path data for a mark at each [x, y]. One path draws thousands far faster than one shape each. */
export const marks = (points, mark) =>
  points.map(([x, y]) => `M${x.toFixed(1)} ${y.toFixed(1)}${mark}`).join("");

export const ageMarks = (age, points, radius) =>
  svg("path", { class: `age-${age}`, d: marks(points, AGES[age].mark(radius)) });
