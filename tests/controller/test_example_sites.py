from pathlib import Path

import pytest

from dispatcher.controller.rotator.drive import Drive
from dispatcher.controller.rotator.rotctld import Rotctld
from dispatcher.readers.settings_file import load_settings
from tests.support.dish import NIGHT
from tests.support.rotctld import DummyRotator

SITES = Path(__file__).parents[2] / "config/sites"


@pytest.mark.parametrize("path", sorted(SITES.glob("*.toml")), ids=lambda path: path.stem)
def test_a_site_has_none_of_the_40_ms_exceptions(path):
    settings = load_settings(path)
    assert settings.mount.south_el_min_deg == settings.mount.el_min_deg
    assert settings.catalog.path is None or settings.catalog.path.exists()


async def test_the_southern_site_fits_the_dummy_rotator(tmp_path):
    with DummyRotator(tmp_path) as rotator:
        settings = load_settings(SITES / "southern-rotator.toml", {"rotator.port": rotator.port})
        drive = Drive(settings, Rotctld(settings.rotator), lambda: NIGHT)
        await drive.connect()
        await drive.close()
    assert drive.reading == (NIGHT, (0, 0))
