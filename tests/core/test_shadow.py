from dispatcher.controller.simulated import SimulatedDish
from dispatcher.core.memory import Past
from dispatcher.core.moment import Moment
from dispatcher.core.shadow import Shadow
from dispatcher.sky.ephemeris import Position
from tests.support.skies import BUSY, MARCH, programme_for


def test_a_shadow_says_what_it_would_do_and_does_nothing():
    programme = programme_for(BUSY)
    dish = SimulatedDish(programme.settings, MARCH)
    dish.take_by_hand(MARCH, Position(10, 40))
    core, said = Shadow(programme, Past(), "shadow", Moment(MARCH, 0)), []
    for elapsed in range(0, 12 * 3600, 20):
        now = Moment(MARCH + elapsed, elapsed)
        core.hear(dish.status(now.utc), now)
        effects = core.act(now)
        assert not effects.messages
        assert not effects.scans
        said += [event for event in effects.events if event.kind == "shadow.decision"]
    assert 2 <= len(said) < 60
    assert said[0].data["scores"]
