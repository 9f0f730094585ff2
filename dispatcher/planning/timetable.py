"""A region's tours round the sidereal day: when one can start, and what it then takes."""

from typing import NamedTuple

import numpy as np

from dispatcher.planning.compiled import Flags, Ints, Records, allocating, compiled, inner
from dispatcher.planning.tours import AFRESH, FROM_NEIGHBOUR, best_order
from dispatcher.planning.track import Dish, Outset, locate, stays_within, walk
from dispatcher.sky.geometry import SIDEREAL_DAY_S, Floats
from dispatcher.units import DAY

MINUTES = 1440
MINUTE_S = SIDEREAL_DAY_S / MINUTES
TOURS = 96
"""A region has a tour for each quarter of an hour of hour angle."""

LEAST_EFFORT = 0.2
"""At this share of the usual annealing, one order serves several ranges of hour angle."""

MARGIN_DEG = 0.1
"""Timetables are made in ICRS and serve at any date, so they keep this clear of the limits."""

ENTRY = np.dtype(
    [
        ("wait", np.int16),  # sidereal minutes until a tour can start; 0 if one can in this minute
        ("left", np.int16),  # minutes until the window closes; negative after it has closed
        ("tour", np.int16),
        ("wraps", np.int16),  # how many wraps hold the whole tour; the azimuths are on the lowest
        ("duration_s", np.float32),  # from the start of the pointing, without diode scans
        ("az_deg", np.float32),
        ("el_deg", np.float32),
        ("end_az_deg", np.float32),
        ("end_el_deg", np.float32),
    ]
)

_RANGE, _STRIDE = MINUTES // TOURS, 7  # minutes
_SHARING_RANGES = 4
_J2000 = 946728000.0
_PRECESSION_DEG_PER_S = 46.124 / 3600 / (365.25 * DAY)


class Timetable(NamedTuple):
    orders: Ints
    """For each range of hour angle, an order of the field's rows."""
    entries: Records
    """An `ENTRY` for each sidereal minute. One that must wait describes the nearest open one."""

    @property
    def open_minutes(self) -> int:
        return int(np.count_nonzero(self.entries["wait"] == 0))


def precession_deg(time: float) -> float:
    """What all right ascensions have gained since 2000: take it off a sidereal time to look up."""
    return (time - _J2000) * _PRECESSION_DEG_PER_S


def make_timetable(
    dish: Dish, field: Floats, measures_pointing: bool, effort_share: float, seed: int
) -> Timetable | None:
    """Tour a field at every hour angle; ``None`` if it is never lawful as a whole.

    ``effort_share`` is the share of the usual annealing moves to make.
    """
    orders = _orders(dish, field, _outset(dish, field, measures_pointing), effort_share, seed)
    return timed(dish, field, measures_pointing, orders)


def timed(dish: Dish, field: Floats, measures_pointing: bool, orders: Ints) -> Timetable | None:
    """The timetable of given orders."""
    entries = np.zeros(MINUTES, ENTRY)
    _fill(dish, field, orders, _outset(dish, field, measures_pointing), entries)
    minutes, is_open = np.arange(MINUTES), entries["wraps"] > 0
    if not is_open.any():
        return None
    wait, since = _minutes_until(is_open), _minutes_until(is_open[::-1])[::-1]
    entries = entries[(minutes + np.where(wait <= since, wait, -since)) % MINUTES]
    entries["wait"], entries["left"] = wait, np.where(wait, -since, _minutes_until(~is_open))
    return Timetable(orders, entries)


def _outset(dish: Dish, field: Floats, measures_pointing: bool) -> Outset:
    """A tour may start anywhere within its minute, and be delayed by diode scans."""
    longest_s = min(dish.pointing_life_s, 2 * len(field) * dish.flux_s)
    diodes = max(1.0, longest_s / dish.diode_life_s)
    return Outset(0.0, 0.0, measures_pointing, np.inf, MINUTE_S + diodes * dish.diode_s)


def _minutes_until(flags: Flags) -> Ints:
    """From each minute to the next that is flagged, which may be itself; a day if none is."""
    minutes, flagged = np.arange(MINUTES), np.flatnonzero(np.tile(flags, 2))
    following = np.append(flagged, 2 * MINUTES)[np.searchsorted(flagged, minutes)]
    return np.asarray(np.minimum(following - minutes, MINUTES))


