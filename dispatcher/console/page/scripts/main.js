// Fetches the state, judges whether it is live, and hands it to each panel.

import { byAge } from "./ages.js";
import { onPick, showAllSky } from "./allsky.js";
import { get, repeat } from "./api.js";
import { showLive, showStale } from "./banner.js";
import { showCalibrators } from "./calibrators.js";
import { enableControls } from "./controls.js";
import { showDecision } from "./decision.js";
import { addEvents, followZone } from "./events.js";
import { seconds } from "./format.js";
import { onZoneChange, showHeader } from "./header.js";
import { showLocalSky } from "./localsky.js";
import { showStanding } from "./standing.js";
import "./theme.js";
import { showTimeline } from "./timeline.js";
import { showTimings } from "./timings.js";
import { showVitals } from "./vitals.js";
import { askWhy, offerNames, picked } from "./why.js";

const LIVE_EVERY_MS = 500;
const LIVE_PATIENCE_MS = 10000;

let live = null;
let fetchedAtMs = 0;
let past = { sources: [], visits: [], stops: [], wind: [], problem: null };

/** Runs on its own timer, so that a request that hangs cannot leave old data looking live. */
function judge() {
  if (!live) return;
  const unheardS = (Date.now() - fetchedAtMs) / 1000;
  const ageS = (live.age_s ?? Infinity) + unheardS;
  if (ageS <= live.stale_after_s) {
    showLive(live);
    enableControls(live.snapshot, live.controls ? null : "This console has no token: view only.");
    return;
  }
  const isCutOff = unheardS > live.stale_after_s - 1;
  const cause = isCutOff ? "This page cannot reach the console." : live.silence;
  showStale(cause, live, ageS);
  enableControls(live.snapshot, cause);
}

function draw() {
  const snapshot = live?.snapshot;
  if (!snapshot) return;
  const groups = byAge(past.sources, seconds(snapshot.time), snapshot.disabled);
  showHeader(snapshot, live.controls);
  followZone();
  showVitals(snapshot, live.weather_rules);
  showLocalSky(snapshot, groups);
  showAllSky(snapshot, groups, past, picked);
  showTimeline(snapshot, past, live.weather_rules);
  showCalibrators(snapshot, past.sources);
  showStanding(snapshot);
  showTimings(snapshot);
  showDecision(snapshot);
}

async function fetchLive() {
  const before = live;
  live = await get("live", { after: live?.cursor ?? "" }, LIVE_PATIENCE_MS);
  fetchedAtMs = Date.now();
  judge();
  addEvents(live.events, live.afresh);
  if (live.snapshot?.uptime_s !== before?.snapshot?.uptime_s) draw();
}

async function fetchPast() {
  past = await get("history");
  offerNames(past.sources, live?.snapshot?.list_id);
  draw();
}

const isRealTime = () => live?.snapshot && !live.snapshot.simulator_speed;

onPick(askWhy);
onZoneChange(draw);
window.addEventListener("resize", draw);
setInterval(judge, 250);
repeat(fetchLive, () => LIVE_EVERY_MS);
repeat(fetchPast, () => (isRealTime() ? 10000 : 2000));
