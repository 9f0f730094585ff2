import asyncio
import gc
import logging
import time

import psutil
import pytest

from dispatcher.bus import link as link_module
from dispatcher.bus.embedded import embedded_broker
from dispatcher.bus.link import Connected, Disconnected, Dropped, Link
from dispatcher.protocol.dish import Abort, Ack, Command
from dispatcher.protocol.event import Event
from dispatcher.protocol.wire import MAX_BYTES, encode
from dispatcher.settings.service import BusSettings
from tests.support.dish import command, linked
from tests.support.mosquitto import Mosquitto
from tests.support.processes import PATIENCE_S, wait_for
from tests.support.relay import Relay


@pytest.fixture
def broker(tmp_path):
    with Mosquitto(tmp_path) as broker:
        yield broker


@pytest.fixture(autouse=True)
def _nothing_goes_wrong_in_the_background(caplog):
    yield
    gc.collect()  # asyncio complains of a neglected task only when it is collected
    records = caplog.get_records("call") + caplog.records
    assert not [record.getMessage() for record in records if record.levelno >= logging.ERROR]


def connections_to(port):
    own = psutil.Process().net_connections()
    return [each for each in own if each.raddr and each.raddr.port == port]


async def test_messages_keep_their_order_across_topics_and_are_flushed_on_leaving(broker):
    sent = [(Ack if number % 3 else Abort)(id=f"m{number}") for number in range(30)]
    async with linked(broker.bus, Ack, Abort) as listener:
        async with linked(broker.bus) as speaker:
            for message in [command(), *sent]:
                speaker.send(message)
        assert [await listener.receive() for _ in sent] == sent


async def test_another_prefix_is_another_bus(broker):
    other = broker.bus.model_copy(update={"prefix": "other/dish"})
    async with linked(broker.bus, Ack) as ours, linked(other, Ack) as theirs:
        theirs.send(Ack(id="theirs"))
        assert await theirs.receive() == Ack(id="theirs")
        ours.send(Ack(id="ours"))
        assert await ours.receive() == Ack(id="ours")


async def test_a_broker_absent_at_the_start_is_reported_once_and_then_found(broker):
    broker.kill()
    async with Link(broker.bus, "test", [Ack]) as link:
        assert "Connection refused" in (await link.receive()).reason
        link.send(Ack(id="lost"))
        await asyncio.sleep(0.5)
        assert not link.connected
        broker.start()
        assert await link.receive() == Connected()
        link.send(Ack(id="sent"))
        assert await link.receive() == Ack(id="sent")


async def test_nothing_sent_on_a_lost_connection_comes_on_the_next(broker):
    async with linked(broker.bus, Command, Ack) as link:
        for round in range(5):
            broker.restart()  # the loop has had no turn, so the link has not noticed
            link.send(command())
            assert isinstance(await link.receive(), Disconnected)
            assert await link.receive() == Connected()
            link.send(Ack(id=f"round{round}"))
            assert await link.receive() == Ack(id=f"round{round}")


async def test_a_half_open_link_is_noticed_and_replaced(broker):
    with Relay(broker.port) as relay:
        async with linked(BusSettings(port=relay.port, keepalive_s=1), Ack) as link:
            relay.sever()
            assert "does not answer" in (await link.receive()).reason
            assert await link.receive() == Connected()


async def test_attempts_on_a_frozen_broker_leave_no_connections_behind(broker, monkeypatch):
    monkeypatch.setattr(link_module, "_CONNECT_S", 0.2)
    broker.freeze()
    async with Link(broker.bus, "test", [Ack]) as link:
        assert "does not answer" in (await link.receive()).reason
        await asyncio.sleep(0.8)
        monkeypatch.undo()
        broker.thaw()
        assert await link.receive() == Connected()
        await asyncio.to_thread(
            wait_for, lambda: len(connections_to(broker.port)) == 1, "the others to close"
        )


async def test_a_link_can_be_left_while_the_broker_is_frozen_and_the_socket_is_full(broker):
    bulky = Event(time=0, level="info", kind="bulk", message="x" * 500_000)
    async with asyncio.timeout(PATIENCE_S), linked(broker.bus) as link:
        broker.freeze()
        for _ in range(40):
            link.send(bulky)
    assert not link.connected


async def test_bad_payloads_are_dropped_by_name_and_the_link_goes_on(broker):
    good = encode(Ack(id="good"))
    broker.publish("ack", good, retain=True)
    async with linked(broker.bus, Ack) as link:
        bad = [b"\xff", b" " * (MAX_BYTES + 1), b'{"version":1,"id":NaN}', b'{"version":2}']
        await asyncio.to_thread(broker.publish, "ack", *bad, good)
        drops = [await link.receive() for _ in range(5)]
        assert await link.receive() == Ack(id="good")
    assert {drop.topic for drop in drops} == {"ovro40m/ack"}
    reasons = ["retained", "malformed", "oversized", "non-finite", "unknown-version"]
    assert [drop.reason for drop in drops] == reasons


async def test_a_message_that_cannot_be_sent_is_logged_and_not_raised(broker, caplog):
    async with linked(broker.bus, Event, Ack) as link:
        link.send(Event(time=0, level="info", kind="odd", message="", data={"it": object()}))
        link.send(Event(time=0, level="info", kind="big", message="x" * MAX_BYTES))
        link.send(Ack(id="next"))
        assert await link.receive() == Ack(id="next")
    assert caplog.text.count("could not be sent") == 2


async def test_a_flood_on_one_topic_does_not_bury_another_however_slow_its_reader(broker):
    async with linked(broker.bus, Ack, Abort) as link:
        broker.publish("abort", encode(Abort(id="first")))
        broker.publish("ack", *[encode(Ack(id="flood"))] * 3000)
        broker.publish("abort", encode(Abort(id="last")))
        heard = []
        while Abort(id="last") not in heard[-1:]:
            heard.append(await link.receive())
            time.sleep(0.002)  # noqa: ASYNC251 - as work on the event loop would
    assert heard[0] == Abort(id="first")
    assert [each.reason for each in heard if isinstance(each, Dropped)] == ["flood"]
    assert len(heard) < 500


async def test_the_embedded_broker_carries_messages_on_loopback_in_silence(capfd):
    async with embedded_broker() as port, linked(BusSettings(port=port), Command) as link:
        link.send(command())
        assert await link.receive() == command()
        own = psutil.Process().net_connections()
        assert {each.laddr.ip for each in own if each.laddr.port == port} == {"127.0.0.1"}
    assert capfd.readouterr() == ("", "")
