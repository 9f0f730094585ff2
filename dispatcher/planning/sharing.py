"""Which regions can do without a pointing of their own, for when the dish is behind."""

import math
from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence

import numpy as np

from dispatcher.planning.compiled import Ints
from dispatcher.planning.plan import Region
from dispatcher.planning.pointing import Group, nearest
from dispatcher.planning.sizing import Sizing
from dispatcher.sky.geometry import Floats

OVERFULL = 1.15
"""A fuller region, or pair, cannot pass enough sources on to its neighbours."""

_FAR_DEG = 10.0  # the harm of an offset is its share of this, to the fourth power
_LEAST_HARM, _MOST_HARM = 0.1, 3.5  # of moving one source; and in all, for one shared pointing
_MATCHING_ROUNDS, _REDRAWN = 300, 0.1
_AROUND = 8
_FULLEST = 1.05  # an estimate only; its timetable decides

Sharing = tuple[tuple[int, ...], Group]
"""The regions that a pointing would serve, and their sources with that pointing."""


def sharings(
    sizing: Sizing, regions: Sequence[Region], is_in_use: Callable[[Sharing], bool]
) -> list[Sharing]:
    """Pairs of neighbours on one pointing, and lone regions on a calibrator's spare pointings.

    No region is in two. Those in use stay, and as many more are found as can be.
    """
    rules = sizing.rules
    spare = Counter(sizing.calibrator_pointings())
    spare.subtract(r.pointing_sources[0] for r in regions if not rules.calibrator[r.members[0]])
    options = list(_options(sizing, regions, np.array(sorted(+spare), np.int64)))
    claims = [
        (index, parts if len(parts) == 2 else (*parts, (group.pointing, turn)))
        for index, (parts, group) in enumerate(options)
        for turn in range(1 if len(parts) == 2 else spare[group.pointing or 0])
    ]
    offsets_deg = [rules.apart_deg(np.array([g.pointing]), g.members).mean() for _, g in options]
    gains = np.array([1 + 2 * is_in_use(options[i]) - offsets_deg[i] / 100 for i, _ in claims])
    return [options[claims[each][0]] for each in _matching([pair for _, pair in claims], gains)]


def partners_for(sizing: Sizing, groups: list[Group], near: Ints) -> Ints:
    """Pair the groups that could be made to share a pointing with least harm to their offsets.

    ``near[group]`` are those around each. An empty group is a calibrator's spare pointing.
    """
    pairs = sorted({(min(a, b), max(a, b)) for a, row in enumerate(near.tolist()) for b in row})
    pairs = [(one, other) for one, other in pairs if one != other]
    pointings = np.array([group.pointing for group in groups])
    harms = [
        _harm(sizing, groups[a], groups[b], pointings[np.setdiff1d(near[[a, b]], [a, b])])
        for a, b in pairs
    ]
    partners = np.full(len(groups), -1)
    for index in _matching(pairs, 1 - np.array(harms) / _MOST_HARM):
        one, other = pairs[index]
        partners[one], partners[other] = other, one
    return partners


def _harm(sizing: Sizing, one: Group, other: Group, others: Ints) -> float:
    """The cost of passing on to other pointings the sources that keep two groups from sharing."""
    rules = sizing.rules
    pins = np.array([g.pointing for g in (one, other) if rules.calibrator[g.pointing]], np.int64)
    members = np.concatenate([one.members, other.members])
    if len(pins) == 2 or not len(others) or sizing.fullness(members) > OVERFULL:
        return np.inf
    own = np.array([group.pointing for group in (one, other) if len(group.members)])
    before, after = (
        rules.apart_deg(each, members).min(axis=0) / _FAR_DEG for each in (own, others)
    )
    harms = _LEAST_HARM + np.maximum(after**4 - before**4, 0)
    is_kept = np.asarray(rules.serves(pins, members).all(axis=0))
    clashes = (rules.apart_deg(members, members) > rules.diameter_deg) & is_kept & is_kept[:, None]
    while clashes.any() and harms[~is_kept].sum() < _MOST_HARM:
        worst = (clashes.sum(axis=1) / harms).argmax()
        clashes[worst] = clashes[:, worst] = is_kept[worst] = False
    if not is_kept.any():
        return np.inf
    too_many = max(0, math.ceil(is_kept.sum() * (1 - 1 / sizing.fullness(members[is_kept]))))
    return float(harms[~is_kept].sum() + np.sort(harms[is_kept])[:too_many].sum())


def _matching(pairs: Sequence[tuple[Hashable, ...]], gains: Floats) -> list[int]:
    """Pairs with no end in common, for a large total gain: greedily, in ever better orders."""
    random, (useful,) = np.random.default_rng(0), np.nonzero(gains > 0)
    best, ranks = list[int](), gains[useful]
    for _ in range(_MATCHING_ROUNDS):
        redrawn = gains[useful] + random.random(len(useful)) - 0.5
        tried = np.where(random.random(len(useful)) < _REDRAWN, redrawn, ranks)
        chosen, taken = [], set[Hashable]()
        for index in useful[np.argsort(-tried, kind="stable")].tolist():
            if taken.isdisjoint(pairs[index]):
                taken.update(pairs[index])
                chosen.append(index)
        if gains[chosen].sum() >= gains[best].sum():
            best, ranks = chosen, tried
    return sorted(best)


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
