"""Results that cannot be true, as a bridge with a bug sends them."""

import math

from dispatcher.core.commanding.pending import PendingCommand
from dispatcher.protocol.dish import Result
from dispatcher.sky.mount import Mount
from dispatcher.text.iso import span

_SHORTEST_SHARE = 1 / 3  # of the configured length
_FURTHEST_DEG = 5.0  # on the sky: far more than a pointing model or a coarse rotator accounts for


def objection(pending: PendingCommand, result: Result, mount: Mount, latest: float) -> str | None:
    """Why a scan cannot have gone as reported. ``latest`` is the latest that the time can be.

    How quickly the dish got on source is not judged, and nor is the wrap that it took.
    """
    if (on_source := result.on_source) is None:
        return None
    if pending.predates(on_source):
        return "it began before its command was sent"
    if result.end > latest or result == pending.told_early:
        return "it ends in the future"
    took_s, wanted_s = result.end - on_source.time, pending.command.duration_s
    if result.outcome == "ok" and took_s < _SHORTEST_SHARE * wanted_s:
        return f"it took {span(took_s)}, where {span(wanted_s)} is configured"
    az_deg, el_deg = mount.position(pending.source, on_source.time, on_source.az_deg)
    if abs(az_deg - on_source.az_deg) * math.cos(math.radians(el_deg)) > _FURTHEST_DEG:
        return f"it was at azimuth {on_source.az_deg:.1f}°, and the source at {az_deg:.1f}°"
    return None
