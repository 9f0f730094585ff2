"""Two lists side by side: what each would get from the dish."""

from collections.abc import Callable, Iterator, Mapping

from dispatcher.report.feasibility import Feasibility
from dispatcher.simulation.summary import Figures
from dispatcher.text.plain import printable

_SHARE, _DEGREES, _HOURS = "{:.0%}", "{:.1f}°", "{:.1f} h"


def comparison_lines(assessed: Mapping[str, Feasibility]) -> Iterator[str]:
    """A column for each list, under its name; then each one's verdict."""
    figures = [each.figures for each in assessed.values()]

    def row(form: str, value: Callable[[Figures], float | None]) -> list[str]:
        return ["–" if each is None else form.format(each) for each in map(value, figures)]

    rows = {
        "": list(assessed),
        "Sources": row("{:,}", lambda each: each.sources_planned),
        "Regions": row("{:,}", lambda each: each.regions),
    }
    for days in sorted({d for each in figures for d in each.on_time_by_cadence_days}, key=float):
        shares = (each.on_time_by_cadence_days.get(days) for each in figures)
        rows[f"On time, every {days} d"] = ["–" if s is None else _SHARE.format(s) for s in shares]
    rows |= {
        "Gaps, p95": row(_HOURS, lambda each: each.p95_gap_h),
        "Pointing offset, median": row(_DEGREES, lambda each: each.median_pointing_offset_deg),
        "Pointing offset, p95": row(_DEGREES, lambda each: each.p95_pointing_offset_deg),
        "Lost to wind": row(_SHARE, lambda each: each.time_shares["weather"]),
        "Spare time": [_spare(each.spare_share) for each in figures],
    }
    label_width, width = max(map(len, rows)), max(len(c) for cells in rows.values() for c in cells)
    for label, cells in rows.items():
        yield printable(f"{label:{label_width}}" + "".join(f"  {cell:>{width}}" for cell in cells))
    for name, each in assessed.items():
        yield ""
        yield printable(f"{name}: {each.verdict}")


def _spare(share: float) -> str:
    return f"{share:.0%}" if share > 0 else f"none ({-share:.0%} short)"
