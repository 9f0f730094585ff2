import pytest

from tests.support.rig import Rig
from tests.support.skies import MARCH, POLAR, programme_for


@pytest.fixture
def make_rig(tmp_path):
    rigs = []

    def make(sources=POLAR, start=MARCH, wind=(), model=None, **settings):
        programme = programme_for(sources, **settings)
        rigs.append(Rig(tmp_path / f"state{len(rigs)}", programme, start, wind, model))
        return rigs[-1]

    yield make
    for rig in rigs:
        rig.kill()


@pytest.fixture
def rig(make_rig):
    """A dispatcher with one region, which is always up."""
    return make_rig()
