import pytest

import dispatcher.policy
from dispatcher.policy.registry import make_policy
from dispatcher.settings import Settings

IDLE = """
class Policy:
    def __init__(self, plan, settings):
        self.plan = plan
"""


def naming(policy):
    return Settings.model_validate({"schedule": {"policy": policy}})


def test_a_new_policy_is_one_new_file(tmp_path, monkeypatch):
    (tmp_path / "always_idle.py").write_text(IDLE)
    monkeypatch.setattr(dispatcher.policy, "__path__", [*dispatcher.policy.__path__, str(tmp_path)])
    assert make_policy("a plan", naming("always-idle")).plan == "a plan"


@pytest.mark.parametrize("name", ["north-first", "shared", "south_first"])
def test_an_unknown_name_is_refused_with_the_choices(name):
    with pytest.raises(ValueError, match="one of fixed-cycle, lookahead, south-first"):
        naming(name)
