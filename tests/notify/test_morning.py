from datetime import time

import numpy as np
import pytest

from dispatcher.notify.morning import Morning, summary_message
from dispatcher.settings import Settings
from dispatcher.text.iso import clock_time
from dispatcher.text.times import parse_time
from dispatcher.units import DAY, HOUR, MINUTE
from tests.support.seat import NOW, write_history


def mornings(at, times):
    morning = Morning(at)
    return [clock_time(t)[5:16] for t in times if morning.has_come(t, "America/Los_Angeles")]


@pytest.mark.parametrize(
    ("start", "at", "sent"),
    [
        ("2027-03-13T08:00Z", time(7), ["03-13 15:00", "03-14 14:00"]),
        ("2027-03-13T08:00Z", time(2, 30), ["03-13 10:30", "03-14 10:30"]),  # an hour is skipped
        ("2027-11-06T07:00Z", time(1, 30), ["11-06 08:30", "11-07 08:30"]),  # one comes twice
        ("2027-03-13T08:00Z", None, []),
    ],
)
def test_it_comes_once_a_day_by_the_local_clock(start, at, sent):
    assert mornings(at, parse_time(start) + np.arange(0, 2 * DAY, 10 * MINUTE)) == sent


def test_neither_a_restart_nor_a_step_of_the_clock_sends_an_extra_one():
    assert mornings(time(7), NOW + HOUR * np.array([4, 5])) == []
    assert mornings(time(7), NOW + HOUR * np.array([0, 9])) == []
    assert mornings(time(7), NOW + HOUR * np.array([2, 3, 2, 3])) == ["03-01 15:00"]


async def test_the_message_is_the_summary_or_else_why_there_is_none(tmp_path):
    settings = Settings(state={"directory": tmp_path})
    assert "there is no history" in (await summary_message(settings, NOW)).body
    write_history(tmp_path)
    assert "Weather: 60 min" in (await summary_message(settings, NOW)).body
