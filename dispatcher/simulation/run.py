"""The virtual-time driver: no bus, no database, and a clock that jumps to the next change."""

from collections.abc import Callable, Iterable

from dispatcher.controller.simulated import SimulatedDish
from dispatcher.core.dispatcher import Dispatcher
from dispatcher.core.memory import Past
from dispatcher.core.moment import Moment
from dispatcher.core.programme import Programme
from dispatcher.protocol.event import Event
from dispatcher.protocol.scan import Scan
from dispatcher.protocol.views import Reply
from dispatcher.readers.wind import WindReading
from dispatcher.settings.dish import DishModel

_WATCH_S = 30.0  # between statuses while the dish has no command


def simulate(
    programme: Programme,
    start: float,
    end: float,
    *,
    past: Past | None = None,
    wind: Iterable[WindReading] = (),
    model: DishModel | None = None,
    on_scan: Callable[[Scan], object] | None = None,
    on_event: Callable[[Event], object] | None = None,
) -> None:
    """Observe, with the dish starting at its stow position. The run changes ``past``."""
    settings, seed = programme.settings, programme.settings.schedule.seed
    dish = SimulatedDish(
        settings, start, model=model, seed=seed, wind=wind, on_scan=on_scan, boot_id="simulated"
    )
    core = Dispatcher(programme, past or Past(), "simulated", Moment(start, start))
    drive(core, dish, start, end, on_event)


def drive(
    core: Dispatcher,
    dish: SimulatedDish,
    time: float,
    end: float,
    on_event: Callable[[Event], object] | None = None,
) -> float:
    """Pass messages between a core and a dish, and return the time to go on from.

    Each search finishes before its advice is needed, so a run can be repeated exactly.
    """
    while time <= end:
        now = Moment(time, time)
        reports = dish.poll(time) or [dish.status(time)]
        while reports:
            for report in reports:
                core.hear(report, now)
            effects = core.act(now)
            if effects.search:
                core.hear(effects.search.run(), now)
            if effects.retiming:
                core.hear(effects.retiming.run(), now)
            if on_event:
                for event in effects.events:
                    on_event(event)
            orders = (message for message in effects.messages if not isinstance(message, Reply))
            reports = [report for order in orders for report in dish.receive(order, time)]
        wake = min(dish.next_change(time), core.wake_at)
        time = wake if core.commander.pending else min(wake, time + _WATCH_S)
    return time
