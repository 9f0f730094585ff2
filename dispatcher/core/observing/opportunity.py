"""Getting a target of opportunity measured, with a proper pointing."""

from collections.abc import Callable

from dispatcher.core.observing.lawful import ScanCheck
from dispatcher.core.observing.visit import OPPORTUNITY, OpenVisit
from dispatcher.core.programme import Programme
from dispatcher.core.scans import NextScan
from dispatcher.sky.source import Source

_TRIED = 8  # pointing sources


def pointing_sources(programme: Programme, target: Source) -> list[Source]:
    """What could be pointed on for a target, best first: bright and near, or else brightest."""
    if target.is_calibrator:
        return [target]
    settings, rules = programme.settings, programme.settings.calibration
    near = programme.neighbours(target, min(rules.pointing_radius_deg, rules.pointing_diameter_deg))
    fit = [s for s in (target, *(s for s in near if s.name != target.name)) if s.pointing_ok]
    bright = [source for source in fit if source.is_bright(settings)]
    if bright or target.is_bright(settings):
        return bright[:_TRIED]
    return sorted(fit, key=lambda source: -(source.flux_jy or 0))[:_TRIED]


def visit_for(
    target: Source, programme: Programme, check: ScanCheck, may_point: Callable[[Source], bool]
) -> OpenVisit | None:
    """A visit that starts now and ends with the target measured, if there is one."""
    for source in filter(may_point, pointing_sources(programme, target)):
        scan = check.point(source)
        if isinstance(scan, NextScan) and isinstance(check.after(scan).measure(target), NextScan):
            return OpenVisit(OPPORTUNITY, [source], scan.position.az_deg, [target])
    return None
