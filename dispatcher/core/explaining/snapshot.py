"""The core's state, put into the form that people are shown."""

import math

import numpy as np

from dispatcher.core.commanding.pending import PendingCommand
from dispatcher.core.explaining.outlook import foresee
from dispatcher.core.moment import Moment
from dispatcher.core.observing.chances import pass_s
from dispatcher.core.observing.observer import Observer
from dispatcher.core.observing.opportunity import Opportunity
from dispatcher.core.observing.visit import title
from dispatcher.core.parts import Parts
from dispatcher.core.programme import Programme
from dispatcher.protocol import views
from dispatcher.sky.ephemeris import Place
from dispatcher.units import DAY

_MOST_SHOWN = 100  # of any list that could grow as long as the source list


def headline(parts: Parts, now: Moment) -> tuple[views.State, str]:
    """The state in a word, and in a sentence."""
    status, pending = parts.contact.status, parts.commander.pending
    if hold := parts.holds.current(now, has_status=parts.contact.fresh):
        if pending and hold.state in ("paused", "maintenance"):
            fate = "is being aborted" if pending.abort_for else "will finish first"
            return hold.state, f"{hold.reason}; the dish is still moving: the {pending} {fate}"
        return hold
    if pending:
        return "observing", f"{title(pending.region)}: {pending}"
    if status and (status.state != "idle" or status.command):
        return "idle", f"Waiting for the dish, which is {status.state}"
    if parts.observer.rest.reason:
        return "idle", parts.observer.rest.reason
    return "observing", "Between scans"


def snapshot(parts: Parts, now: Moment, uptime_s: float) -> views.Snapshot:
    log, contact, commander, holds, observer = parts
    programme, status = observer.programme, contact.status
    time, ephemeris, settings = now.utc, programme.mount.ephemeris, programme.settings
    word, sentence = headline(parts, now)
    tour = observer.visit.tour if observer.visit else []

    def point(name: str, place: Place) -> views.Point:
        az_deg, el_deg = ephemeris.position(place, time)
        return views.Point(name=name, az_deg=round(az_deg, 3), el_deg=round(el_deg, 3))

    return views.Snapshot(
        time=time,
        instance=commander.instance,
        uptime_s=uptime_s,
        simulator_speed=status and status.simulator_speed,
        state=word,
        detail=sentence,
        alarms=tuple(sorted(log.alarms, key=lambda a: a.source is not None)[:_MOST_SHOWN]),
        policy=settings.schedule.policy,
        list_id=programme.list_id,
        synthetic=programme.synthetic,
        sources=len(programme.sources),
        overdue=_overdue(observer, time),
        disabled=tuple(observer.disabled)[:_MOST_SHOWN],
        site=views.SiteView.model_validate(settings.site),
        limits=views.LimitsView.model_validate(settings.mount),
        keep_out_deg=programme.mount.keep_out_deg,
        lst_deg=ephemeris.lst_deg(time),
        dish=status and views.Point(name="dish", az_deg=status.az_deg, el_deg=status.el_deg),
        dish_state=status and status.state,
        sun=point("Sun", ephemeris.body("sun", time)),
        moon=point("Moon", ephemeris.body("moon", time)),
        weather=status and status.weather,
        scan=_scan(commander.pending) if commander.pending else None,
        tour=tuple(point(source.name, ephemeris.place(source, time)) for source in tour),
        timers=_timers(observer),
        decision=observer.decisions.view,
        upcoming=_upcoming(parts, now) if word in ("observing", "idle", "maintenance") else (),
        pause=holds.closures.pause,
        maintenance=tuple(holds.closures.standing(time)),
        opportunities=tuple(_request(each, programme) for each in observer.requests.standing),
        counters=log.counters,
        timings=commander.timings.views(),
        weather_limits=views.WeatherLimitsView.model_validate(settings.weather),
        calibration=views.CalibrationView.model_validate(settings.calibration),
    )


def _upcoming(parts: Parts, now: Moment) -> tuple[views.Slot, ...]:
    """The visit in hand comes first, and is shown from now."""
    slots, visit = foresee(parts, now, parts.observer.requests.standing).slots, parts.observer.visit
    if (pending := parts.commander.pending) and visit:
        if (
            slots
            and slots[0].region == visit.region
            and slots[0].start <= max(pending.expected_end, now.utc)
        ):
            slots[0] = slots[0].model_copy(update={"start": now.utc})
        else:
            end = max(pending.expected_end, now.utc)
            slots.insert(0, views.Slot(region=visit.region, start=now.utc, end=end))
    return tuple(slots[:_MOST_SHOWN])


def _request(each: Opportunity, programme: Programme) -> views.OpportunityView:
    return views.OpportunityView(
        id=each.id,
        by=each.by,
        source=each.source.name,
        due=each.due,
        expires=each.expires,
        label=each.label,
        start=each.start,
        every_days=each.cadence_s and each.cadence_s / DAY,
        radius_deg=each.radius_deg,
        urgent=each.urgent,
        pass_s=pass_s(programme, each.size),
    )


def _overdue(observer: Observer, time: float) -> int:
    programme, measured_at = observer.programme, observer.decisions.measured_at
    since = np.where(np.isinf(measured_at), observer.decisions.began_at or time, measured_at)
    late = programme.planned & (time - since > programme.cadence_s)
    late[[programme.index[name] for name in observer.disabled if name in programme.index]] = False
    return int(late.sum())


def _scan(pending: PendingCommand) -> views.ScanView:
    return views.ScanView(
        kind=pending.command.kind,
        source=pending.source.name,
        region=pending.region,
        on_source=pending.on_source is not None,
        expected_end=pending.expected_end,
    )


def _timers(observer: Observer) -> views.Timers:
    calibration, settings = observer.calibration, observer.programme.settings
    pointing, diode = (
        time if math.isfinite(time) else None
        for time in (calibration.pointing_expires(settings), calibration.diode_expires(settings))
    )
    return views.Timers(
        pointing_source=calibration.pointing.source.name if calibration.pointing else None,
        pointing_expires=pointing,
        diode_expires=diode,
        calibrators={
            source.name: observer.decisions.measured_by_name.get(source.name)
            for source in observer.programme.calibrators[:_MOST_SHOWN]
        },
    )
