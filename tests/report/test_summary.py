"""`dispatcher summary`, and the same in the report, on histories that the real core has written."""

import json
import re

import pytest

from dispatcher.cli import event_log
from dispatcher.core.notices import Remark
from dispatcher.errors import InputError
from dispatcher.protocol.dish import Result, Status
from dispatcher.protocol.event_kinds import Kind
from dispatcher.protocol.operator import Observe, Pause, Resume
from dispatcher.readers.wind import WindReading
from dispatcher.report.summary import summarise
from dispatcher.report.summary_text import as_text
from dispatcher.sky.source import Source
from dispatcher.store.archive import Archive
from dispatcher.text.iso import iso
from dispatcher.text.times import parse_time
from dispatcher.units import DAY, HOUR
from tests.support.records import flux, record, run
from tests.support.seat import MARKUP
from tests.support.skies import MARCH, POLAR

GALE = [WindReading(MARCH + h * HOUR, mps) for h, mps in ((0, 1), (0.5, 20), (4.5, 1))]


@pytest.fixture
def make_rig(make_rig, monkeypatch):
    """The commands take the rig's time for the present."""

    def make(**options):
        rig = make_rig(**options)
        monkeypatch.setattr(event_log, "present", lambda _: rig.time)
        return rig

    return make


def summary(rig, *flags):
    return json.loads(run("summary", "--state-dir", rig.directory, "--json", *flags))


def lost_h(rig):
    return {loss["cause"]: loss["seconds"] / HOUR for loss in summary(rig)["lost"]}


def restart(rig):
    with Archive(rig.directory) as archive:
        data = {"alive_at": archive.past().memory.alive_at}
    rig.start()
    rig.tell(Remark(Kind.DAEMON_START, "Starting", data))


def changing(kind, **changes):
    return lambda message: (
        message.model_copy(update=changes) if isinstance(message, kind) else message
    )


def dead_anemometer(rig):
    rig.tamper = changing(Status, weather=None)


def silent_controller(rig):
    rig.delays_s = lambda message: []


def stowed_in_calm_air(rig):
    rig.tamper = changing(Status, state="stowed")


def slewing_with_no_command(rig):
    rig.tamper = changing(Status, state="slewing")


def dead_host(rig):
    rig.kill()


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (dead_anemometer, "weather.stale"),
        (silent_controller, "controller.silent"),
        (stowed_in_calm_air, "observing.stalled"),
        (slewing_with_no_command, "observing.stalled"),
        (dead_host, "daemon.died"),
    ],
)
def test_lost_time_is_charged_to_its_true_cause(rig, fault, cause):
    rig.measure()
    well = rig.tamper, rig.delays_s
    fault(rig)
    rig.run(3 * HOUR)
    rig.tamper, rig.delays_s = well
    if not rig.core:
        restart(rig)
    rig.measure(2)
    lost = lost_h(rig)
    assert lost.pop(cause) == pytest.approx(3, abs=0.2)
    assert lost.keys() <= {"bad_scans", "unexplained", "weather"}
    assert sum(lost.values()) < 0.2


def test_a_host_that_dies_in_a_gale_is_not_taken_for_weather(make_rig):
    rig = make_rig(wind=GALE)
    rig.run(1.5 * HOUR)
    rig.kill()
    rig.run(5 * HOUR)
    restart(rig)
    rig.measure()
    lost = lost_h(rig)
    assert (lost["weather"], lost["daemon.died"]) == pytest.approx((1, 5), abs=0.2)


def test_pointings_are_lost_time_too_while_every_flux_scan_fails(rig):
    def fail(message):
        if isinstance(message, Status):
            return message.model_copy(update={"results": tuple(map(fail, message.results))})
        is_flux = isinstance(message, Result) and kinds()[message.id] == "flux"
        return message.model_copy(update={"outcome": "failed"}) if is_flux else message

    def kinds():
        return {sent.id: getattr(sent, "kind", None) for sent in reversed(rig.sent)}

    rig.tamper = fail
    rig.run(4 * HOUR)
    figures = summary(rig)
    assert (figures["measurements"], figures["lost"][0]["cause"]) == (0, "scans.failing")
    assert figures["spent_s"]["fault"] > 3 * HOUR


