"""Compact regions: as many pointings as the list has time for, placed for the least offsets."""

import numpy as np

from dispatcher.planning import borders
from dispatcher.planning.compiled import Flags, Ints
from dispatcher.planning.fitted import fitted_groups
from dispatcher.planning.pointing import Group, nearest
from dispatcher.planning.sharing import OVERFULL, partners_for
from dispatcher.planning.siting import Siting, best_ranks
from dispatcher.planning.sizing import Sizing
from dispatcher.sky.geometry import Floats

FULL_LOAD = 0.957
"""The share of a clear day that is planned for. Windows and the Moon waste some of the rest."""

_EXPONENT = 1.25  # an offset costs its degrees to this power: 1 would serve the median, 2 the worst
_USUAL_DEG = 8.0
_LEAST_PRICE, _MOST_PRICE = 12.0, 300.0  # of a pointing, in the same units
_SPARSE = 2000  # sources; a longer list needs a higher price for regions as wide
_HALVINGS = 7
_MOST_CANDIDATES = 1200
_CANDIDATES, _RIVALS, _AROUND = 48, 8, 8
_TRIAL_MOVES, _SITING_MOVES = 30, 200  # for each candidate
_SHAPING_MOVES = 400  # for each source


def compact_groups(sizing: Sizing, wanted: Flags, others: list[Group]) -> list[Group]:
    """The finest regions with which the list keeps its cadence; if none does, the fewest.

    Only the wanted sources are grouped. The others' groups count towards the load.
    """
    candidates = _candidates(sizing)
    if not len(candidates) or sizing.scanning_load() > FULL_LOAD:
        return fitted_groups(sizing, wanted)
    sites = _Sites(sizing, sizing.targets[wanted[sizing.targets]], candidates)

    def load(price: float) -> float:
        return sizing.load(others + sites.groups(price, _TRIAL_MOVES))

    low, high = _LEAST_PRICE, sites.most_price
    if load(high) > FULL_LOAD:
        return fitted_groups(sizing, wanted)
    for _ in range(_HALVINGS):
        price = (low * high) ** 0.5
        low, high = (low, price) if load(price) <= FULL_LOAD else (price, high)
    return _shaped(sizing, sites.groups(high, _SITING_MOVES), sites.weights / high)


class _Sites:
    """The sources that some targets could point on, and what each would cost each of them."""

    def __init__(self, sizing: Sizing, targets: Ints, candidates: Ints) -> None:
        self.sizing, self.targets, rules = sizing, targets, sizing.rules
        self.candidates, self.weights = candidates, _weights(sizing)
        self.most_price = _MOST_PRICE * max(1.0, len(sizing.targets) / _SPARSE)
        vectors = rules.vectors[self.candidates]
        near, apart_deg = nearest(rules.vectors[targets], vectors, _CANDIDATES)
        reach_deg = min(rules.radius_deg, rules.diameter_deg)
        is_strong = rules.bright[self.candidates[near]] | ~rules.bright[targets, None]
        self.serves = is_strong & (apart_deg <= reach_deg)
        order = np.argsort(~self.serves, axis=1, kind="stable")
        near, apart_deg = (
            np.take_along_axis(near, order, 1),
            np.take_along_axis(apart_deg, order, 1),
        )
        self.serves = np.take_along_axis(self.serves, order, 1)
        costs = np.full(
            (len(targets), near.shape[1] + 1), 3 * self.most_price + reach_deg**_EXPONENT
        )
        costs[:, :-1][self.serves] = (self.weights[targets, None] * apart_deg**_EXPONENT)[
            self.serves
        ]
        rivals, _ = nearest(vectors, vectors, _RIVALS)
        self.siting = Siting.of(near, costs, rivals, rules.calibrator[self.candidates])

    def groups(self, price: float, moves_each: int) -> list[Group]:
        """Each with its pointing source, but for sources that none can serve, which are alone."""
        moves = moves_each * len(self.candidates)
        ranks = best_ranks(self.siting, price, moves, self.sizing.seed % 2**32)
        (rows,) = np.nonzero(ranks < self.serves.sum(axis=1))
        served, pointings = self.targets[rows], self.candidates[self.siting.near[rows, ranks[rows]]]
        return [Group(served[pointings == each], int(each)) for each in np.unique(pointings)] + [
            Group(np.array([target])) for target in np.setdiff1d(self.targets, served)
        ]


def _candidates(sizing: Sizing) -> Ints:
    """The bright sources, and faint ones far from any of those.

    A dense list is thinned, or the few candidates that each source considers would all be near.
    """
    rules = sizing.rules
    fit = np.flatnonzero(sizing.usable & rules.fit)
    is_wanted = rules.bright[fit] | (not rules.bright[fit].any())
    if not is_wanted.all():
        apart_deg = nearest(rules.vectors[fit], rules.vectors[fit[is_wanted]], 1)[1][:, 0]
        is_wanted |= apart_deg > min(rules.radius_deg, rules.diameter_deg)
    wanted = fit[is_wanted]
    return np.union1d(wanted[:: 1 + len(wanted) // _MOST_CANDIDATES], fit[rules.calibrator[fit]])


def _weights(sizing: Sizing) -> Floats:
    """How often each source is measured, for each visit to its part of the sky."""
    vectors, cadence_s = sizing.rules.vectors, sizing.cadence_s
    around, _ = nearest(vectors, vectors[sizing.targets], 16)
    visits_s = np.percentile(cadence_s[sizing.targets][around], 15, axis=1, method="lower")
    weights: Floats = np.minimum(visits_s / cadence_s, 3.0)
    return weights


def _shaped(sizing: Sizing, groups: list[Group], weights: Floats) -> list[Group]:
    """Move the borders until each region keeps the rules, and many pairs can share a pointing."""
    rules = sizing.rules
    unserved = [group for group in groups if group.pointing is None]
    pieces = []
    for group in (group for group in groups if group.pointing is not None):
        if sizing.fullness(group.members) <= OVERFULL and len(group.members) <= sizing.most:
            pieces.append(group)
        else:
            pieces += [Group(piece.members, pointing) for piece, pointing in sizing.lawful(group)]
    if not pieces:
        return unserved
    pinned = [group for group in pieces if rules.calibrator[group.pointing]]
    free = [group for group in pieces if not rules.calibrator[group.pointing]]
    spare = sizing.calibrator_pointings()
    for group in pinned:
        if group.pointing in spare:
            spare.remove(group.pointing)
    pinned = [Group(np.zeros(0, np.int64), pin) for pin in spare] + pinned
    partition = sizing.partition(pinned, free)
    centres = rules.vectors[partition.pointings]
    near = len(spare) + nearest(centres, centres[len(spare) :], _AROUND)[0]
    partners = partners_for(sizing, pinned + free, near)
    weights = weights * _USUAL_DEG ** (_EXPONENT - borders.EXPONENT)
    moves = _SHAPING_MOVES * int(partition.sizes.sum())
    for _ in range(2):  # the second time, pairs that have not come together let go
        borders.shape(
            partition, borders.Shaping(partners, near, weights), moves, sizing.seed % 2**32
        )
        members = [row[:size] for row, size in zip(partition.members, partition.sizes, strict=True)]
        for one, other in enumerate(partners.tolist()):
            both = np.concatenate([members[one], members[other]])
            if other >= 0 and not (len(both) and rules.is_compact(both)):
                partners[one] = -1
    return unserved + partition.groups()
