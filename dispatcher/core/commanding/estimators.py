"""A scan's length and the drives' rates, from samples among which some are wild."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dispatcher.sky.geometry import Floats
from dispatcher.sky.slew import Drives

Slew = tuple[float, float, float]
"""The turn and the tilt in degrees, and the seconds from the command to being on source."""

AXES = "el", "az_up", "az_down"
"""In the order of the fields of `Drives`."""

_OUTLIER_MADS = 6
_ROUNDS = 12
_NOISE_S, _NOISE_SHARE = 2.0, 0.03  # a slew that is further than this from the fit counts less
_FASTEST, _SLOWEST = 0.01, 10.0  # times the configured seconds a degree
_MOST_SCATTER_S = 30.0


class Length(NamedTuple):
    typical_s: float
    longest_s: float
    """All but the odd scan is over by then."""


def scan_length(samples_s: Sequence[float]) -> Length:
    samples = np.array(samples_s)
    middle, upper = np.percentile(samples, [50, 90])
    deviations = np.abs(samples - middle)
    usual = samples[deviations <= _OUTLIER_MADS * np.median(deviations) + 0.001]
    return Length(float(usual.mean()), float(upper + (upper - middle) / 2))


def fit_drives(configured: Drives, slews: Sequence[Slew]) -> tuple[Drives, float]:
    """The drives that explain some slews, and how much later than they predict one may arrive.

    Each slew informs only the axis that was the slower, so assigning slews to axes alternates with
    a weighted straight line for each. The lines start from the configured ones, all scaled alike,
    and lean on those where the slews say little.
    """
    distances_deg, taken_s = _distances_deg(slews), np.array(slews)[:, 2]
    rates, overheads_s = np.reshape(configured, (3, 2)).T
    factor = np.median(taken_s / _times_s(distances_deg, 1 / rates, overheads_s).max(axis=1))
    start = np.clip(factor, _FASTEST, _SLOWEST) * np.column_stack([1 / rates, overheads_s])
    pull, lines = 1 / (start + np.array([0, 5.0])) ** 2, start.copy()
    for _ in range(_ROUNDS):
        times_s = _times_s(distances_deg, *lines.T)
        slower, misses_s = times_s.argmax(axis=1), taken_s - times_s.max(axis=1)
        weights = 1 / ((_NOISE_S + _NOISE_SHARE * times_s.max(axis=1)) ** 2 + misses_s**2)
        for axis in range(len(AXES)):
            own = slower == axis
            terms = np.column_stack([distances_deg[own, axis], np.ones(own.sum())])
            normal = terms.T * weights[own] @ terms + np.diag(pull[axis])
            target = terms.T * weights[own] @ taken_s[own] + pull[axis] * start[axis]
            lines[axis] = np.linalg.solve(normal, target)
        lines[:, 0] = np.clip(lines[:, 0], _FASTEST / rates, _SLOWEST / rates)
        lines[:, 1] = np.maximum(lines[:, 1], 0)
    misses_s = taken_s - _times_s(distances_deg, *lines.T).max(axis=1)
    drives = Drives(*(value for pace, lag_s in lines.tolist() for value in (1 / pace, lag_s)))
    return drives, float(np.clip(np.percentile(misses_s, 90), 0, _MOST_SCATTER_S))


def _distances_deg(slews: Sequence[Slew]) -> Floats:
    turns_deg, tilts_deg, _ = np.array(slews).T
    return np.column_stack([np.abs(tilts_deg), turns_deg, -turns_deg])


def _times_s(distances_deg: Floats, paces_s_per_deg: Floats, overheads_s: Floats) -> Floats:
    return np.where(distances_deg >= 0, distances_deg * paces_s_per_deg + overheads_s, 0.0)
