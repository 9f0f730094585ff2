from dataclasses import replace

import pytest

from dispatcher.core.notices import Replanned
from dispatcher.protocol.operator import Disable, Observe, Reject
from dispatcher.store.archive import Archive
from dispatcher.units import HOUR
from tests.support.skies import POLAR, programme_for

RENAMED = tuple(replace(source, name=f"J{source.name}") for source in POLAR)


def load(rig, sources, by_restart=False):
    rig.programme = programme_for(sources)
    rig.auditor.sources |= {source.name: source for source in sources}
    if by_restart:
        rig.kill()
        rig.start()
    else:
        rig.tell(Replanned(rig.programme))


@pytest.mark.parametrize("by_restart", [False, True])
def test_all_that_is_known_of_a_source_follows_its_new_name(rig, by_restart):
    rig.order(Disable(source="P1"))
    rig.measure(4)
    in_hand = rig.run_to_mid_scan().source
    load(rig, RENAMED, by_restart)
    rig.run(3 * HOUR)
    assert (len(rig.measured), rig.snapshot.disabled) == (len(POLAR) - 1, ("JP1",))
    history = rig.history()
    assert [scan.observed_as or scan.source for scan in history] == [s.source for s in rig.scans]
    assert {scan.source[0] for scan in history} == {"J"}
    assert {scan.pointing_source for scan in history} == {None, history[0].source}
    assert len(rig.logged("list.changed")[0].data["renamed"]) == len(POLAR)
    with Archive(rig.directory) as archive:
        assert sum(bool(entry.measured_at) for entry in archive.sources()) == len(POLAR) - 1
        assert archive.events(source=history[0].source, kind="scan")
    assert f"of J{in_hand} at" in rig.order(Reject(source=in_hand)).message


def test_two_sources_may_exchange_their_names(rig):
    rig.measure(2)
    rig.run(1)
    first, second = rig.measured
    other = {first: second, second: first}
    before = dict(rig.core.observer.decisions.measured_by_name)
    load(rig, tuple(replace(s, name=other.get(s.name, s.name)) for s in POLAR))
    rig.run(1)
    assert [scan.source for scan in rig.history() if scan.is_measurement] == [second, first]
    with Archive(rig.directory) as archive:
        after = archive.past().measured_at
    assert after == rig.core.observer.decisions.measured_by_name
    assert after == {other[name]: time for name, time in before.items()}


def test_a_source_that_was_dropped_comes_back_under_another_name(rig):
    rig.run(2 * HOUR)
    load(rig, POLAR[1:])
    rig.run(60)
    load(rig, (RENAMED[0], *POLAR[1:]), by_restart=True)
    rig.run(HOUR)
    assert "JP0" not in rig.measured
    assert "JP0" in [scan.source for scan in rig.history()]


def test_a_request_follows_its_source_and_a_scan_of_the_old_place_earns_nothing(rig):
    rig.run(2 * HOUR)
    rig.order(Observe(source="P4", cadence_days=1 / 24))
    rig.run_to_mid_scan()
    moved = replace(POLAR[4], dec_deg=POLAR[4].dec_deg - 0.5)
    rig.tell(Replanned(programme_for((*POLAR[:4], moved, *POLAR[5:]))))
    rig.measure(2)
    rig.run(1)
    stale, fresh = [scan for scan in rig.history() if scan.kind == "flux"][-2:]
    assert "moved the source" in stale.rejected
    assert (fresh.source, fresh.dec_deg, fresh.rejected) == ("P4", moved.dec_deg, None)
    assert "P4 has moved by 0.5°" in rig.logged("list.warning")[0].message
