import json
import random

from dispatcher.bus.topics import NAMES
from dispatcher.bus.wire import MAX_BYTES, encode
from dispatcher.core.messages.dish import Command, Result, Status
from dispatcher.core.messages.operator import AskStatus, Pause, Query, Request
from tests.support.processes import dispatcher, wait_for
from tests.support.relay import Relay


def test_the_broker_absent_killed_frozen_and_half_open_with_systemd_kept_informed(site):
    def notifies(start):
        wait_for(lambda: any(line.startswith(start) for line in site.supervisor.news()), start)

    def outage(begin, end):
        begin()
        site.logs("alarm +bus.down")
        site.supervisor.news()
        notifies("WATCHDOG=1")  # a restart would not bring the broker back
        end()
        site.logs("bus.down is over")
        site.observes()

    with Relay(site.broker.port) as relay:
        site.broker.kill()
        site.start_daemon(broker=relay.address)
        site.await_ready()
        site.start_tamed_dish()
        site.logs("bus.down")
        site.broker.start()
        site.observes()
        notifies("STATUS=observing")
        outage(site.broker.kill, site.broker.start)
        outage(site.broker.freeze, site.broker.thaw)
        outage(relay.sever, lambda: None)
        site.finish()
        notifies("STOPPING=1")


def test_messages_retained_bad_repeated_out_of_order_and_in_a_flood(site):
    publish = site.broker.publish
    publish("request", encode(Request(id="old", by="nobody", order=Pause())), retain=True)
    real = Status(time=0, boot_id="old", sequence=1, state="stowed", az_deg=0, el_deg=90)
    publish("status", encode(real), retain=True)
    site.open()

    status = json.loads(encode(next(m for m in site.dish.said if isinstance(m, Status))))
    bad = [
        b"\xff\x00",
        b"[" * 100_000,
        b" " * (MAX_BYTES + 1),
        json.dumps(status | {"az_deg": float("nan")}).encode(),
        json.dumps(status | {"version": 2}).encode(),
    ]
    for name in NAMES.values():
        publish(name, *bad)
    site.observes()

    past = [*site.dish.said, *site.dish.heard] * 2
    random.Random(0).shuffle(past)
    for kind, name in NAMES.items():
        publish(name, *(encode(message) for message in past if type(message) is kind))
    site.observes()

    result = next(message for message in past if isinstance(message, Result))
    command = next(message for message in past if isinstance(message, Command))
    publish("status", *[b"noise"] * 10_000, *[json.dumps(status).encode()] * 3000)
    publish("result", *[encode(result)] * 3000)
    publish("query", *[encode(Query(id="q", question=AskStatus()))] * 1000)
    publish("command", *[encode(command)] * 1000)
    site.observes()

    view = json.loads(dispatcher("status", "--json", "--broker", site.broker.address).stdout)
    assert view["counters"]["messages_dropped"] >= len(bad) * 6
    site.finish()
    assert site.journal.count("message.dropped") < 5
    assert "clock.step" not in site.journal
    assert "retained" in site.journal
    assert "pause.begin" not in site.journal
