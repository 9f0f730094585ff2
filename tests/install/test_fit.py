import pytest

from dispatcher.install.fit import list_verdict, site_verdicts
from dispatcher.readers.settings_file import load_settings
from dispatcher.readers.source_lists.load import load_sources

HOBART = {
    "site.latitude_deg": -42.8,
    "site.longitude_deg": 147.4,
    "site.time_zone": "Australia/Hobart",
}
OWN_DISH = {"mount.el_min_deg": 20, "timing.flux_s": 20}
BARE = {"calibration.pointing": False, "calibration.diode": False, "weather.station": False}


def test_another_site_is_described_as_it_is():
    (verdict,) = site_verdicts(
        load_settings(None, HOBART | OWN_DISH | BARE | {"site.name": "Ours"})
    )
    assert verdict.found == (
        "Ours, at latitude -42.800°, longitude 147.400°, "
        "with no pointing scans, no noise diode and no weather station"
    )


@pytest.mark.parametrize(
    ("given", "warning"),
    [
        (HOBART, "the 40 m's [mount] and [timing]"),
        (HOBART | {"mount.el_min_deg": 20}, "the 40 m's [timing]"),
        (HOBART | OWN_DISH | {"site.longitude_deg": -147.4}, "far from the time zone"),
    ],
)
def test_a_site_that_is_half_described(given, warning):
    _, verdict = site_verdicts(load_settings(None, given))
    assert verdict.level == "warn"
    assert warning in verdict.found


@pytest.mark.parametrize(
    ("rows", "level", "words"),
    [
        ("A,10,-60,,target\nC,20,-63,,calibrator", "ok", "2 sources, with 1 calibrator"),
        ("A,10,-60,,target\nC,20,50,,calibrator", "warn", "no calibrator comes within reach"),
        ("A,10,60,,target\nC,20,-63,,calibrator", "FAIL", "none of its targets"),
    ],
)
def test_a_list_with_no_fluxes_at_a_southern_dish_that_does_not_point(tmp_path, rows, level, words):
    path = tmp_path / "list.csv"
    path.write_text(f"name,ra_deg,dec_deg,flux_jy,role\n{rows}\n")
    settings = load_settings(None, HOBART | OWN_DISH | BARE | {"catalog.path": path})
    verdict = list_verdict(load_sources(settings), settings)
    assert verdict.level == level, verdict
    assert words in verdict.found
