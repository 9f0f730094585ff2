"""The spans of time in which a simulated dish is closed."""

from pathlib import Path

from dispatcher.readers.files import Limits
from dispatcher.readers.findings import reading
from dispatcher.readers.tables.read import read_table
from dispatcher.readers.tables.time_column import read_times, time_heading

LIMITS = Limits(megabytes=10, rows=100_000, cells=1_000_000)

_START = time_heading("start(?:s|ed)?|begins?|from")
_END = time_heading("end(?:s|ed)?|stop|finish|until|to")


def read_closures(path: Path) -> list[tuple[float, float]]:
    """Each start and end, in time order. Spans that overlap or touch are joined."""
    spans: list[tuple[float, float]] = []
    with reading(path) as findings:
        wanted = "a start and an end, such as start_utc,end_utc"
        table = read_table(path, (_START, _END), wanted, LIMITS, findings)
        starts, ends = (read_times(table, table.require(heading)) for heading in (_START, _END))
        for line, start, end in zip(table.lines, starts, ends, strict=True):
            if start is not None and end is not None:
                if end <= start:
                    findings.problem("it must end after it starts", line)
                spans.append((start, end))
    findings.log_notes(path)
    joined: list[tuple[float, float]] = []
    for start, end in sorted(spans):
        if joined and start <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(end, joined[-1][1])
        else:
            joined.append((start, end))
    return joined
