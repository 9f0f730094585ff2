import asyncio
from types import SimpleNamespace

import pytest

from dispatcher.bus import client, link
from dispatcher.bus.client import NoBrokerError, NoDaemonError, ask
from dispatcher.protocol.operator import AskStatus, Query
from dispatcher.protocol.views import Reply, Snapshot
from tests.support.dish import linked, until
from tests.support.mosquitto import Mosquitto
from tests.support.processes import PATIENCE_S

QUERY = Query(id="q1", question=AskStatus())
SNAPSHOT = Snapshot(time=0, instance="i", uptime_s=0, state="idle", detail="")


@pytest.fixture
def broker(tmp_path, monkeypatch):
    monkeypatch.setattr(client, "_SILENCE_S", PATIENCE_S)
    with Mosquitto(tmp_path) as broker:
        yield broker


async def test_a_slow_reply_is_awaited_while_the_daemon_lives_and_others_are_ignored(monkeypatch):
    async def deliveries():
        yield SNAPSHOT
        yield Reply(id="q2", accepted=True, message="theirs")
        await asyncio.sleep(0.2)
        yield Reply(id="q1", accepted=True, message="ours")

    monkeypatch.setattr(client, "_SILENCE_S", 0.1)
    scripted = SimpleNamespace(address="here", receive=deliveries().__anext__)
    assert (await client._reply(scripted, QUERY, PATIENCE_S)).message == "ours"


async def test_a_question_gets_its_reply(broker):
    async with linked(broker.bus, Query) as daemon:
        asking = asyncio.create_task(ask(broker.bus, QUERY, PATIENCE_S))
        await until(daemon, Query)
        daemon.send(Reply(id="q1", accepted=True, message="ours"))
        assert (await asking).message == "ours"


async def test_no_broker(broker):
    broker.kill()
    with pytest.raises(NoBrokerError, match=f"{broker.address}: Connection refused"):
        await ask(broker.bus, QUERY)


async def test_a_frozen_broker(broker, monkeypatch):
    monkeypatch.setattr(link, "_CONNECT_S", 0.2)
    broker.freeze()
    with pytest.raises(NoBrokerError, match="does not answer"):
        await ask(broker.bus, QUERY)


async def test_no_daemon_is_told_without_waiting_out_a_long_timeout(broker, monkeypatch):
    monkeypatch.setattr(client, "_SILENCE_S", 0.2)
    with pytest.raises(NoDaemonError, match="is it running"):
        await ask(broker.bus, QUERY, timeout_s=1000)


async def test_a_broker_lost_after_asking_leaves_the_outcome_open(broker):
    async with linked(broker.bus, Query) as daemon:
        asking = asyncio.create_task(ask(broker.bus, QUERY, PATIENCE_S))
        await until(daemon, Query)
        broker.kill()
        with pytest.raises(NoBrokerError, match="may or may not"):
            await asking
