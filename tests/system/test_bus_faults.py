"""One daemon meets each fault in turn, since starting it costs more than any of them."""

import json
import random

from dispatcher.protocol.dish import Command, Result, Status
from dispatcher.protocol.operator import AskStatus, Pause, Query, Request
from dispatcher.protocol.topics import NAMES
from dispatcher.protocol.wire import MAX_BYTES, encode
from tests.support.processes import wait_for
from tests.support.relay import Relay


def test_the_daemon_outlasts_each_fault_of_the_bus_and_keeps_systemd_informed(site):
    site.configure("[bus]\nkeepalive_s = 1\n")
    with Relay(site.broker.port) as relay:
        site.broker.kill()
        site.start_daemon(broker=relay.address)
        site.await_ready()
        site.logs("bus.down")
        site.broker.start()
        site.start_tamed_dish()
        site.observes()
        notifies(site, "STATUS=observing")

        outage(site, site.broker.kill, site.broker.start)
        outage(site, site.broker.freeze, site.broker.thaw)
        retain_stale_messages(site)
        outage(site, relay.sever, lambda: None)
        assert "retained" in site.journal
        for abuse in (send_bad_messages, repeat_everything_out_of_order, flood):
            abuse(site)
            site.observes()
        site.finish()

    notifies(site, "STOPPING=1")
    assert site.journal.count("message.dropped") < 5
    assert "clock.step" not in site.journal
    assert "pause.begin" not in site.journal


def notifies(site, start):
    wait_for(lambda: any(line.startswith(start) for line in site.supervisor.news()), start)


def outage(site, begin, end):
    begin()
    site.logs("alarm +bus.down")
    site.supervisor.news()
    notifies(site, "WATCHDOG=1")  # a restart would not bring the broker back
    end()
    site.logs("bus.down is over")
    site.observes()


def first(kind, site):
    return next(each for each in site.dish.said + site.dish.heard if isinstance(each, kind))


def retain_stale_messages(site):
    """The daemon is handed these again when it next connects."""
    site.broker.publish("status", encode(first(Status, site)), retain=True)
    site.broker.publish("result", encode(first(Result, site)), retain=True)


def send_bad_messages(site):
    status = json.loads(encode(first(Status, site)))
    pause = json.loads(encode(Request(id="p", by="nobody", order=Pause())))
    bad = [
        b"\xff\x00",
        b"[" * 100_000,
        b" " * (MAX_BYTES + 1),
        json.dumps(status | {"az_deg": float("nan")}).encode(),
        json.dumps(pause | {"version": 2}).encode(),
    ]
    for name in NAMES.values():
        site.broker.publish(name, *bad)


def repeat_everything_out_of_order(site):
    past = site.dish.said + site.dish.heard
    random.Random(0).shuffle(past)
    for kind, name in NAMES.items():
        site.broker.publish(name, *(encode(each) for each in past if type(each) is kind))


def flood(site):
    publish = site.broker.publish
    publish("status", *[b"noise"] * 5000, *[encode(first(Status, site))] * 1500)
    publish("result", *[encode(first(Result, site))] * 1500)
    publish("query", *[encode(Query(id="q", question=AskStatus()))] * 500)
    publish("command", *[encode(first(Command, site))] * 500)
