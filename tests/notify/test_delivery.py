import asyncio
import logging

import pytest

from dispatcher.errors import DispatcherError, InputError
from dispatcher.notify import delivery
from dispatcher.notify.notification import Notification, news_of
from dispatcher.notify.service import Notifier
from dispatcher.notify.urls import read_urls
from dispatcher.settings import Settings
from dispatcher.settings.notify import NotifySettings
from tests.support.mosquitto import Mosquitto
from tests.support.pager import SECRET, Pager
from tests.support.processes import wait_for
from tests.support.records import run
from tests.support.seat import NOW, event


def written(directory, *lines):
    path = directory / "notify-urls"
    path.write_text("\n".join(lines))
    return path


def urls(directory, *lines):
    return read_urls(NotifySettings(urls_file=written(directory, *lines)))


async def until(condition):
    await asyncio.to_thread(wait_for, condition, "the pager")


async def test_a_destination_that_is_down_is_retried_and_delays_no_other_nor_shows_its_url(
    tmp_path, pager, monkeypatch, caplog
):
    monkeypatch.setattr(delivery, "FIRST_RETRY_S", 0.01)
    caplog.set_level(logging.DEBUG)
    pager.status = 503
    with Pager() as other:
        destinations = urls(tmp_path, pager.url, other.url).destinations
        tasks = [asyncio.create_task(each.run()) for each in destinations]
        for occasion in ("stop", "reminder", "resume"):
            for each in destinations:
                each.offer(Notification(occasion, occasion, "<b>text</b>"))
            await until(lambda: occasion in other.titles and pager.refused > 1)  # noqa: B023
        pager.status = 200
        await until(lambda: "resume" in pager.titles)
    for task in tasks:
        task.cancel()
    assert pager.titles == ["stop", "resume"]
    assert (
        "line 1 (JSON) failed, and will be tried again: it answered with HTTP status 503"
        in caplog.text
    )
    assert SECRET not in caplog.text


@pytest.mark.parametrize(
    ("roles", "wanted"),
    [
        ("", [0, 1, 2, 3, 4, 5, 7]),
        ("alarms = ", [0, 1, 2, 3, 4, 5]),
        ("escalation=", [3, 4]),
        ("News, summary=", [6, 7]),
    ],
)
async def test_each_role_gets_its_own_messages(tmp_path, pager, roles, wanted):
    [destination] = urls(tmp_path, "\ufeff# Who is told", "", roles + pager.url).destinations
    occasions = "stop", "resume", "stop", "reminder", "resume", "stop", "news", "summary"
    for number, occasion in enumerate(occasions):
        destination.offer(Notification(occasion, str(number), "text"))
    task = asyncio.create_task(destination.run())
    await until(lambda: str(wanted[-1]) in pager.titles)
    task.cancel()
    assert pager.titles == list(map(str, wanted))


def test_news_is_of_stops_and_alarms_but_not_of_scans():
    assert "by ann: ice" in news_of(event(NOW, "pause.begin", "Paused by ann: ice")).body
    assert news_of(event(NOW, "source.failing", level="alarm"))
    assert not news_of(event(NOW, "scan.done"))


async def test_the_heartbeat_ends_while_an_alarm_can_reach_nobody(tmp_path, pager, caplog):
    pager.status = 500
    targets = urls(tmp_path, pager.url, f"heartbeat={pager.heartbeat}")
    with Mosquitto(tmp_path) as broker:
        settings = Settings(bus=broker.bus, notify=NotifySettings(heartbeat_s=0.01))
        task = asyncio.create_task(Notifier(settings, targets).run())
        await until(lambda: pager.pings > 1)
        targets.destinations[0].offer(Notification("stop", "Stopped", "text"))
        await until(lambda: "No ping has gone to the heartbeat on line 2" in caplog.text)
        task.cancel()
        await asyncio.wait([task])


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (f"nosuchservice://{SECRET}", "line 2: Apprise does not accept"),
        (SECRET, "line 2: this is not a URL"),
        (f"pager=json://127.0.0.1/{SECRET}", "line 2: the roles"),
        (f"heartbeat=json://127.0.0.1/{SECRET}", "line 2: a heartbeat needs"),
        ("", "names no destination"),
    ],
)
def test_a_bad_file_is_refused_by_its_line_and_is_not_quoted(tmp_path, line, words):
    with pytest.raises(InputError, match=words) as refusal:
        urls(tmp_path, "# a comment", line)
    assert SECRET not in str(refusal.value)


def test_the_test_message_tries_each_line_and_says_which_failed(tmp_path, pager, monkeypatch):
    written(tmp_path, pager.url, f"heartbeat={pager.heartbeat}")
    monkeypatch.setenv("CREDENTIALS_DIRECTORY", str(tmp_path))
    assert run("notify", "--test").count("Sent to") == 2
    assert (pager.titles, pager.pings) == (["Owens Valley 40 m: Test"], 1)
    pager.status = 403
    with pytest.raises(DispatcherError, match="failed for 1 of 2"):
        run("notify", "--test")
    with pytest.raises(
        InputError, match=r"^a URL is a secret, so put it in a file, and name that$"
    ):
        run("notify", "--test", "--urls-file", pager.url)
