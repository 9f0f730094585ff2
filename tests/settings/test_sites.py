import pytest
from pydantic import ValidationError

from dispatcher.protocol import wire
from dispatcher.protocol.views import LimitsView, SiteView, Snapshot
from dispatcher.settings import Settings


def settings(**tables):
    return Settings.model_validate(tables)


@pytest.mark.parametrize(
    ("site", "mount", "lowest_deg"),
    [
        ({"latitude_deg": -42.8}, {"el_min_deg": 35}, 35),
        ({"latitude_deg": -42.8}, {"el_min_deg": 5}, 5),
        ({"latitude_deg": -42.8}, {"el_min_deg": 35, "south_el_min_deg": 28}, 28),
        ({}, {"el_min_deg": 35}, 25),
    ],
)
def test_the_exception_for_the_far_south_is_the_40_m_s_own(site, mount, lowest_deg):
    assert settings(site=site, mount=mount).mount.south_el_min_deg == lowest_deg


def test_a_mount_with_no_azimuth_180_stows_facing_south():
    assert settings(mount={"az_min_deg": 270, "az_max_deg": 810}).mount.stow_az_deg == 540


@pytest.mark.parametrize(
    ("given", "distances_deg"),
    [({}, (10, 5)), ({"sun_deg": 0}, (0, 0)), ({"slew_sun_deg": 15}, (15, 15))],
)
def test_every_lawful_scan_can_be_slewed_to(given, distances_deg):
    avoidance = settings(avoidance=given).avoidance
    assert (avoidance.sun_deg, avoidance.slew_sun_deg) == distances_deg


def test_another_site_has_neither_the_name_nor_the_zone_of_the_40_m():
    site = settings(site={"longitude_deg": 133.8}).site
    assert (site.name, site.time_zone) == ("Telescope", "UTC")
    with pytest.raises(ValidationError, match="is not a zone"):
        settings(site={"time_zone": "../Mars"})


def test_a_site_s_settings_cross_the_bus_unchanged():
    given = settings(site={"longitude_deg": 11.6}, mount={"horizon_deg": [[0, 30], [90, 35]]})
    snapshot = Snapshot(
        time=0,
        instance="a",
        uptime_s=0,
        state="idle",
        detail="",
        site=SiteView.model_validate(given.site),
        limits=LimitsView.model_validate(given.mount),
    )
    assert wire.decode(Snapshot, wire.encode(snapshot)) == snapshot
