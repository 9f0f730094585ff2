"""The core's state, put into the form that people are shown."""

import math
from collections import Counter

import numpy as np

from dispatcher.core.holds import hold
from dispatcher.core.state import State
from dispatcher.core.visit import title
from dispatcher.policy.interface import Decision
from dispatcher.protocol import views
from dispatcher.sky.ephemeris import Place

_SCORES_SHOWN = 4
_MOST_SHOWN = 100  # of any list that could grow as long as the source list


def decision_view(decision: Decision, time: float) -> views.DecisionView:
    return views.DecisionView(
        time=time,
        rule=decision.rule,
        region=decision.visit.region if decision.visit else None,
        scores=tuple(
            views.ScoreView(
                region=score.region,
                total_s=round(score.total_s, 1),
                terms_s={name: round(float(term), 1) for name, term in score.terms_s.items()},
            )
            for score in decision.scores[:_SCORES_SHOWN]
        ),
        vetoes=Counter(decision.vetoes.values()),
    )


def headline(state: State) -> tuple[views.State, str]:
    """The state in a word, and in a sentence."""
    memory, status = state.memory, state.contact.status
    if held := hold(state):
        return held
    if memory.flight:
        return "observing", f"{title(memory.flight.region)}: {memory.flight}"
    if state.idle:
        return "idle", state.idle
    if status and status.state != "idle":
        return "idle", f"Waiting for the dish, which is {status.state}"
    return "observing", "Between scans"


def snapshot(state: State, instance: str, uptime_s: float) -> views.Snapshot:
    memory, programme, status = state.memory, state.programme, state.contact.status
    time, ephemeris, orders = state.now.utc, programme.mount.ephemeris, memory.orders
    word, sentence = headline(state)
    tour = memory.visit.tour if memory.visit else []
    upcoming = state.decision.upcoming if state.decision else ()

    def point(name: str, place: Place) -> views.Point:
        az_deg, el_deg = ephemeris.position(place, time)
        return views.Point(name=name, az_deg=round(az_deg, 3), el_deg=round(el_deg, 3))

    return views.Snapshot(
        time=time,
        instance=instance,
        uptime_s=uptime_s,
        simulator_speed=status and status.simulator_speed,
        state=word,
        detail=sentence,
        alarms=tuple(sorted(memory.alarms, key=lambda a: a.source is not None)[:_MOST_SHOWN]),
        policy=state.settings.schedule.policy,
        list_id=programme.list_id,
        synthetic=programme.synthetic,
        sources=len(programme.sources),
        overdue=_overdue(state),
        disabled=tuple(orders.disabled)[:_MOST_SHOWN],
        site=views.SiteView.model_validate(state.settings.site),
        limits=views.LimitsView.model_validate(state.settings.mount),
        keep_out_deg=programme.mount.keep_out_deg,
        lst_deg=ephemeris.lst_deg(time),
        dish=status and views.Point(name="dish", az_deg=status.az_deg, el_deg=status.el_deg),
        dish_state=status and status.state,
        sun=point("Sun", ephemeris.body("sun", time)),
        moon=point("Moon", ephemeris.body("moon", time)),
        weather=status and status.weather,
        scan=_scan(state),
        tour=tuple(point(source.name, ephemeris.place(source, time)) for source in tour),
        timers=_timers(state),
        decision=state.decision and decision_view(state.decision, state.decided_at),
        upcoming=tuple(
            views.Slot(region=slot.region, start=slot.start, end=slot.end)
            for slot in upcoming[:_MOST_SHOWN]
            if slot.end > time and word in ("observing", "idle")
        ),
        pause=orders.pause,
        maintenance=tuple(orders.maintenance),
        opportunities=tuple(
            views.OpportunityView(
                id=wish.id, by=wish.by, source=wish.source.name, due=wish.due, expires=wish.expires
            )
            for wish in orders.opportunities
        ),
        counters=state.counters,
    )


def _overdue(state: State) -> int:
    programme, time = state.programme, state.now.utc
    since = np.where(np.isinf(state.measured_at), state.memory.began_at or time, state.measured_at)
    late = programme.planned & (time - since > programme.cadence_s)
    late[[programme.index[n] for n in state.memory.orders.disabled if n in programme.index]] = False
    return int(late.sum())


def _scan(state: State) -> views.ScanView | None:
    if (flight := state.memory.flight) is None:
        return None
    return views.ScanView(
        kind=flight.command.kind,
        source=flight.source.name,
        region=flight.region,
        on_source=flight.on_source is not None,
        expected_end=flight.expected_end,
    )


def _timers(state: State) -> views.Timers:
    calibration = state.memory.calibration
    pointing, diode = (
        time if math.isfinite(time) else None
        for time in (
            calibration.pointing_expires(state.settings),
            calibration.diode_expires(state.settings),
        )
    )
    return views.Timers(
        pointing_source=calibration.pointing.source.name if calibration.pointing else None,
        pointing_expires=pointing,
        diode_expires=diode,
        calibrators={
            source.name: state.measured_by_name.get(source.name)
            for source in state.programme.calibrators[:_MOST_SHOWN]
        },
    )
