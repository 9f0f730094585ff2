"""How a bridge ends, when its mount is driven from a thread."""

import asyncio
import signal
import time

import pytest

from dispatcher.controller import serving
from dispatcher.controller.bridge import Bridge, Sight
from dispatcher.protocol.dish import Ack, Status
from tests.support.dish import command, linked, running, until
from tests.support.mosquitto import Mosquitto


class SlowToStop(Bridge):
    """It moves a degree at each look, until five looks after it is told to stop."""

    def __init__(self):
        super().__init__("boot")
        self.az_deg, self.moves, self.is_broken, self.story = 0, 0, False, []

    def start(self, command, now):
        self.moves = 10**9

    def stop(self, now):
        self.story.append("stop")
        self.moves = 5

    def look(self, now):
        if self.is_broken:
            raise OSError("the encoder cannot be read")
        if self.moves:
            self.az_deg, self.moves = (self.az_deg + 1) % 360, self.moves - 1
        return Sight(self.az_deg, 45)

    def shut_down(self):
        self.story.append(f"shut down with {self.moves} moves to go")


@pytest.fixture(autouse=True)
def _quickly(monkeypatch):
    monkeypatch.setattr(serving, "_POLL_S", 0.01)
    monkeypatch.setattr(serving, "_AT_REST_S", 0.3)


async def set_off(bus):
    async with linked(bus, Status, Ack) as link:
        await until(link, Status)
        link.send(command(start_by=time.time() + 600))
        await until(link, Ack)


async def test_it_waits_for_the_dish_to_stop(tmp_path):
    dish = SlowToStop()
    dish.status_period_s = 0.05
    with Mosquitto(tmp_path) as broker:
        async with running(serving.serve(dish, broker.bus)):
            await set_off(broker.bus)
    assert dish.story == ["stop", "shut down with 0 moves to go"]


async def test_an_exception_in_the_sites_code_still_stops_the_dish(tmp_path):
    dish = SlowToStop()
    dish.receive(command(start_by=time.time() + 600), time.time())
    dish.is_broken = True
    with Mosquitto(tmp_path) as broker, pytest.raises(OSError, match="encoder"):
        await serving.serve(dish, broker.bus)
    assert dish.story == ["stop", "shut down with 5 moves to go"]


@pytest.mark.parametrize("first", [signal.SIGTERM, signal.SIGHUP])
def test_a_second_signal_does_not_cut_the_tidying_short(first):
    done = []

    async def work():
        try:
            signal.raise_signal(first)
            await asyncio.Event().wait()
        finally:
            signal.raise_signal(signal.SIGINT)
            await asyncio.sleep(0.05)
            done.append("tidied")

    before = signal.signal(signal.SIGHUP, signal.SIG_DFL)
    try:
        assert asyncio.run(serving.until_signalled(work())) is None
    finally:
        signal.signal(signal.SIGHUP, before)
    assert done == ["tidied"]
