"""Spherical trigonometry, in degrees.

The scalar functions use nothing but `math`, so that compiled loops can call them too.
"""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

SIDEREAL_DEG_PER_S = 360.98564736629 / 86400
SIDEREAL_DAY_S = 360 / SIDEREAL_DEG_PER_S


def horizontal(hour_angle_deg: float, dec_deg: float, latitude_deg: float) -> tuple[float, float]:
    """Azimuth (east of north, 0° to 360°) and elevation, without refraction."""
    hour_angle, dec = math.radians(hour_angle_deg), math.radians(dec_deg)
    latitude = math.radians(latitude_deg)
    meridional = math.cos(dec) * math.cos(hour_angle)
    east = -math.cos(dec) * math.sin(hour_angle)
    north = math.sin(dec) * math.cos(latitude) - meridional * math.sin(latitude)
    up = math.sin(dec) * math.sin(latitude) + meridional * math.cos(latitude)
    az_deg = math.degrees(math.atan2(east, north)) % 360
    return az_deg, math.degrees(math.atan2(up, math.hypot(east, north)))


def nearest_turn(az_deg: float, near_deg: float) -> float:
    """The azimuth, give or take whole turns, that lies closest to ``near_deg``."""
    return near_deg + (az_deg - near_deg + 180) % 360 - 180


def separation_deg(lon1_deg: float, lat1_deg: float, lon2_deg: float, lat2_deg: float) -> float:
    """The great-circle distance between two positions."""
    lat1, lat2 = math.radians(lat1_deg), math.radians(lat2_deg)
    across = math.cos(lat1) * math.cos(lat2) * math.sin(math.radians(lon2_deg - lon1_deg) / 2) ** 2
    haversine = math.sin((lat2 - lat1) / 2) ** 2 + across
    return math.degrees(2 * math.asin(math.sqrt(min(haversine, 1.0))))


def unit_vectors(lon_deg: ArrayLike, lat_deg: ArrayLike) -> Floats:
    """Directions as vectors, along a new last axis."""
    lon, lat = np.radians(lon_deg), np.radians(lat_deg)
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


def lon_lat_deg(vectors: Floats) -> tuple[Floats, Floats]:
    """The inverse of `unit_vectors`, for vectors of any length."""
    x, y, z = np.moveaxis(vectors, -1, 0)
    return np.degrees(np.arctan2(y, x)) % 360, np.degrees(np.arctan2(z, np.hypot(x, y)))


def angles_deg(vectors: Floats, others: Floats) -> Floats:
    """The angle from each of some unit vectors to each of the others."""
    angles: Floats = np.degrees(np.arccos(np.clip(vectors @ others.T, -1, 1)))
    return angles
