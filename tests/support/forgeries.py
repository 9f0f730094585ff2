"""Results that a faulty bridge might send for a command that it never ran."""

from dispatcher.protocol.dish import OnSource, Result
from dispatcher.units import DAY


def _ok(command, start, end, az_deg):
    return Result(
        id=command.id, outcome="ok", end=end, on_source=OnSource(time=start, az_deg=az_deg)
    )


def stale(rig, command):
    last = next((scan for scan in reversed(rig.scans) if scan.outcome == "ok"), None)
    return last and _ok(command, last.start, last.end, last.az_deg)


def from_the_future(rig, command):
    return _ok(command, rig.time, rig.time + 3 * DAY, command.wrap_az_deg)


def far_too_short(rig, command):
    return _ok(command, rig.time, rig.time + 0.5, command.wrap_az_deg)


FORGERIES = stale, from_the_future, far_too_short


def on_another_source(message):
    """For `Rig.tamper`: every result that is sent by itself has the wrong azimuth."""
    if not isinstance(message, Result) or message.on_source is None:
        return message
    wrong = message.on_source.model_copy(update={"az_deg": message.on_source.az_deg + 60})
    return message.model_copy(update={"on_source": wrong})
