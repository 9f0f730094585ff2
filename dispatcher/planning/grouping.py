"""Dividing a list into groups as the paper does, and mending those that break a rule."""

import math

import numpy as np

from dispatcher.planning.compiled import Flags, Ints
from dispatcher.planning.healpix import cells
from dispatcher.planning.pointing import Group, PointingRules
from dispatcher.planning.track import Dish
from dispatcher.settings import Settings
from dispatcher.sky.geometry import Floats

MOST_MEMBERS = 60
"""The solvers' work grows with the cube of a region's size, whatever the settings allow."""


def most_members(settings: Settings) -> int:
    """How many sources could share a pointing, were there no distance between them."""
    timing, life_s = settings.timing, Dish.of(settings, 0.0).pointing_life_s
    scan_s = timing.flux_s + max(timing.el_overhead_s, timing.az_down_overhead_s)
    return max(1, min(MOST_MEMBERS, int(life_s / scan_s * 0.9)))


def cell_groups(rules: PointingRules, usable: Flags, most: int) -> list[Group]:
    """The targets of each HEALPix cell, in pieces if it is crowded."""
    cell_of = cells(rules.vectors)
    groups = []
    for cell in np.unique(cell_of[usable & ~rules.calibrator]):
        inside = usable & (cell_of == cell)
        members = np.flatnonzero(inside & ~rules.calibrator)
        calibrators = rules.ranked(np.flatnonzero(inside & rules.calibrator & rules.fit), members)
        group = Group(members, int(calibrators[0]) if len(calibrators) else None)
        groups += split(group, rules.vectors, math.ceil(len(members) / most))
    return groups


def split(group: Group, vectors: Floats, pieces: int = 2) -> list[Group]:
    """Cut a group across its longest axis, again and again, into pieces of equal size."""
    if pieces == 1:
        return [group]
    offsets = vectors[group.members] - vectors[group.members].mean(axis=0)
    axis = np.linalg.eigh(offsets.T @ offsets).eigenvectors[:, -1]
    axis *= np.sign(axis[np.abs(axis).argmax()])  # its sign would depend on the LAPACK at hand
    along = group.members[np.argsort(offsets @ axis, kind="stable")]
    cut = len(along) * (pieces // 2) // pieces
    return [
        *split(group._replace(members=np.sort(along[:cut])), vectors, pieces // 2),
        *split(group._replace(members=np.sort(along[cut:])), vectors, pieces - pieces // 2),
    ]


def fold_unfit(groups: list[Group], rules: PointingRules, usable: Flags, most: int) -> list[Group]:
    """Hand the sources of groups with nothing fit to point on to their neighbours.

    A source that no neighbour can take stays, and its group borrows a pointing source.
    """
    hosts = [group for group in groups if _can_point(group, rules)]
    unpointed = [group for group in groups if not _can_point(group, rules)]
    pointings = np.array(
        [(rules.choices(host, usable) or host.members)[0] for host in hosts], dtype=np.int64
    )
    left = []
    for group in unpointed:
        stay = [s for s in group.members if not _add_to_nearest(s, hosts, pointings, rules, most)]
        if stay:
            left.append(Group(np.array(stay)))
    return hosts + left


def _can_point(group: Group, rules: PointingRules) -> bool:
    fit, bright = rules.fit[group.members], rules.bright[group.members]
    return group.pointing is not None or bool((fit & bright if bright.any() else fit).any())


def _add_to_nearest(
    source: int, hosts: list[Group], pointings: Ints, rules: PointingRules, most: int
) -> bool:
    """Add a source to the group with the nearest pointing that can serve it."""
    alone = np.array([source])
    able = np.flatnonzero(rules.serves(pointings, alone))
    for index in able[np.argsort(rules.apart_deg(pointings[able], alone)[:, 0], kind="stable")]:
        members = np.sort(np.append(hosts[index].members, source))
        if len(members) <= most and rules.is_compact(members):
            hosts[index] = hosts[index]._replace(members=members)
            return True
    return False
