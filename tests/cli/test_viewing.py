"""`report`, `plan` and `events`, on files."""

import json
import re
from dataclasses import replace

import pytest

from dispatcher.errors import DispatcherError
from dispatcher.sky.source import Source
from dispatcher.text.iso import iso
from tests.support.records import embedded, exported, listed, run
from tests.support.seat import MARKUP, SCANS, write_history
from tests.support.skies import C286, MARCH, cluster

AWKWARD = ("=1+2", "$\\frac{$ 星", MARKUP)
SKY = (
    *(replace(s, name=name) for s, name in zip(cluster("X", 40, 20, 3), AWKWARD, strict=True)),
    *cluster("Z", 359.5, 30, 8),
    replace(C286, name="@$\\cal{$ 星"),
    Source("South", 100, -60),
)


def planned(directory, sources, *flags):
    config = directory / "settings.toml"
    config.write_text('[schedule]\npolicy = "south-first"\nregions = "healpix"\ncadence_days = 1\n')
    catalog = listed(directory / "list.csv", sources)
    return run("plan", "--catalog", catalog, "--config", config, *flags)


def headline(page, name):
    return re.search(f"<dt>{name}</dt><dd>(.*?)</dd>", page)[1]


def assert_is_safe_and_whole(page):
    assert MARKUP not in page
    assert "<script" not in page
    assert all(to.startswith("data:") for to in re.findall(r'<\w+ [^>]*(?:src|href)="(.*?)"', page))
    assert not re.search(r"<(td|summary)[^>]*>[=@]", page)
    assert "'=1+2" in [row["name"] for row in exported(page)]


@pytest.fixture(scope="module")
def simulated(tmp_path_factory):
    """A week's log with one gale, and the flags that name its files."""
    directory = tmp_path_factory.mktemp("simulated")
    wind = directory / "wind.csv"
    rows = ((0, 2), (30, 15), (40, 2), (200, 2))
    wind.write_text(
        "time_utc,wind_mps\n" + "".join(f"{iso(MARCH + 3600 * h)},{v}\n" for h, v in rows)
    )
    flags = "--catalog", listed(directory / "list.csv", SKY), "--log", directory / "log.csv"
    quick = "--policy", "south-first", "--regions", "healpix"
    run("simulate", *flags, *quick, "--wind", wind, "--start", iso(MARCH), "--days", 6)
    return flags, wind


def test_a_report_on_a_log_agrees_with_the_log_and_has_every_plot(simulated, tmp_path):
    flags, wind = simulated
    run("report", *flags, "--wind", wind, "--out", tmp_path / "report.html")
    page, log = (tmp_path / "report.html").read_text(), flags[3].read_text()
    measurements = len(re.findall(",flux,.*,ok", log))
    assert headline(page, "Measurements") == str(measurements)
    assert sum(int(row["measurements"]) for row in exported(page)) == measurements
    assert "1 stop took 10.2 h" in page  # the gale, and the wait for calm
    assert {row["name"]: row["cause"] for row in exported(page)}["South"] == "Never observable"
    assert len(embedded(page, "image/svg+xml")) == 6
    assert_is_safe_and_whole(page)


def test_a_report_on_a_state_directory_knows_its_stops_and_needs_no_list(tmp_path):
    run("report", "--state-dir", write_history(tmp_path), "--out", tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text()
    assert "1 stop took 1.0 h" in page
    assert "No target has been measured twice" in page
    assert [row["name"] for row in exported(page) if row["cause"]] == ["3C286", "Late", MARKUP]


def test_a_period_can_be_chosen_and_weather_is_not_guessed(simulated, tmp_path):
    period = "--since", "2025-03-03", "--until", "2025-03-06"
    run("report", *simulated[0], *period, "--out", tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text()
    assert re.search(r"2025-03-03 00:00 to 2025-03-05", page)
    assert headline(page, "Lost to weather") == "no data"


def test_a_report_that_cannot_be_made_says_why_and_harms_nothing(simulated, tmp_path):
    (_, catalog, _, log), _ = simulated
    before, other = log.read_text(), listed(tmp_path / "other.csv", [C286])
    write_history(tmp_path / "empty", scans=())
    out = "--out", tmp_path / "report.html"
    for arguments, words in [
        (("--log", log, "--catalog", catalog, "--out", log), "left alone"),
        (("--log", log, "--catalog", catalog, "--out", tmp_path / "no/r.html"), "no directory"),
        (("--log", log, "--catalog", other, *out), "the list that the log was made with"),
        (("--log", log, "--catalog", catalog, "--since", "2030-01-01", *out), "must be before"),
        (("--log", log, "--state-dir", tmp_path, *out), "not both"),
        (("--state-dir", tmp_path, *out), "no history"),
        (("--state-dir", tmp_path / "empty", *out), "no scans"),
    ]:
        with pytest.raises(DispatcherError, match=words):
            run("report", *arguments)
    assert log.read_text() == before
    assert not (tmp_path / "report.html").exists()


def test_a_plan_shows_every_source_once_and_says_that_a_light_list_fits(tmp_path):
    text = planned(tmp_path, SKY, "--out", tmp_path / "plan.html")
    assert "In no region: South" in text
    assert "The list fits its cadence." in text
    page = (tmp_path / "plan.html").read_text()
    assert len({row["name"] for row in exported(page)}) == len(SKY) - 1
    assert len(embedded(page, "image/svg+xml")) == 6
    assert_is_safe_and_whole(page)


@pytest.mark.parametrize(
    ("sources", "verdict"),
    [
        (cluster("Often", 100, -15, 3, cadence_days=0.5), "does not fit"),  # up for 4 h a day
        (cluster("Rarely", 100, 20, 3, cadence_days=100), "too long to try"),
    ],
)
def test_the_verdict_comes_from_the_sky_and_not_only_from_the_load(tmp_path, sources, verdict):
    assert verdict in planned(tmp_path, [*sources, C286])


def test_a_few_stragglers_are_not_hidden_by_the_mean(tmp_path):
    sources = [*cluster("Easy", 150, 86, 30), Source("Hard", 100, -15, 1.0, cadence_days=0.5), C286]
    assert "1 source fell well short, such as Hard" in planned(tmp_path, sources)


def test_events_are_lines_or_json(tmp_path):
    state = "--state-dir", write_history(tmp_path, scans=SCANS)
    assert run("events", *state, "--kind", "weather", "--limit", 1) == (
        "2027-03-01 10:00:00  info     weather.resume        Calm again\n"
    )
    [line] = run("events", *state, "--level", "alarm", "--json").splitlines()
    assert json.loads(line)["source"] == MARKUP
    with pytest.raises(DispatcherError, match="--follow --broker"):
        run("events", "--state-dir", tmp_path / "elsewhere")
