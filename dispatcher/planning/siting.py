"""The compiled search for the pointing sources of compact regions: a facility-location problem.

Each source is served by the nearest *open* candidate, at a cost that grows with the offset, and
each open candidate has a price. The search anneals which are open.
"""

from typing import NamedTuple, Self

import numpy as np

from dispatcher.planning.compiled import Flags, Ints, compiled, inner
from dispatcher.planning.moves import below, tolerance
from dispatcher.sky.geometry import Floats

_HOT, _COLD = 0.12, 0.005  # as shares of the price


class Siting(NamedTuple):
    """Sources are numbered by row, and candidates from 0."""

    near: Ints
    """``near[source, rank]``: its candidates, cheapest first."""
    costs: Floats
    """``costs[source, rank]``. One more column holds the cost of having no candidate open."""
    slots: Ints
    """``slots[starts[c] : starts[c + 1]]``: where candidate ``c`` is in ``near``, flattened."""
    starts: Ints
    rivals: Ints
    """``rivals[candidate]``: the candidates nearest to it."""
    is_fixed: Flags
    """The candidates that are always open."""

    @classmethod
    def of(cls, near: Ints, costs: Floats, rivals: Ints, is_fixed: Flags) -> Self:
        slots = np.argsort(near, axis=None, kind="stable")
        starts = np.searchsorted(near.ravel()[slots], np.arange(len(is_fixed) + 1))
        return cls(near, costs, slots, starts, rivals, is_fixed)


@inner
def _toggle(siting: Siting, is_open: Flags, ranks: Ints, candidate: int) -> float:
    """Open or close a candidate, keep each source's best open rank, and give the change in cost."""
    is_open[candidate] = not is_open[candidate]
    change, width = 0.0, siting.near.shape[1]
    for index in range(siting.starts[candidate], siting.starts[candidate + 1]):
        source = siting.slots[index] // width
        rank = siting.slots[index] - source * width
        if rank > ranks[source]:
            continue
        while rank < width and not is_open[siting.near[source, rank]]:
            rank += 1
        change += siting.costs[source, rank] - siting.costs[source, ranks[source]]
        ranks[source] = rank
    return change


@compiled
def best_ranks(siting: Siting, price: float, moves: int, seed: int) -> Ints:
    """For each source, the rank of the candidate that serves it; past the last if none does."""
    np.random.seed(seed)
    total = len(siting.is_fixed)
    is_open = np.zeros(total, np.bool_)
    ranks = np.full(len(siting.near), siting.near.shape[1])
    for candidate in range(total):
        if siting.is_fixed[candidate]:
            _toggle(siting, is_open, ranks, candidate)
    for move in range(moves):
        one = other = below(total)
        if below(4):  # move a pointing to a candidate near by
            while not is_open[one] and below(64):
                one = below(total)
            other = siting.rivals[one, below(siting.rivals.shape[1])]
            if is_open[one] == is_open[other]:
                continue
        if siting.is_fixed[one] or siting.is_fixed[other]:
            continue
        change = 0.0 if other != one else -price if is_open[one] else price
        change += _toggle(siting, is_open, ranks, other)
        if other != one:
            change += _toggle(siting, is_open, ranks, one)
        if change >= tolerance(price * _HOT * (_COLD / _HOT) ** (move / moves)):
            _toggle(siting, is_open, ranks, one)
            if other != one:
                _toggle(siting, is_open, ranks, other)
    return ranks
