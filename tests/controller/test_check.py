import asyncio
import re
import sys
import time
from pathlib import Path

import pytest

from dispatcher.controller.check import passive
from dispatcher.controller.check.run import check_controller
from dispatcher.controller.serving import serve
from dispatcher.controller.simulated import SimulatedDish
from dispatcher.errors import AlreadyRunningError
from dispatcher.protocol.dish import Command, OnSource
from dispatcher.protocol.views import Snapshot
from dispatcher.settings import Settings
from tests.support.dish import NIGHT, linked, running
from tests.support.mosquitto import Mosquitto
from tests.support.processes import Process, dispatcher

PAGE = Path(__file__).parents[2] / "docs/how-to/write-a-bridge.md"
SPEED = 1000


class SteadyClock:
    """A fast clock that stands still while a busy machine keeps the test from running."""

    def __init__(self):
        self._now, self._read_at = NIGHT, time.monotonic()

    def __call__(self):
        before, self._read_at = self._read_at, time.monotonic()
        self._now += min(self._read_at - before, 0.025) * SPEED
        return self._now


class Witness(SimulatedDish):
    commands = 0

    def receive(self, message, now):
        self.commands += isinstance(message, Command)
        return super().receive(message, now)


class Heedless(SimulatedDish):
    """Takes no notice of deadlines or boot ids, and misreports its wrap and its weather."""

    def receive(self, message, now):
        if isinstance(message, Command):
            changes = {"boot_id": self.boot_id, "start_by": now + 1e4}
            message = message.model_copy(update=changes)
        return super().receive(message, now)

    def look(self, now):
        sight = super().look(now)._replace(weather=None)
        if arrival := sight.on_source:
            return sight._replace(
                on_source=OnSource(time=arrival.time, az_deg=arrival.az_deg - 360)
            )
        return sight


class Low(SimulatedDish):
    def look(self, now):
        sight = super().look(now)
        return sight._replace(el_deg=sight.el_deg - 20)


class Runaway(SimulatedDish):
    def stop(self, now):
        self._job = None


@pytest.fixture
def broker(tmp_path, monkeypatch):
    monkeypatch.setattr(passive, "_LISTEN_S", 0)
    with Mosquitto(tmp_path) as broker:
        yield broker


async def check(kind, broker, *, move):
    settings = Settings(bus=broker.bus, supervision={"ack_timeout_s": 60})
    dish = kind(settings, NIGHT, speed=SPEED)
    async with running(serve(dish, broker.bus, SteadyClock())):
        return dish, [finding async for finding in check_controller(settings, move=move)]


async def test_without_the_flag_no_command_is_sent(broker):
    dish, findings = await check(Witness, broker, move=False)
    assert {finding.verdict for finding in findings} == {"ok", "skipped"}
    assert dish.commands == 0


async def test_the_simulated_dish_passes(broker):
    _, findings = await check(SimulatedDish, broker, move=True)
    assert [finding for finding in findings if finding.verdict != "ok"] == []


async def test_each_broken_rule_is_named_and_no_other(broker):
    _, findings = await check(Heedless, broker, move=True)
    assert [finding.rule for finding in findings if finding.verdict != "ok"] == [
        "the wind reading is fresh",
        "a late command is refused",
        "a command for another boot is refused",
        "a scan is acknowledged, made and reported, once",
    ]


@pytest.mark.parametrize(
    ("kind", "cause"), [(Low, "it scanned at"), (Runaway, "it was still moving")]
)
async def test_a_dish_that_points_elsewhere_or_does_not_stop_fails(broker, kind, cause):
    _, findings = await check(kind, broker, move=True)
    (failure,) = [finding for finding in findings if finding.verdict == "FAILED"]
    assert failure.detail.startswith(cause)


async def test_it_stands_down_for_a_running_dispatcher(broker):
    async def announce():
        async with linked(broker.bus) as link:
            while True:
                link.send(Snapshot(time=0, instance="i", uptime_s=0, state="idle", detail=""))
                await asyncio.sleep(0.01)

    async with running(announce()):
        with pytest.raises(AlreadyRunningError):
            await anext(check_controller(Settings(bus=broker.bus), move=True))


def test_a_controller_with_no_usable_status_fails_the_command(broker, tmp_path):
    broker.publish("status", b"{}", retain=True)
    config = tmp_path / "settings.toml"
    config.write_text("[supervision]\nack_timeout_s = 0.5\n")
    done = dispatcher("check-controller", "--config", config, "--broker", broker.address)
    assert done.returncode == 1
    assert re.match("FAILED .* retained", done.stdout)


def test_the_bridge_in_the_manual_passes_the_command(broker, tmp_path):
    (example,) = re.findall(r"```python\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.DOTALL)
    assert set(re.findall(r"from (dispatcher\S*)", example)) == {"dispatcher.api"}
    script, config = tmp_path / "bridge.py", tmp_path / "settings.toml"
    script.write_text(example.replace("(Bridge):\n", "(Bridge):\n    status_period_s = 0.2\n"))
    config.write_text(
        f"[bus]\nport = {broker.port}\n[timing]\nflux_s = 1\n[supervision]\nack_timeout_s = 60\n"
    )
    with Process(tmp_path / "out", script, config, program=[sys.executable]) as bridge:
        done = dispatcher("check-controller", "--config", config, "--move")
        assert done.returncode == 0, done.stdout + done.stderr + bridge.output
        assert bridge.terminate() == 0
    assert "ok      a scan is acknowledged, made and reported, once" in done.stdout
