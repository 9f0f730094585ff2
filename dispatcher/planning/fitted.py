"""Regions fitted to the list: the HEALPix cells, merged and reshaped to need fewer pointings."""

import numpy as np

from dispatcher.planning.compiled import Flags
from dispatcher.planning.grouping import cell_groups
from dispatcher.planning.partition import Partition, dissolve, tidy
from dispatcher.planning.pointing import Group
from dispatcher.planning.sizing import Sizing

_STEPS, _FEWEST_STEPS = 4000, 200
_THOROUGH_UP_TO = 3000  # sources; regions of a longer list fill up in time before they do in width
_PASSES = 3
_TIDY_MOVES_PER_SOURCE = 300


def fitted_groups(sizing: Sizing, targets: Flags) -> list[Group]:
    """Regroup the cells' sources. Any that nothing can be pointed for come back on their own."""
    cells = cell_groups(sizing.rules, targets, sizing.most)
    pieces = [piece for cell in cells for piece in sizing.lawful(Group(cell.members))]
    served = [Group(group.members, pointing) for group, pointing in pieces if pointing >= 0]
    unserved = [group for group, pointing in pieces if pointing < 0]
    if not served:
        return unserved
    pins = [Group(np.zeros(0, np.int64), pin) for pin in sizing.calibrator_pointings()]
    partition = _fewest(sizing.partition(pins, served), np.random.default_rng(sizing.seed))
    return unserved + partition.groups()


def _fewest(partition: Partition, random: np.random.Generator) -> Partition:
    """Try to do without each region in turn, smallest first."""
    count = int(partition.sizes.sum())
    effort = min(1.0, _THOROUGH_UP_TO / count)
    steps, moves = round(effort * _STEPS), round(effort * _TIDY_MOVES_PER_SOURCE * count)
    for _ in range(_PASSES):
        untried = np.arange(len(partition.sizes)) >= partition.pinned
        while untried.any():
            removed = int(np.flatnonzero(untried)[partition.sizes[untried].argmin()])
            untried[removed] = False
            attempt = _copy(partition, np.ones_like(untried))
            if dissolve(attempt, removed, max(steps, _FEWEST_STEPS), int(random.integers(2**32))):
                alive = attempt.pointings >= 0
                partition, untried = _copy(attempt, alive), untried[alive]
        tidy(partition, moves, int(random.integers(2**32)))
    return partition


def _copy(partition: Partition, kept: Flags) -> Partition:
    """A copy, with only some of the regions."""
    return partition._replace(
        members=partition.members[kept],
        sizes=partition.sizes[kept],
        pointings=partition.pointings[kept],
    )
