// Times are Unix seconds here, and are always shown in UTC.

export const HOUR = 3600;
export const DAY = 86400;

export const seconds = (iso) => Date.parse(iso) / 1000;

const iso = (time) => new Date(time * 1000).toISOString().replace("T", " ");
export const fullTime = (time) => iso(time).slice(0, 19);
export const logTime = (time) => iso(time).slice(5, 19);
export const dayTime = (time) => iso(time).slice(5, 16);
export const hourMinute = (time) => iso(time).slice(11, 16);
export const siderealTime = (deg) => iso((deg / 15) * HOUR).slice(11, 19);

export function span(length) {
  if (length < 120) return `${length.toFixed(0)} s`;
  if (length < 2 * HOUR) return `${(length / 60).toFixed(0)} min`;
  if (length < 4 * DAY) return `${(length / HOUR).toFixed(1)} h`;
  return `${(length / DAY).toFixed(1)} d`;
}

export const relative = (time, now) =>
  time > now ? `in ${span(time - now)}` : `${span(now - time)} ago`;

export const number = (value, digits = 0) =>
  value
    .toLocaleString("en-US", {
      minimumFractionDigits: digits,
      maximumFractionDigits: digits,
      signDisplay: "negative",
    })
    .replace("-", "−");

export const degrees = (value, digits = 0) => `${number(value, digits)}°`;