def _orders(dish: Dish, field: Floats, outset: Outset, effort_share: float, seed: int) -> Ints:
    """Each range's order starts from its neighbour's, which is nearly right already."""
    unwrapped = dish._replace(az_min_deg=-np.inf, az_max_deg=np.inf)
    order = np.arange(len(field))
    orders = np.tile(order, (TOURS, 1))
    lower_transit = int((field[0, 0] + 180) / 360 * TOURS)
    warm = False
    for tour in np.roll(np.arange(TOURS), -lower_transit).tolist():
        outset = outset._replace(lst_deg=(tour + 0.5) * 360 / TOURS, az_deg=180.0)
        outset = outset._replace(az_deg=locate(dish, field, 0, outset, 0.0)[0])
        will_do = warm and effort_share <= LEAST_EFFORT and tour % _SHARING_RANGES
        if not will_do and _may_be_lawful(unwrapped, field, outset):
            effort = FROM_NEIGHBOUR if warm else AFRESH
            effort = effort._replace(moves_each=round(effort_share * effort.moves_each))
            order, _ = best_order(
                unwrapped, field, order, outset, effort=effort, seed=seed * TOURS + tour
            )
            warm = True
        orders[tour] = order
    return orders


@compiled
def _may_be_lawful(dish: Dish, field: Floats, outset: Outset) -> bool:
    """Whether the pointing is lawful, and each source is up at some time during the tour."""
    if not stays_within(dish, field, 0, outset, 0.0, dish.pointing_s):
        return False
    span_s = min(dish.pointing_life_s, 2 * len(field) * dish.flux_s)
    for row in range(1, len(field)):
        outside_deg = np.inf
        for sample in range(9):
            time_s = dish.pointing_s + span_s * sample / 8
            outside_deg = min(outside_deg, locate(dish, field, row, outset, time_s)[2])
        if outside_deg > 0:
            return False
    return True


@compiled
def _fill(dish: Dish, field: Floats, orders: Ints, outset: Outset, entries: Records) -> None:
    """Follow the tour for a few minutes of each range, and for all of those near a change."""
    for first in range(0, MINUTES, _RANGE):
        _follow(dish, field, orders, outset, first, entries[first])
        for low in range(first, first + _RANGE - 1, _STRIDE):
            one, other = entries[low], entries[low + _STRIDE]
            _follow(dish, field, orders, outset, low + _STRIDE, other)
            is_steady = one.wraps == other.wraps > 0 and one.tour == other.tour
            for minute in range(low + 1, low + _STRIDE):
                if is_steady and abs(one.az_deg - other.az_deg) < 180:
                    _interpolate(one, other, (minute - low) / _STRIDE, entries[minute])
                else:
                    _follow(dish, field, orders, outset, minute, entries[minute])


@inner
def _interpolate(one: Records, other: Records, share: float, entry: Records) -> None:
    entry.tour, entry.wraps = one.tour, one.wraps
    entry.duration_s = one.duration_s + share * (other.duration_s - one.duration_s)
    entry.az_deg = one.az_deg + share * (other.az_deg - one.az_deg)
    entry.el_deg = one.el_deg + share * (other.el_deg - one.el_deg)
    entry.end_az_deg = one.end_az_deg + share * (other.end_az_deg - one.end_az_deg)
    entry.end_el_deg = one.end_el_deg + share * (other.end_el_deg - one.end_el_deg)


@allocating
def _follow(
    dish: Dish, field: Floats, orders: Ints, outset: Outset, minute: int, entry: Records
) -> None:
    """Give a minute the tour of its range, or failing that of a range beside it."""
    lst_deg = minute * 360 / MINUTES
    start = Outset(lst_deg, 180.0, outset.measures_pointing, np.inf, outset.slack_s)
    az_deg, el_deg, _ = locate(dish, field, 0, start, 0.0)
    lowest_deg = dish.az_min_deg + (az_deg - dish.az_min_deg) % 360
    for shift in (0, 1, -1):
        tour = (minute // _RANGE + shift) % TOURS
        for turn in range(int((dish.az_max_deg - lowest_deg) // 360) + 1):
            az_deg = lowest_deg + 360 * turn
            start = Outset(lst_deg, az_deg, outset.measures_pointing, np.inf, outset.slack_s)
            if locate(dish, field, 0, start, 0.0)[2] > 0:
                continue
            path = walk(dish, field, orders[tour], start, True)
            if not path.lawful.all():
                continue
            if entry.wraps == 0:
                entry.tour, entry.duration_s = tour, path.ends_s[-1]
                entry.az_deg, entry.el_deg = az_deg, el_deg
                entry.end_az_deg, entry.end_el_deg = path.az_deg, path.el_deg
            entry.wraps += 1
        if entry.wraps:
            break
