"""Where things are in the site's sky at any instant."""

from typing import NamedTuple, Protocol

from dispatcher.settings.observing import Site
from dispatcher.sky.almanac import Almanac, Body, almanac
from dispatcher.sky.geometry import SIDEREAL_DEG_PER_S, Floats, horizontal
from dispatcher.units import DAY


class Target(Protocol):
    """Anything with an ICRS position."""

    @property
    def ra_deg(self) -> float: ...
    @property
    def dec_deg(self) -> float: ...


class Place(NamedTuple):
    """An apparent place: right ascension and declination of date."""

    ra_deg: float
    dec_deg: float


class Position(NamedTuple):
    """A direction at the site. For the dish, the azimuth includes its wrap."""

    az_deg: float
    el_deg: float


class Ephemeris:
    """Cheap enough for inner loops, once each day's almanac has been worked out."""

    def __init__(self, site: Site) -> None:
        self.site = site
        self._latest: Almanac | None = None

    def prepare(self, start: float, end: float) -> None:
        """Work out a span's almanacs now, so that no later question has to wait for one."""
        for day in range(int(start // DAY), int(end // DAY) + 1):
            almanac(self.site, day)

    def lst_deg(self, time: float) -> float:
        """Local apparent sidereal time."""
        day = self._almanac(time)
        return (day.midnight_lst_deg + (time - day.midnight) * SIDEREAL_DEG_PER_S) % 360

    def place(self, target: Target, time: float) -> Place:
        ra_deg, dec_deg = self._almanac(time).apparent(target.ra_deg, target.dec_deg)
        return Place(float(ra_deg), float(dec_deg))

    def places(self, ra_deg: Floats, dec_deg: Floats, time: float) -> tuple[Floats, Floats]:
        """`place`, for whole arrays."""
        return self._almanac(time).apparent(ra_deg, dec_deg)

    def body(self, body: Body, time: float) -> Place:
        """The topocentric place of the Sun or the Moon."""
        return Place(*self._almanac(time).body(body, time))

    def position(self, place: Place, time: float) -> Position:
        hour_angle_deg = self.lst_deg(time) - place.ra_deg
        return Position(*horizontal(hour_angle_deg, place.dec_deg, self.site.latitude_deg))

    def _almanac(self, time: float) -> Almanac:
        latest = self._latest  # to look one up takes longer than to use it
        if latest is None or not 0 <= time - latest.midnight < DAY:
            latest = self._latest = almanac(self.site, int(time // DAY))
        return latest
