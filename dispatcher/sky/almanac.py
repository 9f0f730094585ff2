"""One day of sidereal time, apparent places, Sun and Moon, worked out by astropy.

Nothing here needs the network or a table that expires. UT1 is taken to be UTC, and polar motion
to be nil: together they move a source by under 0.004°, and the controller does the fine pointing.
"""

import threading
import warnings
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Literal

import erfa
import numpy as np
from astropy import units
from astropy.coordinates import EarthLocation, get_body
from astropy.time import Time
from astropy.utils import data, iers

from dispatcher.settings.observing import Site
from dispatcher.sky.geometry import SIDEREAL_DEG_PER_S, Floats, lon_lat_deg, unit_vectors
from dispatcher.units import DAY, HOUR

iers.conf.auto_download = False
iers.conf.auto_max_age = None
data.conf.allow_internet = False

Body = Literal["sun", "moon"]
BODIES: tuple[Body, ...] = ("sun", "moon")
FASTEST_DEG_PER_DAY = {"sun": 1.02, "moon": 22.0}

STEP_S = HOUR / 2  # interpolating the Moon's parallax over this long errs by 0.002°
_NODES_S = np.arange(0, DAY + 1, STEP_S)
_COARSE_NODES_S = np.linspace(0, DAY, 4)  # seen from the geocentre, a cubic fits a day's motion
_ASTROPY = threading.Lock()  # warning filters are shared by all threads


@dataclass(frozen=True)
class Almanac:
    """Places are on the true equator and equinox of the day's noon."""

    midnight: float
    midnight_lst_deg: float
    astrometry: Any
    origins_rad: float
    tracks_deg: dict[Body, tuple[list[float], list[float]]]

    def apparent(self, ra_deg: Any, dec_deg: Any) -> tuple[Any, Any]:
        """ICRS to apparent places, for numbers or arrays."""
        ra, dec = erfa.ufunc.atciqz(np.radians(ra_deg), np.radians(dec_deg), self.astrometry)
        return np.degrees(ra - self.origins_rad) % 360, np.degrees(dec)

    def body(self, body: Body, time: float) -> tuple[float, float]:
        """The apparent place of the Sun or Moon, as seen from the site."""
        node, part = divmod((time - self.midnight) / STEP_S, 1)
        ra, dec = (
            track[int(node)] * (1 - part) + track[int(node) + 1] * part
            for track in self.tracks_deg[body]
        )
        return ra % 360, dec


@lru_cache(maxsize=64)
def almanac(site: Site, day: int) -> Almanac:
    """The almanac for a day counted from 1970."""
    midnight = day * DAY
    with _ASTROPY, warnings.catch_warnings():
        warnings.simplefilter("ignore", erfa.ErfaWarning)  # "dubious year": unknown leap seconds
        times = Time(midnight + _COARSE_NODES_S, format="unix")
        noon = Time(midnight + DAY / 2, format="unix").tt
        start = times[0]
        start.delta_ut1_utc = 0.0
        lst_deg = float(start.sidereal_time("apparent", "tio").deg) + site.longitude_deg
        geocentric_m = {body: get_body(body, times).cartesian.xyz.to_value("m") for body in BODIES}
    astrometry, origins_rad = erfa.apci13(noon.jd1, noon.jd2)
    to_date = erfa.pnm06a(noon.jd1, noon.jd2)
    observer_m = _observer_m(site, lst_deg + _NODES_S * SIDEREAL_DEG_PER_S)
    tracks = {body: _track_deg(to_date @ geocentric_m[body], observer_m) for body in BODIES}
    return Almanac(midnight, lst_deg, astrometry, float(origins_rad), tracks)


def _observer_m(site: Site, lst_deg: Floats) -> Floats:
    place = EarthLocation.from_geodetic(0, site.latitude_deg, site.height_m * units.m)
    x, _, z = (float(axis.to_value("m")) for axis in place.geocentric)
    return np.add(x * unit_vectors(lst_deg, np.zeros_like(lst_deg)), [0.0, 0.0, z])


def _track_deg(geocentric_m: Floats, observer_m: Floats) -> tuple[list[float], list[float]]:
    cubic = np.polynomial.polynomial.polyfit(_COARSE_NODES_S / DAY, geocentric_m.T, 3)
    path_m = np.polynomial.polynomial.polyval(_NODES_S / DAY, cubic).T
    ra_deg, dec_deg = lon_lat_deg(path_m - observer_m)
    return np.unwrap(ra_deg, period=360).tolist(), dec_deg.tolist()
