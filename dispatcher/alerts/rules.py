"""What a notice calls for, given the rules and the requests that stand.

Nothing is stored here. A request's id is made from its event and revision, and the dispatcher
carries out each id once, so a notice that comes twice is followed up once.
"""

import hashlib
import math
from collections.abc import Mapping
from typing import NamedTuple

from dispatcher.alerts.notice import LAST_REVISION, Notice
from dispatcher.protocol.operator import Cancel, Observe
from dispatcher.protocol.views import OpportunityView, Snapshot
from dispatcher.settings.alerts import AlertSettings
from dispatcher.text.iso import span
from dispatcher.text.names import name_key
from dispatcher.units import DAY, HOUR, MINUTE

# A flare's notice gives its source's catalogue position with no error, and that may be rounded.
LEAST_RADIUS_DEG = 0.05

_PREFIX = "alert."


class Verdict(NamedTuple):
    """The orders to give, by their ids, and the reason if it is not simply to observe."""

    orders: Mapping[str, Observe | Cancel]
    reason: str = ""


def event_id(notice: Notice) -> str:
    """How the id of each order for its event begins."""
    return f"{_PREFIX}{hashlib.sha256(name_key(notice.label).encode()).hexdigest()[:10]}."


def judge(notice: Notice, rules: AlertSettings, snapshot: Snapshot) -> Verdict:
    """Ages are by the dispatcher's clock."""
    if notice.is_test:
        return Verdict({}, "it is a test")
    event = event_id(notice)
    standing = {view.id: view for view in snapshot.opportunities if view.id.startswith(_PREFIX)}
    own = next((key for key in standing if key.startswith(event)), None)
    held = int(own.removeprefix(event)) if own and own.removeprefix(event).isdecimal() else -1
    revision, cancel = _sequence(notice), Cancel(what=notice.label)
    if notice.is_retraction:
        # Using up the ids of the revisions that it overtook stops them if they arrive late.
        overtaken = range(held + 1, max(revision, 1) + 1) if notice.kind == "track" else [revision]
        ids = [f"{event}{revision}.retracted", *(f"{event}{n}" for n in overtaken if n != held)]
        return Verdict(dict.fromkeys(ids, cancel), "it is a retraction")
    if revision <= held:
        return Verdict({}, "it is a repeat" if revision == held else "a later notice has come")
    if unfit := _unfit(notice, rules):
        return Verdict({f"{event}{revision}": cancel} if own else {}, unfit)
    assert notice.time is not None
    age_s = max(0.0, snapshot.time - notice.time)
    left_days = rules.lifetime_days - age_s / DAY
    if left_days <= 0 or (age_s > rules.max_age_days * DAY and not own):
        return Verdict({}, f"it is stale, as the event was {span(age_s)} ago")
    taken_s = sum(_daily_s(view) for key, view in standing.items() if key != own)
    if (spare_s := rules.daily_cap_hours * HOUR - taken_s) <= 0:
        return Verdict({}, f"alerts already take the daily cap of {rules.daily_cap_hours:g} h")
    order = Observe(
        source=notice.label,
        ra_deg=notice.ra_deg,
        dec_deg=notice.dec_deg,
        radius_deg=max(notice.radius_deg or 0.0, LEAST_RADIUS_DEG),
        cadence_days=rules.cadence_days,
        expires_days=left_days,
        most_s=spare_s / _passes_a_day(rules.cadence_days),
    )
    return Verdict({f"{event}{revision}": order})


def _sequence(notice: Notice) -> int:
    """A source may flare again, and each flare then takes the place of the last."""
    minute = round((notice.time or 0) / MINUTE) if notice.kind == "flare" else 0
    return minute * (LAST_REVISION + 1) + notice.revision


def _unfit(notice: Notice, rules: AlertSettings) -> str | None:
    if notice.signalness is not None and notice.signalness < rules.min_signalness:
        return f"its signalness of {notice.signalness:g} is below {rules.min_signalness:g}"
    if (notice.radius_deg or 0) > rules.max_radius_deg:
        return f"its error radius of {notice.radius_deg:g}° is above {rules.max_radius_deg:g}°"
    return None


def _daily_s(request: OpportunityView) -> float:
    return (request.pass_s or 0.0) * _passes_a_day(request.every_days or 1.0)


def _passes_a_day(cadence_days: float) -> int:
    """On its busiest day."""
    return math.ceil(1 / cadence_days - 1e-6)
