import asyncio
import os
import time

import pytest

from dispatcher.controller.rotator.anemometer import Anemometer, follow_wind
from dispatcher.settings import Settings
from tests.support.dish import NIGHT, running
from tests.support.mosquitto import Mosquitto


@pytest.mark.parametrize(
    ("text", "reading"),
    [
        (b"3.5\n", (NIGHT, 3.5, None)),
        (b"3.5, 6", (NIGHT, 3.5, 6)),
        (b"2025-03-01T07:59:00Z,3.5,", (NIGHT - 60, 3.5, None)),
        (b'{"wind_mps": 3, "gust_mps": 4, "direction": 90}', (NIGHT, 3, 4)),
        (b'{"time": "2025-03-01T07:59:00Z", "wind_mps": 3}', (NIGHT - 60, 3, None)),
    ],
)
def test_each_form_of_a_reading(text, reading):
    anemometer = Anemometer(Settings(), NIGHT)
    anemometer.take(text, NIGHT, NIGHT)
    assert tuple(dict(anemometer.weather).values()) == reading


def test_nonsense_is_no_reading_and_is_logged_once(caplog):
    anemometer = Anemometer(Settings(), NIGHT)
    for text in (
        *(b"calm", b"", b"nan", b"-1", b"1,2,3", b"\xff", b"{", b'{"wind_mps": true}'),
        *(b"2025-03-01T07:59:00Z,", b"2025-03-02T08:00:00Z,1", b"12:xx,1"),
    ):
        anemometer.take(text, NIGHT, NIGHT)
        assert anemometer.weather is None, text
    assert len(caplog.records) == 1


@pytest.mark.parametrize(
    ("story", "reason"),
    [
        ([(0, "8.9")], None),
        ([(0, "2,12"), (0, "2,3"), (3599, "2")], "a gust was too strong"),
        ([(0, "9"), (3600, "8.5")], "the wind was too strong"),
        ([(0, "9"), (3600, "8")], None),
        ([(0, "2,12"), (3000, "9"), (3600, "2")], "the wind was too strong"),
        ([(181, "")], "the wind readings stopped"),
        ([(0, "2"), (181, ""), (200, "2")], "the wind readings stopped"),
    ],
)
def test_when_it_stows(story, reason):
    anemometer = Anemometer(Settings(), NIGHT)
    for after_s, text in story:
        anemometer.take(text.encode(), NIGHT + after_s, NIGHT + after_s)
        found = anemometer.reason_to_stow(NIGHT + after_s)
    assert found == reason


async def first_reading(settings, prompt=lambda: None):
    anemometer = Anemometer(settings, time.time())
    async with running(follow_wind(anemometer, settings, time.time)), asyncio.timeout(60):
        while anemometer.weather is None:
            prompt()
            await asyncio.sleep(0.02)
    return anemometer.weather


async def test_a_files_last_line_is_as_old_as_the_file(tmp_path):
    path = tmp_path / "wind"
    path.write_text("1\n" * 5000 + "4.5\n\n")
    os.utime(path, (NIGHT, NIGHT))
    weather = await first_reading(Settings(rotator={"wind_file": path}))
    assert (weather.time, weather.wind_mps) == (NIGHT, 4.5)


async def test_a_topic_is_heard_but_not_what_the_broker_kept(tmp_path):
    with Mosquitto(tmp_path) as broker:
        broker.publish("wind", b"1", retain=True)
        settings = Settings(bus=broker.bus, rotator={"wind_topic": "ovro40m/wind"})
        weather = await first_reading(settings, lambda: broker.publish("wind", b"4.5"))
    assert weather.wind_mps == 4.5
