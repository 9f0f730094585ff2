"""What the history says of a scan beyond what the dish reported, and of its rejection."""

import math

from dispatcher.core.notices import Rejected
from dispatcher.core.observing.calibration import Pointing
from dispatcher.core.programme import Programme
from dispatcher.protocol.scan import Scan
from dispatcher.sky.source import Source
from dispatcher.text.iso import clock_time
from dispatcher.text.plain import listed

_MOVED = "dispatcher: the list moved the source while it was being observed"


def history_row(
    scan: Scan, source: Source, pointing: Pointing | None, programme: Programme
) -> Scan:
    """``source`` is as it was commanded, and a reload may have renamed or moved it since."""
    el_deg = programme.mount.position(source, scan.start, scan.az_deg).el_deg
    row = scan._replace(el_deg=el_deg, ra_deg=source.ra_deg, dec_deg=source.dec_deg)
    namesake, beam_deg = (
        programme.listed(source.name),
        programme.settings.calibration.beam_radius_deg,
    )
    if namesake is None or namesake.separation_deg(source) > beam_deg:
        if same := programme.at(source):
            row = row.renamed({source.name: same.name})
        elif namesake and row.is_measurement:
            row = row._replace(rejected=_MOVED)
    if scan.kind != "flux" or pointing is None:
        return row
    return row._replace(
        pointing_source=pointing.source.name,
        pointing_offset_deg=source.separation_deg(pointing.source),
        pointing_age_s=scan.start - pointing.time,
    )


def account_of(rejected: Rejected, programme: Programme, time: float) -> str:
    """What was voided, and when its sources are due."""
    scans, names = rejected.scans, list(rejected.measured_at)
    due = [
        (rejected.measured_at[name] or -math.inf) + source.cadence_s(programme.settings)
        for name in names
        if (source := programme.listed(name))
    ]
    if len(scans) > 1:
        done = f"Rejected {len(scans):,} measurements, of {listed(names)}"
    else:
        done = f"Rejected the measurement of {names[0]} at {clock_time(scans[0].start)}"
    if len(names) > 1:
        return f"{done}; due now: {sum(each <= time for each in due):,} of these {len(names):,}"
    if not due:
        return f"{done}; it is not in the list, so only `observe` will have it measured again"
    return f"{done}; it is due {'now' if due[0] <= time else f'at {clock_time(due[0])}'}"