def test_a_night_of_orders_is_told_in_text_in_json_and_in_the_report(rig, tmp_path):
    rig.order(Observe(source=POLAR[3].name))
    rig.measure(len(POLAR))
    rig.order(Observe(source="Nowhere"))
    rig.order(Observe(source=POLAR[0].name, expires_days=0.02))
    rig.order(Pause(now=True, reason=f"{MARKUP}\x1b[2J"))
    rig.run(HOUR)
    rig.order(Resume())
    rig.run(HOUR)
    rig.order(Observe(source=POLAR[1].name))
    figures, text = summary(rig), run("summary", "--state-dir", rig.directory)
    assert figures["measurements"] == len(rig.measured)
    assert [each["outcome"] for each in figures["requests"]] == ["met", "missed", "waiting"]
    assert [each["accepted"] for each in figures["orders"]] == [True, False, *[True] * 4]
    assert lost_h(rig).keys() >= {"pause", "nothing_due"}
    length_s = parse_time(figures["until"]) - parse_time(figures["since"])
    assert sum(figures["spent_s"].values()) == pytest.approx(length_s, abs=1)
    assert "Paused: 60 min" in text
    assert "operator, resume: Resumed" in text
    assert "and 2 more" in text
    assert f"1 missed: {POLAR[0].name}" in text
    assert "\x1b" not in text
    assert len(summary(rig, "--since", "90m", "--until", "10m")["orders"]) == 1
    with pytest.raises(InputError, match="no scans"):
        summary(rig, "--until", iso(MARCH - DAY))

    run("report", "--state-dir", rig.directory, "--since", "12h", "--out", tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text()
    assert all(words in page for words in ("<td>Paused</td>", "observe (refused)", "lapsed"))
    assert MARKUP not in page


def test_a_rejected_measurement_is_time_lost_and_no_measurement():
    scans = [flux("P0", MARCH), flux("P1", MARCH + 65)._replace(rejected="ann: cloud")]
    figures = summarise(record(POLAR, scans, MARCH, MARCH + 600))
    assert (figures.measurements, figures.scans) == (1, {"ok": 1, "rejected": 1})
    assert [(loss.cause, loss.seconds) for loss in figures.lost] == [("bad_scans", 65)]


def test_the_report_follows_the_site_that_the_daemon_ran_with(make_rig, tmp_path):
    rig = make_rig(site__name="Ceduna", calibration__pointing=False, weather__station=False)
    rig.auditor.scan = lambda scan: None  # its rules are the 40 m's
    rig.measure(3)
    run("report", "--state-dir", rig.directory, "--out", tmp_path / "r.html")
    words = re.sub(
        r'<style>.*</style>|"data:[^"]*"', "", (tmp_path / "r.html").read_text(), flags=re.S
    )
    assert ">Ceduna<" in words
    assert not re.search("pointing|Weather|to weather|40 m", words)


def test_a_gap_is_on_time_within_an_hour_of_the_cadence_and_the_sun_is_excused():
    end = parse_time("2025-10-25T00:00Z")
    sources = [Source("Sharp", 0, 85), Source("Late", 0, 86), Source("3C279", 194.05, -5.79)]
    gaps_s = 3 * DAY + 0.9 * HOUR, 3 * DAY + 1.1 * HOUR, 30 * DAY
    scans = [
        flux(source.name, end - HOUR - ago_s)
        for source, gap_s in zip(sources, gaps_s, strict=True)
        for ago_s in (0, gap_s)
    ]
    figures = summarise(record(sources, scans, end - DAY, end))
    assert (figures.measurements, figures.gaps, figures.on_time_share) == (3, 2, 0.5)


def test_a_slow_dish_is_shown_against_its_settings():
    sources = [Source(f"S{n}", 0, 85 + n / 100) for n in range(5)]
    scans = [flux(source.name, MARCH + 120 * n, 90) for n, source in enumerate(sources)]
    text = as_text(summarise(record(sources, scans, MARCH, MARCH + HOUR)))
    assert re.search(
        r"flux 90 s \(configured 65 s\) and slew in \w+ 30 s \(configured 13 s\)", text
    )
