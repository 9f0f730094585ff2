"""The dish following a tour, scan by scan: a compiled model of what the core will do.

A *field* has a row for each source of a tour: right ascension, declination and the lowest lawful
elevation, in degrees. Row 0 is the pointing source. An *order* lists the rows, beginning with 0.
Times are seconds from the start of the pointing scan.
"""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from dispatcher.planning.compiled import Flags, Ints, compiled, inner
from dispatcher.settings import Settings
from dispatcher.sky.geometry import SIDEREAL_DEG_PER_S, Floats, horizontal, nearest_turn
from dispatcher.sky.limits import floor_deg
from dispatcher.sky.slew import Drives, slew_s
from dispatcher.sky.source import Source

_HORIZON_STEPS_PER_DEG = 10
_ENDLESS_S = 1e9


class Dish(NamedTuple):
    """The settings that decide a tour, as plain numbers, with the limits drawn in by a margin.

    A calibration that the dish does without takes no time, and never runs out.
    """

    drives: Drives
    latitude_deg: float
    az_min_deg: float
    az_max_deg: float
    el_max_deg: float
    margin_deg: float
    pointing_s: float
    flux_s: float
    diode_s: float
    pointing_life_s: float
    diode_life_s: float
    horizon_deg: Floats

    @classmethod
    def of(cls, settings: Settings, margin_deg: float) -> Self:
        mount, timing, rules = settings.mount, settings.timing, settings.calibration
        azimuths, elevations = zip(*(mount.horizon_deg or [(0.0, 0.0)]), strict=True)
        steps_deg = np.arange(360 * _HORIZON_STEPS_PER_DEG + 2) / _HORIZON_STEPS_PER_DEG
        horizon_deg = np.interp(steps_deg, azimuths, elevations, period=360)
        return cls(
            Drives.of(timing),
            settings.site.latitude_deg,
            mount.az_min_deg,
            mount.az_max_deg,
            mount.el_max_deg,
            margin_deg,
            timing.pointing_s if rules.pointing else 0.0,
            timing.flux_s,
            timing.diode_s if rules.diode else 0.0,
            rules.pointing_life_s if rules.pointing else _ENDLESS_S,
            rules.diode_life_s if rules.diode else _ENDLESS_S,
            np.maximum(horizon_deg[:-1], horizon_deg[1:]),
        )


class Outset(NamedTuple):
    """How a tour begins."""

    lst_deg: float
    az_deg: float
    """The pointing's mount azimuth, which fixes the wrap."""
    measures_pointing: bool
    diode_due_s: float
    """A flux scan that would start later than this needs a diode scan first."""
    slack_s: float
    """Each scan must stay lawful even if it is this much late."""


class Walk(NamedTuple):
    """Each step's arrival and end, whether it is lawful, and where the dish is left."""

    arrives_s: Floats
    ends_s: Floats
    lawful: Flags
    az_deg: float
    el_deg: float


def field_of(sources: Sequence[Source], settings: Settings) -> Floats:
    """The field of a whole list, in ICRS."""
    unmasked = settings.mount.model_copy(update={"horizon_deg": ()})
    rows = [(s.ra_deg, s.dec_deg, floor_deg(unmasked, s.dec_deg, 0.0)) for s in sources]
    return np.array(rows, dtype=float).reshape(-1, 3)


def time_up_s(field: Floats, latitude_deg: float) -> Floats:
    """How long each source is above its lowest lawful elevation, in a day."""
    dec, floor = np.radians(field[:, 1:]).T
    latitude = np.radians(latitude_deg)
    cos_setting = (np.sin(floor) - np.sin(latitude) * np.sin(dec)) / (
        np.cos(latitude) * np.cos(dec)
    )
    up_s: Floats = 2 * np.degrees(np.arccos(np.clip(cos_setting, -1, 1))) / SIDEREAL_DEG_PER_S
    return up_s


@inner
def locate(
    dish: Dish, field: Floats, row: int, outset: Outset, time_s: float
) -> tuple[float, float, float]:
    """A source's mount azimuth and elevation, and its degrees outside the limits (or −inside)."""
    hour_angle_deg = outset.lst_deg + time_s * SIDEREAL_DEG_PER_S - field[row, 0]
    sky_az_deg, el_deg = horizontal(hour_angle_deg, field[row, 1], dish.latitude_deg)
    az_deg = nearest_turn(sky_az_deg, outset.az_deg)
    lowest_deg = max(field[row, 2], dish.horizon_deg[int(sky_az_deg * _HORIZON_STEPS_PER_DEG)])
    outside_deg = max(
        max(lowest_deg - el_deg, el_deg - dish.el_max_deg),
        max(dish.az_min_deg - az_deg, az_deg - dish.az_max_deg),
    )
    return az_deg, el_deg, outside_deg + dish.margin_deg


@inner
def stays_within(
    dish: Dish, field: Floats, row: int, outset: Outset, start_s: float, end_s: float
) -> bool:
    """Whether a source is within the limits throughout a span, sampled every minute or so."""
    samples = 1 + int((end_s - start_s) / 75.0)
    for sample in range(samples + 1):
        if locate(dish, field, row, outset, start_s + (end_s - start_s) * sample / samples)[2] > 0:
            return False
    return True


@inner
def arrival_s(
    dish: Dish, field: Floats, row: int, outset: Outset, time_s: float, az: float, el: float
) -> float:
    """When the dish, leaving a position at a time, comes on to a moving source."""
    guess_s = time_s + 30.0
    for _ in range(2):
        goal_az, goal_el, _ = locate(dish, field, row, outset, guess_s)
        guess_s = time_s + slew_s(dish.drives, goal_az - az, goal_el - el)
    return guess_s


@compiled
def walk(dish: Dish, field: Floats, order: Ints, outset: Outset, gives_up: bool = False) -> Walk:
    """Follow an order. An unlawful step is marked, and takes its time unless the walk gives up."""
    arrives_s, ends_s = np.zeros(len(order)), np.zeros(len(order))
    lawful = np.zeros(len(order), np.bool_)
    time_s, diode_due_s = dish.pointing_s, outset.diode_due_s
    az = el = 0.0
    for step in range(len(order)):
        row = order[step]
        if step > 0:
            time_s = arrives_s[step] = arrival_s(dish, field, row, outset, time_s, az, el)
        if step > 0 or outset.measures_pointing:
            if time_s > diode_due_s:
                time_s += dish.diode_s
                diode_due_s = time_s + dish.diode_life_s
            time_s += dish.flux_s
        ends_s[step] = time_s
        latest_s = time_s + outset.slack_s
        in_life = latest_s <= dish.pointing_s + dish.pointing_life_s
        lawful[step] = in_life and stays_within(dish, field, row, outset, arrives_s[step], latest_s)
        if gives_up and not lawful[step]:
            break
        az, el, _ = locate(dish, field, row, outset, time_s)
    return Walk(arrives_s, ends_s, lawful, az, el)
