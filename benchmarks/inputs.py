"""The lists, closures and dishes that the results page derives from the observatory's own."""

import random
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from dispatcher.readers.source_lists.export import write_sources
from dispatcher.readers.source_lists.synthetic import synthetic_sources
from dispatcher.sky.source import Source
from dispatcher.text.iso import iso
from dispatcher.text.times import parse_time
from dispatcher.units import DAY, HOUR

SLOW_TIMING = """
timing.pointing_s = 630
timing.el_rate_deg_s = 0.214
timing.az_up_rate_deg_s = 0.192
timing.az_down_rate_deg_s = 0.188
"""
"""With `SCATTER`, pointings are 30% longer than the 40 m's, and slews 10 to 15% slower."""

SCATTER = "scatter = { slew_s = 4, pointing_s = 60, pointing_failures = 0.03 }\n"


def written(path: Path, content: str | Sequence[Source]) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", encoding="utf-8", newline="") as file:
        if isinstance(content, str):
            file.write(content)
        else:
            write_sources(file, content)
    return path


def halved(sources: Sequence[Source]) -> list[Source]:
    return [s for number, s in enumerate(sources) if number % 2 == 0 or s.is_calibrator]


def mixed(sources: Sequence[Source]) -> list[Source]:
    """8 daily targets, 1,000 at three days, and the rest with 1,200 faint ones at eleven."""
    targets = [source for source in sources if not source.is_calibrator]
    random.Random(0).shuffle(targets)
    faint = [source for source in synthetic_sources(1, 1200) if not source.is_calibrator]
    targets += [replace(s, name=f"F{number}", flux_jy=0.1) for number, s in enumerate(faint)]
    return [source for source in sources if source.is_calibrator] + [
        replace(source, cadence_days=1 if number < 8 else 3 if number < 1008 else 11)
        for number, source in enumerate(targets)
    ]


def weekly_closures(start: str, weeks: int) -> str:
    """Eight hours each week, beginning 64 hours after the start."""
    starts = [parse_time(start) + 64 * HOUR + 7 * DAY * week for week in range(weeks)]
    return "start_utc,end_utc\n" + "".join(f"{iso(t)},{iso(t + 8 * HOUR)}\n" for t in starts)
