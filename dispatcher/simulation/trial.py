"""Trying a list out: planned, and observed in virtual time from an empty history or a live one."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from copy import deepcopy
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

from rich.console import Console
from rich.progress import Progress

from dispatcher.core.commanding.timings import Timings
from dispatcher.core.log import Log
from dispatcher.core.memory import Past
from dispatcher.core.observing.calibration import Calibration
from dispatcher.core.programme import Programme
from dispatcher.errors import InputError
from dispatcher.planning.cache import cached_plan
from dispatcher.planning.plan import Plan
from dispatcher.protocol.event import Event
from dispatcher.protocol.scan import Scan
from dispatcher.protocol.views import Window
from dispatcher.readers.closures import read_closures
from dispatcher.readers.settings_file import load_toml
from dispatcher.readers.source_lists.load import Catalog, load_sources
from dispatcher.readers.wind import WindReading, read_wind
from dispatcher.settings import Settings
from dispatcher.settings.dish import DishModel
from dispatcher.simulation.run import simulate
from dispatcher.simulation.summary import Summary
from dispatcher.store.archive import Archive, NoHistoryError
from dispatcher.store.listing import listing_of
from dispatcher.store.schema import FILE_NAME
from dispatcher.text.iso import clock_time
from dispatcher.text.plain import counted, listed, printable
from dispatcher.units import DAY

_LAST_TIME = 4102444800.0  # the year 2100, as far as the Sun's ephemeris is good
_CONSOLE = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)


@dataclass(frozen=True)
class Conditions:
    """When a run is made, and what the dish meets in it."""

    start: float
    end: float
    wind: Sequence[WindReading] = ()
    closed: Sequence[tuple[float, float]] = ()
    dish: DishModel | None = None

    def __post_init__(self) -> None:
        if not 0 <= self.start < self.end <= _LAST_TIME:
            raise InputError("the run must last some time, and lie between 1970 and 2100")

    @classmethod
    def read(
        cls,
        settings: Settings,
        start: float,
        days: float,
        wind: Path | None = None,
        closed: Path | None = None,
        dish: Path | None = None,
    ) -> Self:
        end = cls(start, start + days * DAY).end
        readings = read_wind(wind, settings.wind_file, run=(start, end)) if wind else []
        model = load_toml(dish, DishModel) if dish else None
        return cls(start, end, readings, read_closures(closed) if closed else (), model)


@dataclass(frozen=True)
class Trial:
    """Progress and remarks go to standard error. A history and its plan are only ever read."""

    programme: Programme
    past: Past = field(default_factory=Past)

    @classmethod
    def of(cls, settings: Settings, state_dir: Path | None, *, from_scratch: bool = False) -> Self:
        plan, past = planned_list(settings, state_dir, from_scratch=from_scratch), Past()
        if state_dir:
            with suppress(NoHistoryError), Archive(state_dir) as archive:
                past = _carried_on(archive.past())
        return cls(Programme(settings, plan), past)

    def run(
        self,
        conditions: Conditions,
        on_scan: Callable[[Scan], object] = lambda _: None,
        on_event: Callable[[Event], object] = lambda _: None,
    ) -> Summary:
        """The dish starts from its stow position, with no pointing."""
        start, end, past = conditions.start, conditions.end, deepcopy(self.past)
        if (latest := max(past.measured_at.values(), default=start)) > start:
            _tell(f"The history runs to {clock_time(latest)}: what is later counts as just done")
        orders = past.memory.orders
        closures = (
            Window(id=f"closed-{number}", by="the closures file", reason="", start=a, end=b)
            for number, (a, b) in enumerate(conditions.closed, 1)
        )
        orders.maintenance = sorted([*orders.maintenance, *closures], key=lambda each: each.start)
        summary = Summary(self.programme, start, end, past.measured_at)

        def scanned(scan: Scan) -> None:
            summary.add_scan(scan)
            on_scan(scan)

        def happened(event: Event) -> None:
            summary.add_event(event)
            on_event(event)
            progress(int(event.time - start), int(end - start))
            if event.level == "alarm" or event.kind in ("source.unobservable", "timing.differs"):
                _tell(event.message)

        with progress_bar("Observing") as progress:
            simulate(
                self.programme,
                start,
                end,
                past=past,
                wind=conditions.wind,
                model=conditions.dish or _as_measured(self.programme.settings, past),
                on_scan=scanned,
                on_event=happened,
            )
        return summary


def planned_list(
    settings: Settings, state_dir: Path | None, *, from_scratch: bool = False, keep: bool = True
) -> Plan:
    """The plan of the settings' list, or else of the one that the daemon last loaded.

    It is kept only in a state directory that has no history, where no daemon can be using another.
    """
    if state_dir and state_dir.is_file():
        raise InputError(f"{state_dir} is a file, not a state directory")
    sources = [] if settings.catalog.path else [source for source, _ in listing_of(state_dir)]
    catalog = Catalog(tuple(sources)) if sources else load_sources(settings)
    for note in catalog.notes:
        _tell(note)
    keep = keep and not (state_dir and (state_dir / FILE_NAME).exists())
    with progress_bar("Planning") as progress:
        plan = cached_plan(
            catalog.sources,
            settings,
            state_dir,
            progress,
            from_scratch=from_scratch,
            keep=keep,
            listing=listing_of(state_dir),
        )
    if plan.repointed:
        names = listed([plan.sources[index].name for index in plan.repointed])
        _tell(f"The pointing source changes for {counted(len(plan.repointed), 'source')}: {names}")
    if plan.kind != settings.schedule.regions:
        _tell(
            f"The regions in {state_dir} are {plan.kind}, and are kept;"
            f" --from-scratch would make them {settings.schedule.regions}"
        )
    return plan


def _as_measured(settings: Settings, past: Past) -> DishModel | None:
    """The dish as its history has shown it to be, if that is not as the settings say."""
    measured = Timings(Log([], 0), settings.timing, past.memory.timings).measured
    if measured == settings.timing:
        return None
    return DishModel.model_validate({"timing": measured.model_dump()})


def _carried_on(past: Past) -> Past:
    """The measurements and orders, without what is true only of the real dish at this moment."""
    memory, orders = past.memory, past.memory.orders
    if orders.pause and orders.pause.end is None:
        _tell("The dispatcher is paused until further notice, which the simulation leaves out")
        orders.pause = None
    memory = replace(memory, simulated=None, boot_id=None, last_stowed=None, by_hand=False)
    memory = replace(memory, flight=None, written_off=[], visit=None, calibration=Calibration())
    return replace(past, memory=replace(memory, weather_stop=None, alarms=[]))


@contextmanager
def progress_bar(what: str) -> Iterator[Callable[[int, int], None]]:
    with Progress(console=_CONSOLE, transient=True, disable=not _CONSOLE.is_terminal) as bars:
        task = bars.add_task(what, total=None)
        yield lambda done, total: bars.update(task, completed=done, total=total)


def _tell(message: str) -> None:
    _CONSOLE.print(printable(message))
