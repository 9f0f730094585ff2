import pytest

from dispatcher.core.notices import Advised, Replanned
from dispatcher.core.programme import Programme
from dispatcher.policy.interface import Decision, Visit
from dispatcher.sky.source import Source
from dispatcher.text.times import parse_time
from dispatcher.units import DAY, HOUR
from tests.support.rig import Rig
from tests.support.skies import BUSY, C286, MARCH, POLAR, cluster, programme_for


def test_a_region_is_a_pointing_a_diode_and_then_each_source_once(rig):
    rig.run(3 * HOUR)
    assert [scan.kind for scan in rig.scans] == ["pointing", "diode"] + ["flux"] * len(POLAR)
    assert sorted(rig.measured) == sorted(source.name for source in POLAR)
    assert len(rig.history()) == len(rig.scans)
    rig.compare_history()


def test_the_log_has_one_line_a_scan_and_two_a_region_with_reasons(make_rig):
    rig = make_rig(BUSY)
    rig.run(5 * HOUR)
    regions = rig.logged("region.start")
    assert len(rig.logged("scan.done")) == len(rig.scans)
    assert len(rig.events) <= len(rig.scans) + 2 * len(regions) + 2
    reasons = regions[0].data
    assert reasons["scores"][0]["region"] == reasons["region"]
    assert len(reasons["scores"]) > 1
    assert reasons["scores"][0]["terms_s"]
    assert reasons["vetoes"]


def test_with_nothing_up_it_says_once_until_when_and_then_starts(make_rig):
    rig = make_rig((C286,), parse_time("2025-03-01T04:00Z"))
    rig.run(HOUR)
    assert rig.snapshot.state == "idle"
    rig.measure()
    (idle,) = rig.logged("idle.begin")[:1]
    rises = parse_time("2025-03-01T05:53:54Z")
    assert parse_time(idle.data["until"]) == pytest.approx(rises, abs=900)
    assert [e for e in rig.logged("idle.begin") if e.time < rises] == [idle]
    assert rises < rig.scans[0].start < rises + 900
    assert rig.snapshot.counters["decisions"] < 20


def test_a_source_that_never_rises_is_reported_once_and_blocks_nothing(make_rig):
    rig = make_rig((*POLAR, Source("far south", 10, -60, 2.0)))
    rig.measure(len(POLAR))
    rig.tell(Replanned(rig.programme))
    rig.run(HOUR)
    assert [event.source for event in rig.logged("source.unobservable")] == ["far south"]


def test_a_source_behind_the_sun_is_skipped_and_another_is_pointed_on(make_rig):
    covered = Source("3C279", 194.046527, -5.789312, 12.0)
    others = (Source("bright", 194.5, 5.0, 1.0), Source("faint", 195.0, 5.6, 0.1))
    rig = make_rig((covered, *others), parse_time("2025-10-08T19:00Z"))
    rig.run(6 * HOUR)
    assert sorted(rig.measured) == ["bright", "faint"]
    assert "3C279" not in {scan.source for scan in rig.scans}


def test_a_source_removed_from_the_list_is_dropped_with_one_event(rig):
    rig.measure(3)
    gone = rig.core.observer.visit.tour[-2].name
    rig.tell(Replanned(programme_for(tuple(s for s in POLAR if s.name != gone))))
    rig.run(2 * HOUR)
    assert [event.source for event in rig.logged("source.dropped")] == [gone]
    assert sorted(rig.measured) == sorted(s.name for s in POLAR if s.name != gone)
    assert [scan.kind for scan in rig.scans].count("pointing") == 1


def test_a_source_keeps_its_history_while_it_is_off_the_list(rig):
    rig.measure(len(POLAR))
    rig.tell(Replanned(programme_for(POLAR[:1])))
    rig.run(HOUR)
    rig.tell(Replanned(rig.programme))
    rig.run(DAY / 2)
    assert len(rig.measured) == len(POLAR)


def with_policy(sources, decide):
    known = programme_for(sources)
    programme = Programme(known.settings, known.plan)
    programme.policy = type("Scripted", (), {"decide": staticmethod(decide)})
    return programme


def test_no_rule_is_broken_however_bad_the_policy(tmp_path):
    sources = (*cluster("Q", 150, 75, 90), Source("far", 330, 60, 0.1), C286, Source("low", 0, 0))
    for pointing in (0, 1):  # bright, and then faint
        everything = Decision(
            "bad", Visit("all", pointing, (), 0.0, tuple(range(len(sources)))[::-1])
        )
        programme = with_policy(sources, lambda _, decision=everything: decision)
        rig = Rig(tmp_path / str(pointing), programme, MARCH)
        rig.run(3 * HOUR)
        rig.kill()
        assert len(rig.measured) > 60
        assert {"far", "3C286", "low"} <= {event.source for event in rig.logged("source.skipped")}


def test_a_policy_that_raises_is_an_alarm_and_is_asked_again(tmp_path):
    errors = [ZeroDivisionError(), ZeroDivisionError()]

    def decide(situation):
        if errors:
            raise errors.pop()
        return programme_for(POLAR).policy.decide(situation)

    rig = Rig(tmp_path, with_policy(POLAR, decide), MARCH)
    rig.measure()
    assert len(rig.logged("policy.failed")) == 1
    assert not rig.alarms
    rig.kill()


@pytest.mark.parametrize(
    ("outcome", "rule"),
    [
        (lambda search: search.run(), "lookahead"),
        (lambda search: None, "south-first"),
        (lambda search: search.run()._replace(ticket=search.ticket - 1), "south-first"),
        (lambda search: Advised(search.ticket, None, "broken"), "south-first"),
    ],
    ids=["in time", "never", "too late", "failed"],
)
def test_the_plain_rule_decides_unless_the_search_is_in_time(make_rig, outcome, rule):
    rig = make_rig(BUSY, policy="lookahead")
    rig.search = outcome
    rig.run_until(lambda: len(rig.logged("region.start")) == 3)
    assert rig.logged("region.start")[-1].data["rule"] == rule
