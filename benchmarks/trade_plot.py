"""The results page's plot: pointing offset against the time between measurements."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from matplotlib.figure import Figure

OBSERVATORY = (85.8, 5.9)
"""Its plan of August 2023: hours for a cycle, and the median offset in degrees."""

Point = tuple[float, float]


def draw(compact: Mapping[str, Point], others: Mapping[str, Point], path: Path) -> None:
    """Each point is a mean gap in hours and a median offset in degrees, with its label."""
    figure = Figure(figsize=(7, 4.2), layout="constrained")
    axes = figure.subplots()
    axes.axvline(72, color="0.6", linestyle=":")
    axes.text(72.7, 0.02, "three days", color="0.4", transform=axes.get_xaxis_transform())
    series: Sequence[tuple[Mapping[str, Point], str, str, str]] = (
        (compact, "o-", "#0072b2", "compact regions, for the cadence asked"),
        (others, "s", "0.35", "other regions, three days asked"),
        ({"": OBSERVATORY}, "*", "#d55e00", "the observatory's plan"),
    )
    for points, style, colour, label in series:
        size = 14 if style == "*" else 6
        axes.plot(*zip(*points.values(), strict=True), style, color=colour, ms=size, label=label)
        for name, point in points.items():
            offset = (8, -15) if points is compact else (7, 3)
            side = "right" if points is compact else "left"
            axes.annotate(name, point, offset, textcoords="offset points", color=colour, ha=side)
    axes.set(
        xlabel="Mean time between measurements (h)",
        ylabel="Median distance from the pointing source (°)",
        xlim=(55, None),
        ylim=(0, 10),
    )
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)
    figure.savefig(path, dpi=110, metadata={"Software": None})
