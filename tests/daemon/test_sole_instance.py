import pytest

from dispatcher.daemon import sole_instance
from dispatcher.errors import AlreadyRunningError
from dispatcher.protocol.views import Snapshot


def heartbeat(instance, uptime_s):
    return Snapshot(time=0, instance=instance, uptime_s=uptime_s, state="idle", detail="")


def test_only_an_elder_makes_it_stand_down():
    claim = sole_instance.Claim()
    claim.contest(heartbeat(claim.instance, 1e6))
    claim.contest(heartbeat("younger", 0))
    with pytest.raises(AlreadyRunningError, match="elder"):
        claim.contest(heartbeat("elder", 1e6))


def test_between_twins_who_each_think_themselves_elder_the_ids_decide(monkeypatch):
    monkeypatch.setattr(sole_instance, "_DEADLOCK_S", -1)
    first, second = sorted(
        (sole_instance.Claim(), sole_instance.Claim()), key=lambda claim: claim.instance
    )
    first.contest(heartbeat(second.instance, 0))
    with pytest.raises(AlreadyRunningError):
        second.contest(heartbeat(first.instance, 0))
