"""Plots of counts and of time."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from dispatcher.report.figure import BLUE, INK, ORANGE, USE_COLOURS, plot
from dispatcher.report.record import Record
from dispatcher.report.time_use import USES, TimeUse
from dispatcher.text.plain import printable
from dispatcher.units import DAY, HOUR

_LONGEST_GAP_CADENCES = 2.5
_BINS_A_CADENCE = 24
_MOST_COLUMNS = 62
_MOST_CALIBRATORS = 12
# For ticks a year, month, day, hour, minute and second apart; and for those that begin the next up.
_DATES = ["%Y", "%b", "%b %d", "%H:%M", "%H:%M", "%H:%M:%S"]
_ROUND_DATES = ["", "%Y", "%b %d", "%b %d", "%H:%M", "%H:%M"]


@plot(3.0)
def cadence_histogram(figure: Figure, gaps_s: Sequence[float], cadences_s: Sequence[float]) -> None:
    """In hours if the sources share one cadence, and otherwise in each one's own."""
    is_shared = len(set(cadences_s)) == 1
    scale = cadences_s[0] / HOUR if is_shared else 1.0
    bins = int(_LONGEST_GAP_CADENCES * _BINS_A_CADENCE)
    shares = np.minimum(np.divide(gaps_s, cadences_s), _LONGEST_GAP_CADENCES)
    counts, edges = np.histogram(shares, bins, range=(0, _LONGEST_GAP_CADENCES))
    colours = [BLUE if index < _BINS_A_CADENCE else ORANGE for index in range(bins)]
    axes = figure.subplots()
    axes.bar(edges[:-1] * scale, counts, 0.9 * edges[1] * scale, align="edge", color=colours)
    axes.axvline(scale, color=INK, linestyle="--", linewidth=1)
    axes.text(scale, 1.02, "cadence", ha="center", transform=axes.get_xaxis_transform())
    axes.set_xticks(
        np.arange(0, _LONGEST_GAP_CADENCES + 0.1, 0.25 if not is_shared else 1 / 3) * scale
    )
    axes.xaxis.set_major_formatter("{x:.4g}")
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
    unit = "hours" if is_shared else "the source's cadences"
    axes.set(xlabel=f"Time between measurements ({unit})", ylabel="Measurements")
    axes.set_xlim(0, _LONGEST_GAP_CADENCES * scale)


@plot(3.3)
def time_spent(figure: Figure, record: Record, time_use: TimeUse) -> None:
    """A column for each hour, day or week, whichever gives a readable number of them."""
    length_s = record.end - record.start
    steps_s = (HOUR, 6 * HOUR, DAY, 7 * DAY, 28 * DAY)
    step_s = next((s for s in steps_s if length_s / s <= _MOST_COLUMNS), 364 * DAY)
    inner = np.arange((record.start // step_s + 1) * step_s, record.end, step_s)
    edges = np.array([record.start, *inner, record.end])
    axes = figure.subplots()
    lefts, widths, below = edges[:-1] / DAY, np.diff(edges) / DAY, np.zeros(len(edges) - 1)
    for use, seconds in time_use.totals_s(edges).items():
        shares = seconds / np.diff(edges)
        if shares.any():
            style: dict[str, Any] = {
                "color": USE_COLOURS[use],
                "edgecolor": "white",
                "linewidth": 0.4,
            }
            axes.bar(lefts, shares, widths, below, align="edge", label=USES[use], **style)
        below = below + shares
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.set(ylim=(0, 1), ylabel="Share of the time")
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), reverse=True)
    axes.grid(False)
    _date_axis(axes, record)


@plot(2.8)
def calibrator_visits(figure: Figure, record: Record) -> None:
    names = [s.name for s in record.sources if s.is_calibrator][:_MOST_CALIBRATORS]
    axes = figure.subplots()
    for row, name in enumerate(names):
        days = [time / DAY for time in record.measured[name] if time >= record.start]
        axes.plot(days, [row] * len(days), "o", color=BLUE, markersize=4)
    spans = [(s.start, s.end or record.end) for s in record.stops or () if s.cause == "weather"]
    for start, end in spans:
        axes.axvspan(start / DAY, end / DAY, color=USE_COLOURS["weather"], alpha=0.35, linewidth=0)
    axes.set_yticks(range(len(names)), [printable(name)[:24] for name in names])
    axes.set_ylim(len(names) - 0.5, -0.5)
    _date_axis(axes, record)


@plot(2.6)
def sources_per_region(figure: Figure, sizes: Mapping[str, int]) -> None:
    axes = figure.subplots()
    counts = np.bincount(list(sizes.values()))
    axes.bar(np.flatnonzero(counts), counts[counts > 0], 0.85, color=BLUE)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
    axes.set(xlabel="Sources in the region", ylabel="Regions", xlim=(0, len(counts)))


def _date_axis(axes: Axes, record: Record) -> None:
    """Matplotlib counts dates in days from 1970."""
    locator = dates.AutoDateLocator()  # type: ignore[no-untyped-call]
    formatter = dates.ConciseDateFormatter(
        locator, formats=_DATES, zero_formats=_ROUND_DATES, show_offset=False
    )  # type: ignore[no-untyped-call]
    axes.xaxis.set(major_locator=locator, major_formatter=formatter)
    axes.set(xlim=(record.start / DAY, record.end / DAY), xlabel="UTC")
