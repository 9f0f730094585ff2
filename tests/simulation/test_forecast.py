import pytest

from dispatcher.protocol.operator import Observe, Pause
from dispatcher.simulation.forecast import forecast
from dispatcher.store.archive import MEMORY
from dispatcher.units import HOUR
from tests.support.skies import BUSY


@pytest.mark.parametrize("policy", ["south-first", "lookahead"])
def test_in_fair_weather_the_forecast_comes_true_and_changes_nothing(make_rig, policy):
    rig = make_rig(BUSY, policy=policy)
    rig.measure(2)
    rig.run_to_mid_scan()
    memory, done = MEMORY.dump_json(rig.core.parts.memory()), len(rig.measured)
    slots = forecast(rig.core, 3)()
    assert MEMORY.dump_json(rig.core.parts.memory()) == memory
    foretold = [name for slot in slots for name in slot.sources]
    assert len(foretold) > 15
    rig.measure(len(foretold))
    assert rig.measured[done:] == foretold
    assert rig.time == pytest.approx(slots[-1].end, abs=900)


def test_a_pause_is_foreseen(rig):
    rig.order(Pause(for_days=0.1))
    rig.run(60)
    assert forecast(rig.core, 2)() == ()
    assert forecast(rig.core, 4)()[0].start == pytest.approx(rig.time + 2.4 * HOUR, abs=120)


def test_a_request_is_foreseen_under_its_label(rig):
    rig.measure(1)
    rig.order(Observe(source="flare", ra_deg=200, dec_deg=5))
    assert [slot.sources for slot in forecast(rig.core, 2)() if slot.request == "flare"] == [
        ("flare",)
    ]
