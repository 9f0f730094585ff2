import pytest

from dispatcher.controller.simulated import SimulatedDish
from dispatcher.core.memory import Past
from dispatcher.core.moment import Moment
from dispatcher.core.shadow import Shadow
from dispatcher.protocol.dish import Status
from dispatcher.settings.dish import DishModel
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


def test_a_shadow_learns_the_timings_from_the_statuses_of_another_s_commands(make_rig):
    rig = make_rig(model=DishModel(timing={"flux_s": 90, "el_overhead_s": 30}))
    shadow = Shadow(rig.programme, Past(), "shadow", rig.now)

    def overhear(message):
        if isinstance(message, Status):
            shadow.hear(message, rig.now)
        return message

    rig.tamper = overhear
    rig.measure(13)
    measured = shadow.commander.timings.measured
    assert measured.flux_s == pytest.approx(90, abs=1)
    assert measured.el_overhead_s == pytest.approx(30, abs=3)
