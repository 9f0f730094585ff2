import pytest

from dispatcher.core.messages.views import Snapshot
from dispatcher.daemon import rivals
from dispatcher.errors import RivalError


def heartbeat(instance, uptime_s):
    return Snapshot(time=0, instance=instance, uptime_s=uptime_s, state="idle", detail="")


def test_only_an_elder_makes_it_stand_down():
    claim = rivals.Claim()
    claim.contest(heartbeat(claim.instance, 1e6))
    claim.contest(heartbeat("younger", 0))
    with pytest.raises(RivalError, match="elder"):
        claim.contest(heartbeat("elder", 1e6))


def test_between_twins_who_each_think_themselves_elder_the_ids_decide(monkeypatch):
    monkeypatch.setattr(rivals, "_DEADLOCK_S", -1)
    first, second = sorted((rivals.Claim(), rivals.Claim()), key=lambda claim: claim.instance)
    first.contest(heartbeat(second.instance, 0))
    with pytest.raises(RivalError):
        second.contest(heartbeat(first.instance, 0))
