"""The figures by which a schedule is judged, worked out from its scan log."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dispatcher.planning.compiled import Flags
from dispatcher.protocol.scan import Scan
from dispatcher.settings import Settings
from dispatcher.sky.almanac import Body
from dispatcher.sky.geometry import Floats, angles_deg, separation_deg, unit_vectors
from dispatcher.sky.limits import ever_observable
from dispatcher.sky.mount import Mount
from dispatcher.sky.source import Source
from dispatcher.units import DAY, HOUR

_STEP_S = 2 * HOUR
_EXCUSE_DEG = 1.5  # beyond the avoidance limit
_FIRST_PASS_S = 4 * DAY


class Cadence(NamedTuple):
    """In hours. A gap that overlaps a passage of the Sun is left out; no other is."""

    first_pass: float
    mean_gap: float
    p95_gap: float
    longest_gap: float
    calibrator_gap: float
    on_time: dict[float, float]
    """For each cadence in days, the share of gaps no longer than it and an hour."""


class Pointings(NamedTuple):
    faint_share: float
    median_offset_deg: float
    p95_offset_deg: float


def cadence(
    scans: Sequence[Scan], sources: Sequence[Source], settings: Settings, start: float, end: float
) -> Cadence:
    seen: dict[str, list[float]] = defaultdict(list)
    for scan in scans:
        if scan.is_measurement:
            seen[scan.source].append(scan.end)
    mount, latitude_deg = Mount(settings), settings.site.latitude_deg
    up = [s for s in sources if ever_observable(mount.limits, latitude_deg, s.dec_deg, HOUR)]
    targets = [source for source in up if not source.is_calibrator]
    times = np.arange(start, end + _STEP_S, _STEP_S)
    early = times[times <= start + _FIRST_PASS_S]
    sunlit = _is_near(mount, "sun", targets, times)
    excused = (sunlit[:, : len(early)] | _is_near(mount, "moon", targets, early)).any(axis=1)
    firsts = [(seen[t.name] or [np.inf])[0] for t in np.array(targets)[~excused]]
    inner_s, outer_s = zip(
        *(
            _gaps_s(seen[t.name], start, end, times[near])
            for t, near in zip(targets, sunlit, strict=True)
        ),
        strict=True,
    )
    gaps_s = np.concatenate(inner_s)
    calibrators_s = [np.diff([start, *seen[s.name], end]).max() for s in up if s.is_calibrator]
    figures_s = (
        max(firsts) - start,
        np.mean([own.mean() for own in inner_s if len(own)]) if len(gaps_s) else np.nan,
        np.percentile(gaps_s, 95) if len(gaps_s) else np.nan,
        np.concatenate([gaps_s, *outer_s]).max(),
        max(calibrators_s, default=np.nan),
    )
    cadences_s = np.repeat([t.cadence_s(settings) for t in targets], list(map(len, inner_s)))
    on_time = {
        cadence_s / DAY: float((gaps_s[cadences_s == cadence_s] <= cadence_s + HOUR).mean())
        for cadence_s in np.unique(cadences_s).tolist()
    }
    first, mean, p95, longest, calibrator = (float(figure_s / HOUR) for figure_s in figures_s)
    return Cadence(first, mean, p95, longest, calibrator, on_time)


def _is_near(mount: Mount, body: Body, targets: Sequence[Source], times: Floats) -> Flags:
    """``[target, time]``; all false if the body is not avoided."""
    limit_deg, ephemeris = mount.keep_out_deg[body], mount.ephemeris
    places = np.array([ephemeris.place(target, times[0]) for target in targets])
    track = np.array([ephemeris.body(body, time) for time in times])
    apart_deg = angles_deg(unit_vectors(*places.T), unit_vectors(*track.T))
    return apart_deg < (limit_deg + _EXCUSE_DEG if limit_deg else 0.0)


def _gaps_s(seen: list[float], start: float, end: float, sunlit: Floats) -> tuple[Floats, Floats]:
    """A target's gaps between measurements, and those at the ends of the run."""
    edges = np.array([start, *seen, end])
    sunlit_before = np.searchsorted(sunlit, edges[:-1])
    counts = np.searchsorted(sunlit, edges[1:] + _STEP_S) == sunlit_before
    is_inner = np.ones(len(counts), dtype=bool)
    is_inner[[0, -1]] = False
    return np.diff(edges)[counts & is_inner], np.diff(edges)[counts & ~is_inner]


def pointings(scans: Sequence[Scan], sources: Sequence[Source], settings: Settings) -> Pointings:
    by_name = {source.name: source for source in sources}
    faint, offsets_deg, at = [], [], (0.0, 0.0)
    for scan in (scan for scan in scans if scan.outcome == "ok"):
        source = by_name[scan.source]
        if scan.kind == "pointing":
            at = source.ra_deg, source.dec_deg
            faint.append(not source.is_bright(settings))
        elif scan.kind == "flux":
            offsets_deg.append(separation_deg(*at, source.ra_deg, source.dec_deg))
    return Pointings(float(np.mean(faint)), *np.percentile(offsets_deg, [50, 95]).tolist())


def hours(
    scans: Sequence[Scan], sources: Sequence[Source], settings: Settings, start: float
) -> dict[str, float]:
    """Where the time went, in clear weather, up to the end of the last scan."""
    by_name, mount = {source.name: source for source in sources}, Mount(settings)
    spent_s: dict[str, float] = defaultdict(float)
    free_at, position, tracking = start, mount.stow, ""
    for scan in scans:
        source = by_name[scan.source]
        goal = mount.position(source, scan.start, scan.az_deg)
        slew_s = 0.0 if scan.source == tracking else mount.slew_s(position, goal)
        slew_s = min(slew_s, scan.start - free_at)
        spent_s["slews between regions" if scan.kind == "pointing" else "slews in regions"] += (
            slew_s
        )
        spent_s["idle"] += scan.start - free_at - slew_s
        spent_s[f"{scan.kind} scans"] += scan.end - scan.start
        free_at, tracking = scan.end, scan.source
        position = mount.position(source, scan.end, scan.az_deg)
    return {what: seconds / HOUR for what, seconds in spent_s.items()}
