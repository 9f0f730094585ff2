// Numbers and times as the page writes them. Times are Unix seconds here.

export const HOUR = 3600;
export const DAY = 86400;

export const seconds = (iso) => Date.parse(iso) / 1000;

/** The site's time zone, and the one in which the panels give their times. */
export const zones = { site: "UTC", shown: "UTC" };

const formats = new Map();
const FIELDS = {
  ...Object.fromEntries(["month", "day", "hour", "minute", "second"].map((field) => [field, "2-digit"])),
  year: "numeric",
  weekday: "long",
  hourCycle: "h23",
  timeZoneName: "short",
};

function parts(time, timeZone) {
  if (!formats.has(timeZone)) formats.set(timeZone, new Intl.DateTimeFormat("en-US", { ...FIELDS, timeZone }));
  const pieces = formats.get(timeZone).formatToParts(time * 1000);
  return Object.fromEntries(pieces.map(({ type, value }) => [type, value]));
}

export function fullTime(time, zone = zones.shown) {
  const { year, month, day, hour, minute, second } = parts(time, zone);
  return `${year}-${month}-${day} ${hour}:${minute}:${second}`;
}

export const logTime = (time) => fullTime(time).slice(5);
export const dayTime = (time, zone) => fullTime(time, zone).slice(5, 16);
export const hourMinute = (time, zone) => fullTime(time, zone).slice(11, 16);
export const weekday = (time, zone) => parts(time, zone).weekday;
export const zoneName = (time, zone = zones.shown) => parts(time, zone).timeZoneName;
export const siderealTime = (deg) => fullTime((deg / 15) * HOUR, "UTC").slice(11);

/** How far the clocks of the zone on show are ahead of UTC. */
export const zoneOffset = (time) => seconds(`${fullTime(time).replace(" ", "T")}Z`) - Math.floor(time);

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
