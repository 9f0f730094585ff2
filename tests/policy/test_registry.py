import pytest

import dispatcher.policy
from dispatcher.errors import InputError
from dispatcher.policy.registry import make_policy, policy_names
from tests.support.schedules import settings_with

IDLE = """
class Policy:
    def __init__(self, plan, settings):
        self.plan = plan
"""


def naming(policy):
    settings = settings_with()
    schedule = settings.schedule.model_copy(update={"policy": policy})
    return settings.model_copy(update={"schedule": schedule})


def test_a_new_policy_is_one_new_file(tmp_path, monkeypatch):
    (tmp_path / "always_idle.py").write_text(IDLE)
    monkeypatch.setattr(dispatcher.policy, "__path__", [*dispatcher.policy.__path__, str(tmp_path)])
    assert policy_names() == ("always-idle", "fixed-cycle", "lookahead", "south-first")
    assert make_policy("a plan", naming("always-idle")).plan == "a plan"


@pytest.mark.parametrize("name", ["north-first", "shared", "south_first"])
def test_an_unknown_name_is_refused_with_the_choices(name):
    with pytest.raises(InputError, match="not one of fixed-cycle, lookahead, south-first"):
        make_policy(None, naming(name))
