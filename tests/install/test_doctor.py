import asyncio
import socket
import time
from contextlib import suppress

import pytest

from dispatcher.bus.client import connection
from dispatcher.bus.embedded import embedded_broker
from dispatcher.bus.link import Link
from dispatcher.install import doctor, listening
from dispatcher.protocol.dish import Status, Weather
from dispatcher.readers.settings_file import load_settings
from tests.support.processes import dispatcher


@pytest.fixture
def config(tmp_path, monkeypatch):
    monkeypatch.setattr(listening, "_SNAPSHOT_WAIT_S", 0)  # no daemon is running
    (tmp_path / "list.csv").write_text("name,ra_deg,dec_deg,flux_jy\nA,10,20,1\n")
    path = tmp_path / "site.toml"
    path.write_text('catalog.path = "list.csv"\nstate.directory = "state"')
    return path


@pytest.fixture
def closed_port():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        yield unused.getsockname()[1]


def verdicts(config, port):
    """The last on each subject."""
    found = doctor.examine(lambda: load_settings(config, {"bus.port": port}), config)
    return {verdict.subject: verdict for verdict in found}


async def with_controller(config, ahead_s=0.0, weather_age_s=1.0, silent=False, **status):
    if silent:
        config.write_text(config.read_text() + "\nsupervision.status_timeout_s = 0.5")
    async with (
        embedded_broker() as port,
        Link(load_settings(None, {"bus.port": port}).bus, "dish", []) as link,
    ):
        await connection(link)
        examining = asyncio.create_task(asyncio.to_thread(verdicts, config, port))
        while not examining.done():
            now = time.time() + ahead_s
            weather = weather_age_s and Weather(time=now - weather_age_s, wind_mps=2)
            where = {"state": "idle", "az_deg": 180, "el_deg": 90} | status
            if not silent:
                link.send(Status(time=now, boot_id="a", sequence=1, weather=weather, **where))
            with suppress(TimeoutError):
                await asyncio.wait_for(asyncio.shield(examining), 0.05)
        return examining.result()


def failures(found):
    assert all(verdict.cure for verdict in found.values() if verdict.level == "FAIL")
    return {subject: verdict.found for subject, verdict in found.items() if verdict.level == "FAIL"}


async def test_a_sound_site_passes_and_is_left_as_it_was(config, monkeypatch):
    monkeypatch.setattr(doctor, "is_synchronised", lambda: True)
    found = await with_controller(config)
    assert list(found) == [
        "settings",
        "site",
        "list",
        "state",
        "clock",
        "broker",
        "controller",
        "daemon",
    ]
    assert failures(found) == {}
    assert {found[subject].level for subject in ("site", "list", "clock", "controller")} == {"ok"}
    assert not (config.parent / "state").exists()


@pytest.mark.parametrize(
    ("fault", "subject", "words"),
    [
        ({"ahead_s": 3600.2}, "clock", "s ahead of this machine's"),
        ({"weather_age_s": 600}, "controller", "10 min old"),
        ({"weather_age_s": None}, "controller", "no wind reading"),
        ({"state": "fault", "detail": "it has stalled"}, "controller", ": it has stalled"),
        ({"silent": True}, "controller", "nothing on ovro40m/status"),
    ],
)
async def test_a_fault_of_the_controller(config, fault, subject, words):
    found = failures(await with_controller(config, **fault))
    assert list(found) == [subject]
    assert words in found[subject]


@pytest.mark.parametrize(("weather_age_s", "level"), [(None, "ok"), (1.0, "warn")])
async def test_a_dish_with_no_weather_station(config, weather_age_s, level):
    config.write_text(config.read_text() + "\nweather.station = false")
    found = await with_controller(config, weather_age_s=weather_age_s)
    assert found["controller"].level == level
    assert found["site"].found.endswith("with no weather station")


async def test_a_synthetic_list_on_a_real_dish(config):
    (config.parent / "list.csv").write_text("name,ra_deg,dec_deg\nSYNTH-1,10,20\n")
    assert "synthetic" in failures(await with_controller(config))["controller"]


def test_one_fault_hides_no_other(config, closed_port, monkeypatch):
    monkeypatch.setattr(doctor, "is_synchronised", lambda: False)
    (config.parent / "list.csv").write_text("name,ra_deg,dec_deg\nA,10,95\n")
    (config.parent / "state").mkdir()
    (config.parent / "state/dispatcher.sqlite").write_text("not a database" * 100)
    (config.parent / "token").write_text("x")
    (config.parent / "token").chmod(0o644)
    config.write_text(config.read_text() + '\nconsole.token_file = "token"')
    found = verdicts(config, closed_port)
    assert list(failures(found)) == ["list", "state", "broker"]
    assert "line 2" in found["list"].found
    assert "damaged" in found["state"].found
    assert [found[s].level for s in ("secrets", "clock", "controller")] == ["warn", "warn", "skip"]


def test_the_command_fails_on_bad_settings_and_says_how_to_mend_them(config):
    config.write_text("[bus]\nprot = 1")
    done = dispatcher("doctor", "--config", config)
    assert done.returncode == 1
    assert done.stdout.startswith("FAIL  settings")
    assert "did you mean port?" in done.stdout
    assert "To mend:" in done.stdout
