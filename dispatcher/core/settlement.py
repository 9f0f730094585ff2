"""What follows from a command's result: the record, the credit, and the blame."""

from dispatcher.core.calibration import Pointing
from dispatcher.core.flight import Flight
from dispatcher.core.state import State
from dispatcher.protocol.dish import Result
from dispatcher.protocol.event_kinds import Kind
from dispatcher.protocol.scan import Scan
from dispatcher.units import DAY

_KINDS = {
    "ok": Kind.SCAN_DONE,
    "interrupted": Kind.SCAN_INTERRUPTED,
    "failed": Kind.SCAN_FAILED,
    "refused": Kind.SCAN_REFUSED,
}
LATE_TRIES = 5
"""Each try brings a slow dish nearer, and is given twice the patience of the last."""


def record(state: State, flight: Flight, result: Result) -> None:
    """Log the result, add its row to the history, and credit a good flux scan."""
    command, on_source, name = flight.command, result.on_source, flight.source.name
    state.counters[f"scans_{result.outcome}"] += 1
    if on_source and result.outcome != "refused":
        state.effects.scans[command.id] = scan = Scan(
            on_source.time, result.end, command.kind, name, on_source.az_deg, result.outcome
        )
        if scan.is_measurement:
            state.credit(name, result.end)
            state.memory.orders.credit(name, on_source.time, result.end, state.log)
    state.log.note(
        _KINDS[result.outcome],
        _account(flight, result),
        name,
        scan=command.kind,
        region=flight.region,
        command=command.id,
        **({"cause": result.cause} if result.cause else {}),
    )


def advance(state: State, flight: Flight, result: Result) -> None:
    """Move the calibration and the visit on, past a good scan."""
    memory, source, kind = state.memory, flight.source, flight.command.kind
    memory.setbacks.succeed(source.name, kind, state.log)
    end = min(result.end, flight.command.start_by + DAY)  # a wild date must not reach the timers
    if kind == "diode":
        memory.calibration.diode_at = end
    elif kind == "pointing":
        memory.calibration.pointing = Pointing(source, end)
        if memory.visit:
            memory.visit.pointing_sources.clear()
    else:
        memory.calibration.serve(source)
        if visit := memory.visit:
            visit.measured += 1
            visit.tour[:] = [other for other in visit.tour if other.name != source.name]
            if not visit.tour:
                state.close_visit()


def recover(state: State, flight: Flight, result: Result, *, timed_out: bool) -> float:
    """Decide what to try after a command went wrong. Returns how long to wait before that."""
    memory, name, kind = state.memory, flight.source.name, flight.command.kind
    if not timed_out and result.cause in ("stowed", "manual", "aborted"):
        return 0.0
    wait_s = memory.setbacks.stumble(_account(flight, result), state.log)
    too_slow = result.cause == "late" and memory.setbacks.streak >= LATE_TRIES
    if timed_out or result.outcome == "failed" or result.cause == "unsafe":
        memory.setbacks.blame(name, kind, state.now.utc, state.settings.supervision, state.log)
    elif too_slow:
        memory.setbacks.hold(name, state.now.utc + state.settings.supervision.backoff_s, kind)
    else:
        return wait_s
    if (visit := memory.visit) and kind != "pointing":
        visit.tour[:] = [other for other in visit.tour if other.name != name]
        visit.skipped.append(name)
    return wait_s


def _account(flight: Flight, result: Result) -> str:
    what = str(flight)
    what = what[0].upper() + what[1:]
    if result.outcome == "ok":
        return f"{what} done"
    return ": ".join(filter(None, (f"{what} {result.outcome}", result.detail or result.cause)))
