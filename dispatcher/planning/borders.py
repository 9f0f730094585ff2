"""The compiled search that shapes compact regions, by moving sources across their borders.

A source costs its offset from its pointing source, less a little for having close neighbours in
its tour. Breaking a rule is allowed, at a rising fine, so that a whole border can shift.
"""

from typing import NamedTuple

import numpy as np

from dispatcher.planning.compiled import Ints, Records, compiled, inner
from dispatcher.planning.moves import below, tolerance
from dispatcher.planning.partition import Partition, closeness, cosine, put_in, reaches, take_out
from dispatcher.sky.geometry import Floats

EXPONENT = 2.5
"""Here an offset costs its degrees to this power, so that no source is pushed far."""

_HOT, _COLD = 0.02, 0.0005  # these and the next are in pointings
_FIRST_FINE, _LAST_FINE = 0.002, 2.0
_NEIGHBOURLY = 0.015  # what a close neighbour in the same tour saves
_SECONDS_A_FINE = 50.0
_SQUARE_DEG = np.degrees(1.0) ** 2


class Shaping(NamedTuple):
    partners: Ints
    """For each region, the one that it should be able to share a pointing with, or −1."""
    near: Ints
    """``near[region]``: the regions around it, and itself."""
    weights: Floats
    """What each source's offset costs, in pointings."""


@inner
def _offset_cost(partition: Partition, shaping: Shaping, pointing: int, source: int) -> float:
    chord_squared = max(2 - 2 * cosine(partition.stars[pointing], partition.stars[source]), 0.0)
    return float(shaping.weights[source] * (chord_squared * _SQUARE_DEG) ** (EXPONENT / 2))


@inner
def _cost(partition: Partition, shaping: Shaping, region: int, source: int, fine: float) -> float:
    """What a source would add to a region, in pointings."""
    star, broken, total_s, longest_s = partition.stars[source], 0.0, 0.0, np.inf
    for each in (region, shaping.partners[region]):
        if each < 0:
            continue
        for place in range(partition.sizes[each]):
            member = partition.stars[partition.members[each, place]]
            broken += cosine(star, member) < partition.cos_diameter
            total_s, longest_s = total_s + member.cost_s, min(longest_s, member.longest_s)
        if each < partition.pinned:
            broken += 3 * (not reaches(partition, each, star, partition.cos_radius))
        over_s = max(0.0, total_s + star.cost_s - min(longest_s, star.longest_s))
        broken += (over_s - max(0.0, total_s - longest_s)) / _SECONDS_A_FINE
    offset = _offset_cost(partition, shaping, partition.pointings[region], source)
    return float(offset - _NEIGHBOURLY * closeness(partition, region, star) + fine * broken)


@inner
def _spread(partition: Partition, shaping: Shaping, region: int, pointing: int) -> float:
    """The offsets' cost, were a region to point on a source."""
    total = 0.0
    for source in partition.members[region, : partition.sizes[region]]:
        if cosine(partition.stars[pointing], partition.stars[source]) < partition.cos_radius:
            return np.inf
        total += _offset_cost(partition, shaping, pointing, source)
    return total


@compiled
def shape(partition: Partition, shaping: Shaping, moves: int, seed: int) -> None:
    """Anneal a partition in place."""
    np.random.seed(seed)
    for move in range(moves):
        region = below(len(partition.sizes))
        if partition.sizes[region] == 0:
            continue
        place = below(partition.sizes[region])
        source = partition.members[region, place]
        star: Records = partition.stars[source]
        other = shaping.near[region, below(shaping.near.shape[1])]
        if source == partition.pointings[region]:
            continue
        allowed = tolerance(_HOT * (_COLD / _HOT) ** (move / moves))
        if other == region:
            if region >= partition.pinned and star.is_bright and star.is_fit:
                before = _spread(partition, shaping, region, partition.pointings[region])
                if _spread(partition, shaping, region, source) - before < allowed:
                    partition.pointings[region] = source
        elif partition.sizes[other] < partition.members.shape[1] and reaches(
            partition, other, star, partition.cos_radius
        ):
            fine = _FIRST_FINE * (_LAST_FINE / _FIRST_FINE) ** (move / moves)
            take_out(partition, region, place)
            change = _cost(partition, shaping, other, source, fine)
            change -= _cost(partition, shaping, region, source, fine)
            put_in(partition, other if change < allowed else region, source)
