// The site's name, the clocks, and the choice between UTC and the site's own time.

import { byId, html, show } from "./dom.js";
import { fullTime, hourMinute, number, seconds, siderealTime, weekday, zoneName, zones } from "./format.js";

const menu = byId("zone");
menu.value = localStorage.getItem("zone") ?? "";

/** A browser may be older than the zone's name. */
function known(timeZone) {
  try {
    return new Intl.DateTimeFormat("en-US", { timeZone }) && timeZone;
  } catch {
    return "UTC";
  }
}

export function showHeader(snapshot, hasControls) {
  const { simulator_speed: speed, lst_deg: lst, site } = snapshot;
  const now = seconds(snapshot.time);
  zones.site = known(site?.time_zone ?? "UTC");
  zones.shown = menu.value ? zones.site : "UTC";
  menu.hidden = byId("local-time").parentNode.hidden = zones.site === "UTC";
  show(byId("site"), site?.name);
  show(byId("utc"), fullTime(now, "UTC"));
  show(byId("local-zone"), zoneName(now, zones.site));
  show(byId("local-time"), `${weekday(now, zones.site).slice(0, 3)} ${hourMinute(now, zones.site)}`);
  show(byId("lst"), lst === null ? "–" : siderealTime(lst));
  const tags = [
    speed && `Simulated dish, ×${number(speed)}`,
    snapshot.synthetic && "Synthetic sky",
    !hasControls && "View only",
  ];
  show(byId("tags"), tags.map((tag) => tag && html("span", {}, tag)));
}

export function onZoneChange(redraw) {
  menu.addEventListener("change", () => {
    localStorage.setItem("zone", menu.value);
    redraw();
  });
}
