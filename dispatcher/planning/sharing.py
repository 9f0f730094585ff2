"""Which regions can do without a pointing of their own, for when the dish is behind."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from dispatcher.planning.compiled import Ints
from dispatcher.planning.plan import Region
from dispatcher.planning.pointing import Group, nearest
from dispatcher.planning.sizing import Sizing

_AROUND = 8
_FULLEST = 1.05  # an estimate only; its timetable decides

Sharing = tuple[tuple[int, ...], Group]
"""The regions that a pointing would serve, and their sources with that pointing."""


def sharings(sizing: Sizing, regions: Sequence[Region]) -> list[Sharing]:
    """Pairs of neighbours on one pointing, and lone regions on a calibrator's spare pointings.

    No region is in two. Those with fewest other options choose first, which leaves fewest out.
    """
    rules = sizing.rules
    spare = Counter(sizing.calibrator_pointings())
    spare.subtract(r.pointing_sources[0] for r in regions if not rules.calibrator[r.members[0]])
    options = list(_options(sizing, regions, np.array(sorted(+spare), np.int64)))
    counts = Counter(part for parts, _ in options for part in parts)
    options.sort(key=lambda option: sum(counts[part] for part in option[0]))
    chosen, taken = [], set[int]()
    for parts, group in options:
        if taken.isdisjoint(parts) and (len(parts) == 2 or spare[group.pointing or 0] > 0):
            spare[group.pointing or 0] -= len(parts) == 1
            chosen.append((parts, group))
            taken.update(parts)
    return chosen


def _options(sizing: Sizing, regions: Sequence[Region], spare: Ints) -> Iterator[Sharing]:
    rules = sizing.rules
    indices = [i for i, region in enumerate(regions) if not rules.calibrator[region.members[0]]]
    if not indices:
        return
    pointings = np.array([regions[index].pointing_sources[0] for index in indices], np.int64)
    near, _ = nearest(rules.vectors[pointings], rules.vectors[pointings], _AROUND)
    for row, index in enumerate(indices):
        members = np.array(regions[index].members)
        if not rules.calibrator[pointings[row]]:
            for calibrator in spare[rules.serves(spare, members).all(axis=1)].tolist():
                yield (index,), Group(members, calibrator)
        for other in np.flatnonzero(
            (near[:row] == row).any(axis=1) | np.isin(range(row), near[row])
        ):
            both = np.union1d(members, regions[indices[other]].members)
            pins = [int(p) for p in (pointings[row], pointings[other]) if rules.calibrator[p]]
            if len(pins) < 2 and rules.is_compact(both) and sizing.fullness(both) <= _FULLEST:
                choices = rules.choices(Group(both, pins[0] if pins else None), sizing.usable)
                if choices and choices[: len(pins)] == tuple(pins):
                    yield (index, indices[other]), Group(both, choices[0])
