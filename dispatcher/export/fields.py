"""What a template is given: only numbers, and text that is safe in any command."""

import csv
import io
from collections.abc import Iterator, Mapping, Sequence

from dispatcher.export.names import is_plain
from dispatcher.protocol.scan import Scan, ScanLogWriter
from dispatcher.sky.mount import Mount
from dispatcher.sky.source import Source

Fields = dict[str, object]


def source_fields(source: Source, name: str) -> Fields:
    milliseconds = round(source.ra_deg / 15 * 3_600_000) % 86_400_000
    hundredths = round(abs(source.dec_deg) * 360_000)
    return {
        "source": name,
        "identifier": name.replace(" ", ""),
        "role": source.role,
        "ra_deg": source.ra_deg,
        "dec_deg": source.dec_deg,
        "ra": f"{_sexagesimal(milliseconds // 1000)}.{milliseconds % 1000:03}",
        "dec": f"{'-' if source.dec_deg < 0 else '+'}"
        f"{_sexagesimal(hundredths // 100)}.{hundredths % 100:02}",
    }


def scan_fields(
    scans: Sequence[tuple[Scan, Source, str]], names: Mapping[str, str], mount: Mount, start: float
) -> Iterator[Fields]:
    """For each scan, with its source and region, of a dish that leaves its stow at ``start``."""

    def lst(time: float) -> str:
        return _sexagesimal(int(mount.ephemeris.lst_deg(time) / 15 * 3600))

    free_at, position = start, mount.stow
    for (scan, source, region), columns in zip(scans, _as_logged(scans), strict=True):
        goal = mount.position(source, scan.start, scan.az_deg)
        slews_at = max(free_at, scan.start - mount.slew_s(position, goal))
        name = names[source.name]
        yield {
            **columns,
            **source_fields(source, name),
            "region": region if is_plain(region) else name,
            "el_deg": round(goal.el_deg, 3),
            "duration_s": round(scan.end - scan.start, 1),
            "idle_s": round(slews_at - free_at, 1),
            "lst": lst(scan.start),
            "slew_lst": lst(slews_at),
        }
        free_at, position = scan.end, mount.position(source, scan.end, scan.az_deg)


def _as_logged(scans: Sequence[tuple[Scan, Source, str]]) -> Iterator[dict[str, str]]:
    log = io.StringIO()
    writer = ScanLogWriter(log)
    for scan, *_ in scans:
        writer.write(scan)
    log.seek(0)
    return csv.DictReader(log)


def _sexagesimal(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
