"""The real consumer, against librdkafka's own broker on loopback."""

import asyncio
import logging
import sys

import pytest

from dispatcher.alerts import gcn
from dispatcher.errors import InputError
from dispatcher.settings import Settings
from tests.support.notices import flare_voevent, track_json

TOPIC = "notices"


def listen_until(settings, condition):
    async def run():
        task = asyncio.create_task(gcn.listen(settings))
        async with asyncio.timeout(120):
            while not (task.done() or condition()):
                await asyncio.wait([task], timeout=0.02)
        assert not task.done(), task.result()
        task.cancel()
        await asyncio.wait([task])

    asyncio.run(run())


def test_it_resumes_with_no_notice_lost_or_doubled(dispatcher, caplog, monkeypatch):
    kafka = pytest.importorskip("confluent_kafka")
    producer = kafka.Producer({"test.mock.num.brokers": 1, "log_level": 0})
    (broker,) = producer.list_topics(timeout=60).brokers.values()
    settings = Settings(alerts={"server": f"{broker.host}:{broker.port}", "topics": [TOPIC]})
    monkeypatch.setattr(gcn, "SESSION_S", 4)  # this broker holds a group's place for that long
    caplog.set_level(logging.INFO, "dispatcher.alerts")

    def publish(*notices):
        for notice in notices:
            producer.produce(TOPIC, notice, partition=0)
        assert producer.flush(60) == 0

    def unplug_after_the_first():
        if dispatcher.core and "140000_77" in caplog.text:
            dispatcher.kill()
            publish(flare_voevent())
        return "LAT OQ999 is waiting" in caplog.text

    publish(b"<not a notice", track_json())
    listen_until(settings, unplug_after_the_first)
    assert caplog.text.count("notice 0 of notices was skipped: it is not valid XML") == 1

    caplog.clear()
    publish(track_json())
    dispatcher.start()
    dispatcher.run(60)
    listen_until(settings, lambda: "it is a repeat" in caplog.text)
    assert "skipped" not in caplog.text
    assert {view.label for view in dispatcher.snapshot.opportunities} == {
        "IceCube 140000_77",
        "LAT OQ999",
    }
    assert len(dispatcher.logged("request.accepted")) == 2


@pytest.mark.parametrize(
    ("alerts", "cause"),
    [
        ({}, "needs alerts.client_id"),
        ({"client_id": "x"}, "needs alerts.client_secret_file"),
        ({"client_id": "x", "client_secret_file": "/dev/null"}, "is empty"),
        ({"client_id": "x", "client_secret_file": "/"}, "cannot read"),
    ],
)
def test_missing_credentials_are_named_before_any_connection(alerts, cause):
    pytest.importorskip("gcn_kafka")
    with pytest.raises(InputError, match=cause):
        asyncio.run(gcn.listen(Settings(alerts=alerts)))


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "gcn_kafka", None)
    with pytest.raises(InputError, match=r"\.\[alerts\]"):
        asyncio.run(gcn.listen(Settings()))
