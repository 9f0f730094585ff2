"""Plots on the sky. As in the paper, a star marks where a path starts and a cross where it ends."""

import math
from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure

from dispatcher.protocol.scan import Scan
from dispatcher.report.figure import BLUE, FAINT, INK, ORANGE, PURPLE, plot
from dispatcher.report.record import Record
from dispatcher.sky.geometry import nearest_turn, separation_deg
from dispatcher.sky.mount import Mount
from dispatcher.sky.source import Source
from dispatcher.units import HOUR

_TIME_COLOURS = LinearSegmentedColormap.from_list("time", ["#0a2f5c", BLUE, "#b565b0", "#f0a030"])
_REGION_COLOURS = (BLUE, ORANGE, "#3aa6a0", PURPLE, "#c2457e", "#7a8794", "#b59a00", "#5aa7ee")


@plot(4.2)
def tour(figure: Figure, record: Record, scans: Sequence[Scan]) -> None:
    """One visit as the mount followed it, and as it lies among the stars."""
    mount = Mount(record.settings)
    sources = [record.by_name[scan.source] for scan in scans]
    az_deg = 180.0 if math.isnan(scans[0].az_deg) else scans[0].az_deg
    track = []
    for source, scan in zip(sources, scans, strict=True):
        track.append(mount.position(source, scan.end, az_deg))
        az_deg = track[-1].az_deg
    horizontal, equatorial = figure.subplots(1, 2)
    _path(horizontal, [p.az_deg for p in track], [p.el_deg for p in track])
    horizontal.set(title="Horizontal", xlabel="Mount azimuth (°)", ylabel="Elevation (°)")
    ra_deg = [nearest_turn(source.ra_deg, sources[0].ra_deg) for source in sources]
    _path(equatorial, ra_deg, [source.dec_deg for source in sources])
    equatorial.set(title="Equatorial", xlabel="Right ascension (°)", ylabel="Declination (°)")
    equatorial.xaxis.set_major_formatter(lambda ra, _: f"{ra % 360:g}")
    equatorial.invert_xaxis()


@plot(4.6)
def cycle(figure: Figure, record: Record, pointings: Sequence[Scan]) -> None:
    """From pointing to pointing, coloured by the hour."""
    axes = _whole_sky(figure, record.sources)
    sources = [record.by_name[scan.source] for scan in pointings]
    hours = [(scan.start - pointings[0].start) / HOUR for scan in pointings]
    legs, leg_hours = [], []
    for origin, goal, hour in zip(sources, sources[1:], hours, strict=False):
        end_deg = nearest_turn(goal.ra_deg, origin.ra_deg)
        for turn in {0.0, round((goal.ra_deg - end_deg) / 360) * 360.0}:  # both edges, across 0 h
            legs.append([(origin.ra_deg + turn, origin.dec_deg), (end_deg + turn, goal.dec_deg)])
            leg_hours.append(hour)
    scale = Normalize(0, max(hours[-1], 1))
    lines = LineCollection(legs, array=leg_hours, cmap=_TIME_COLOURS, norm=scale, linewidths=1.1)
    axes.scatter(*_positions(record.sources), s=2, color=FAINT, linewidths=0)
    axes.add_collection(lines, autolim=False)
    axes.scatter(*_positions(sources), s=16, c=hours, cmap=_TIME_COLOURS, norm=scale, zorder=3)
    _ends(axes, *_positions(sources))
    figure.colorbar(lines, ax=axes, label="Hours into the cycle", pad=0.015, aspect=30)


@plot(4.6)
def regions(figure: Figure, members: Sequence[Sequence[Source]]) -> None:
    """Each region's sources, joined to the first of them, which is its pointing source."""
    axes = _whole_sky(figure, [source for region in members for source in region])
    for region, colour in zip(members, _tell_apart([m[0] for m in members]), strict=True):
        hub = region[0]
        spokes = []
        for source in region:
            for anchor in {nearest_turn(hub.ra_deg, source.ra_deg), hub.ra_deg}:
                spokes.append(
                    [(anchor, hub.dec_deg), (nearest_turn(source.ra_deg, anchor), source.dec_deg)]
                )
        axes.add_collection(
            LineCollection(spokes, colors=colour, linewidths=0.4, alpha=0.45), autolim=False
        )
        axes.scatter(*_positions(region), s=7, color=colour, linewidths=0)
    hubs = _positions([region[0] for region in members])
    axes.scatter(*hubs, s=55, marker="*", color=INK, edgecolors="white", linewidths=0.4, zorder=3)


def _tell_apart(hubs: Sequence[Source]) -> list[str]:
    """Give each region the colour whose nearest use so far is the farthest away."""
    used: dict[str, list[Source]] = {colour: [] for colour in _REGION_COLOURS}
    colours = []
    for hub in hubs:
        room_deg = {
            colour: min(
                (separation_deg(hub.ra_deg, hub.dec_deg, o.ra_deg, o.dec_deg) for o in others),
                default=180,
            )
            for colour, others in used.items()
        }
        colours.append(max(room_deg, key=room_deg.__getitem__))
        used[colours[-1]].append(hub)
    return colours


def _positions(sources: Sequence[Source]) -> tuple[list[float], list[float]]:
    return [source.ra_deg for source in sources], [source.dec_deg for source in sources]


def _whole_sky(figure: Figure, sources: Sequence[Source]) -> Axes:
    axes = figure.subplots()
    axes.set_xticks(range(0, 361, 30), [f"{hour}h" for hour in range(0, 25, 2)])
    south_deg = min(-25, *(source.dec_deg - 5 for source in sources))
    axes.set(
        xlim=(360, 0), ylim=(south_deg, 92), xlabel="Right ascension", ylabel="Declination (°)"
    )
    return axes


def _path(axes: Axes, x: Sequence[float], y: Sequence[float]) -> None:
    axes.plot(x, y, "o-", color=BLUE, markersize=4, linewidth=1)
    axes.margins(0.08)
    _ends(axes, x, y)


def _ends(axes: Axes, x: Sequence[float], y: Sequence[float]) -> None:
    for index, marker, size in ((0, "*", 18), (-1, "X", 11)):
        axes.plot(
            x[index],
            y[index],
            marker,
            color=ORANGE,
            markeredgecolor=INK,
            markersize=size,
            zorder=4,
            clip_on=False,
        )
