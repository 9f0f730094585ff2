import pytest

from dispatcher.api import Position, Telescope
from dispatcher.settings import Settings
from dispatcher.units import HOUR
from tests.support.dish import NIGHT, command

TELESCOPE = Telescope(Settings())


def test_an_obstacle_is_found_at_an_instant_and_within_a_span():
    assert TELESCOPE.obstacle(command(), NIGHT) is None
    assert TELESCOPE.obstacle(command(), NIGHT - 3 * HOUR).endswith("below the elevation limit")
    assert TELESCOPE.obstacle(command(), NIGHT, 2 * HOUR).endswith("above the elevation limit")


def test_the_commanded_wrap_is_taken_whatever_the_settings_say():
    telescope = Telescope(Settings(mount={"wrap": "nearest"}))
    northwest = command(ra_deg=100, dec_deg=55, wrap_az_deg=-50)
    assert telescope.approach(northwest, Position(300, 50), NIGHT).position.az_deg < 0
    assert (telescope.wraps(300), telescope.wraps(100)) == ([-60, 300], [100])


def test_the_sun_is_in_the_south_at_noon():
    assert TELESCOPE.sun(NIGHT + 12 * HOUR) == pytest.approx((178, 45.5), abs=0.5)
