"""The whole bridge, on Hamlib's real rotctld and a real broker."""

import asyncio

import pytest

from dispatcher.controller.check import passive
from dispatcher.controller.check.run import check_controller
from dispatcher.controller.rotator.rotctld import RotatorError, Rotctld
from dispatcher.controller.rotator.running import run_bridge
from dispatcher.errors import InputError
from dispatcher.protocol.dish import Status
from dispatcher.readers.history import read_scan_log
from dispatcher.readers.settings_file import load_settings
from dispatcher.settings import Settings
from dispatcher.settings.rotator import RotatorSettings
from dispatcher.sky.ephemeris import Position
from tests.support.dish import linked, running, until
from tests.support.mosquitto import Mosquitto
from tests.support.processes import Process
from tests.support.rotctld import DummyRotator

SITE = """
mount = { el_min_deg = 0, south_el_min_deg = 0 }
avoidance = { sun_deg = 0, moon_deg = 0, slew_sun_deg = 0 }
weather.station = false
supervision.ack_timeout_s = 60
rotator = { settle_s = 0, timeout_s = 60, receiver = ["true"] }
timing = { flux_s = 0.5, el_rate_deg_s = 6, az_up_rate_deg_s = 6, az_down_rate_deg_s = 6 }
"""


@pytest.fixture
def rotator(tmp_path):
    with DummyRotator(tmp_path) as rotator:
        yield rotator


async def test_the_command_passes_the_check_and_keeps_a_log(rotator, tmp_path, monkeypatch):
    monkeypatch.setattr(passive, "_LISTEN_S", 0)
    config, log = tmp_path / "site.toml", tmp_path / "scans.csv"
    config.write_text(SITE)
    with Mosquitto(tmp_path) as broker:
        flags = "--rotctld", rotator.address, "--broker", broker.address, "--log", log
        with Process(tmp_path / "out", "bridge", "rotctld", "--config", config, *flags) as bridge:
            settings = load_settings(config, {"bus.port": broker.port})
            findings = [finding async for finding in check_controller(settings, move=True)]
            assert bridge.terminate() == 0
    others = [(verdict, detail) for verdict, _, detail in findings if verdict != "ok"]
    assert others == [("skipped", "the site has no weather station")]
    assert read_scan_log(log)[0].outcome == "ok"


async def test_a_lost_rotctld_is_a_fault_and_the_mount_is_stopped_at_the_end(rotator, tmp_path):
    with Mosquitto(tmp_path) as broker:
        settings = Settings(
            bus=broker.bus,
            weather={"station": False},
            avoidance={"slew_sun_deg": 0},
            rotator={"port": rotator.port, "park_idle_s": 1},
        )
        async with linked(broker.bus, Status) as link, running(run_bridge(settings)):
            await until(link, Status)
            rotator.process.kill()
            fault = await until(link, Status, lambda status: status.state == "fault")
            assert fault.detail.startswith(f"rotctld at {rotator.address}")
            rotator.start()
            await until(link, Status, lambda status: status.state == "idle" and status.el_deg > 0)
    stopped_at = rotator.position()
    await asyncio.sleep(0.1)
    assert rotator.position() == stopped_at


async def test_what_rotctld_cannot_do_is_put_in_words(rotator):
    rotctld = Rotctld(RotatorSettings(port=rotator.port))
    assert await rotctld.travel() == (-180, 450, 0, 90)
    with pytest.raises(RotatorError, match=r"could not go to 500.000 10.000: out of range"):
        await rotctld.go_to(Position(500, 10))
    rotctld.hang_up()
    rotator.process.freeze()
    with pytest.raises(RotatorError, match="does not answer"):
        await Rotctld(RotatorSettings(port=rotator.port, timeout_s=0.05)).position()
    rotator.process.kill()
    with pytest.raises(RotatorError, match="cannot be reached: Connection refused"):
        await rotctld.position()


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ({}, "no wind to go by"),
        ({"rotator": {"wind_file": "wind", "wind_topic": "wind"}}, "not both"),
        ({"weather": {"station": False}, "rotator": {"wind_file": "wind"}}, "station is false"),
    ],
)
async def test_settings_that_disagree_about_the_wind_are_refused(tables, cause, rotator):
    tables["rotator"] = {"port": rotator.port, **tables.get("rotator", {})}
    with pytest.raises(InputError, match=cause):
        await run_bridge(Settings.model_validate(tables))
