import pytest

from dispatcher.protocol.operator import Observe, Reject, Request
from dispatcher.units import DAY, HOUR
from tests.support.audit import apart_deg, az_el, body_of
from tests.support.skies import MARCH, POLAR


def measurements(rig, name=None):
    return [s for s in rig.history() if s.kind == "flux" and name in (None, s.source)]


def test_a_rejected_source_is_due_again_after_a_restart_and_its_row_stays(rig):
    rig.run(2 * HOUR)
    reply = rig.order(Reject(source="p 4", reason="interference"))
    assert reply.accepted
    assert "due now" in reply.message
    assert rig.logged("request.accepted")[0].source == "P4"
    assert rig.snapshot.opportunities == ()
    rig.kill()
    rig.start()
    rig.measure(within_s=DAY)
    assert [s.rejected for s in measurements(rig, "P4")] == ["operator: interference", None]
    assert len(rig.measured) == len(POLAR) + 1


def test_the_measurement_before_a_rejected_one_counts_again(rig):
    rig.run(2 * HOUR)
    rig.order(Observe(source="P4"))
    rig.measure()
    rig.run(60)
    first, _ = measurements(rig, "P4")
    assert "due at 2025-03-04" in rig.order(Reject(source="P4")).message
    assert rig.core.observer.decisions.measured_by_name["P4"] == first.end
    assert "rejected already" in rig.order(Reject(source="P4")).message
    assert rig.order(Reject(source="P4", at=first.start - 30)).accepted
    assert "P4" not in rig.core.observer.decisions.measured_by_name


def test_a_span_voids_every_measurement_that_it_touches(rig):
    rig.run(2 * HOUR)
    made = measurements(rig)
    order = Reject(start=made[2].end - 1, until=made[5].start + 1, reason="warm")
    rig.tell(Request(id="twice", by="pipeline", order=order))
    assert "4 measurements" in rig.order(order, "twice").message
    assert [s.source for s in rig.history() if s.rejected] == rig.measured[2:6]
    rig.measure(4, within_s=DAY)
    assert set(rig.measured[-4:]) == set(rig.measured[2:6])


def test_what_cannot_be_rejected_is_refused_with_the_reason(rig):
    rig.measure(3)
    rig.run(30)
    name = rig.measured[0]
    for order, reason in [
        (Reject(), "Name a source"),
        (Reject(source="nobody"), "no measurement of nobody"),
        (Reject(source=name, at=MARCH - HOUR), "its nearest measurement began at 2025-03-01 08:"),
        (Reject(source=name, at=MARCH, start=MARCH), "not both"),
        (Reject(until=MARCH), "needs its start"),
        (Reject(start=MARCH, until=MARCH - 1), "must end after"),
        (Reject(start=MARCH - DAY, until=MARCH), "Nothing was measured"),
    ]:
        reply = rig.order(order)
        assert (reply.accepted, reason in reply.message) == (False, True), reply.message
    rig.set_disk(False)
    assert "just now" in rig.order(Reject(source=name)).message
    assert not any(scan.rejected for scan in rig.history())


@pytest.mark.parametrize("kind", ["pointing", "flux"])
def test_the_history_says_how_each_scan_was_pointed(rig, kind):
    rig.measure(3)
    rig.run(30)
    pointing, *_ = history = rig.history()
    scan = [scan for scan in history if scan.kind == kind][-1]
    source, pointer = (rig.auditor.sources[each.source] for each in (scan, pointing))
    assert scan.el_deg == pytest.approx(az_el(body_of(source), scan.start)[1], abs=0.01)
    assert (scan.ra_deg, scan.dec_deg) == (source.ra_deg, source.dec_deg)
    offset_deg = apart_deg(*((each.ra_deg, each.dec_deg) for each in (source, pointer)))
    expected = pointer.name, pytest.approx(offset_deg), pytest.approx(scan.start - pointing.end)
    found = scan.pointing_source, scan.pointing_offset_deg, scan.pointing_age_s
    assert found == (expected if kind == "flux" else (None, None, None))
