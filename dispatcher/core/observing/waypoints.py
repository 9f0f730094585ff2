"""Scans made only to move the dish: round the Sun, or out of its way.

A bridge knows no command but a scan, so each is the dish's shortest, on a listed source.
"""

from collections.abc import Callable, Iterator

from dispatcher.core.observing.lawful import ScanCheck
from dispatcher.core.observing.visit import WAYPOINT
from dispatcher.core.scans import NextScan
from dispatcher.settings.timing import ScanKind
from dispatcher.sky.ephemeris import Position
from dispatcher.sky.limits import broken_limit
from dispatcher.sky.source import Source

Usable = Callable[[Source], bool]

_MOST_CONSIDERED = 600


def detour(
    check: ScanCheck, goal: Source, onward: Callable[[ScanCheck], NextScan | str], usable: Usable
) -> NextScan | None:
    """The quickest scan from which the ``onward`` one, of a source beyond the Sun, can be made."""
    mount, origin = check.programme.mount, check.dish.position
    end = mount.position(goal, check.now.utc, origin.az_deg)
    scans = _scans(check, usable, lambda via: mount.slew_s(origin, via) + mount.slew_s(via, end))
    return next((scan for scan in scans if isinstance(onward(check.after(scan)), NextScan)), None)


def shelter(check: ScanCheck, until: float, usable: Usable) -> NextScan | None:
    """The quickest scan that leaves the dish where the Sun does not come before a time."""
    mount, origin = check.programme.mount, check.dish.position
    for scan in _scans(check, usable, lambda position: mount.slew_s(origin, position)):
        then = check.after(scan)
        if not mount.sun_reaches(then.dish.position, then.now.utc, until):
            return scan
    return None


def _scans(
    check: ScanCheck, usable: Usable, cost_s: Callable[[Position], float]
) -> Iterator[NextScan]:
    mount, sources, rules = (
        check.programme.mount,
        check.programme.sources,
        check.settings.calibration,
    )
    kind: ScanKind = "diode" if rules.diode else "pointing" if rules.pointing else "flux"
    reachable = []
    for source in sources[:: len(sources) // _MOST_CONSIDERED + 1]:
        position = mount.position(source, check.now.utc, check.dish.position.az_deg)
        is_up = broken_limit(mount.limits, source.dec_deg, *position) in (None, "wrap")
        if is_up and usable(source) and (source.pointing_ok or kind != "pointing"):
            reachable.append((cost_s(position), source))
    for _, source in sorted(reachable, key=lambda pair: pair[0]):
        scan = check.scan(kind, source)
        if isinstance(scan, NextScan) and (fitted := check.before_maintenance(scan)):
            yield fitted._replace(region=WAYPOINT)
