"""A simulation as the command line runs it: planned, logged, and shown as it goes."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from rich.console import Console
from rich.progress import Progress

from dispatcher.core.programme import Programme
from dispatcher.errors import InputError
from dispatcher.planning.cache import cached_plan
from dispatcher.protocol.event import Event
from dispatcher.protocol.scan import Scan, ScanLogWriter
from dispatcher.readers.source_lists.load import load_sources
from dispatcher.readers.wind import read_wind
from dispatcher.settings import Settings
from dispatcher.simulation.run import simulate
from dispatcher.simulation.summary import Summary
from dispatcher.text.plain import printable

_CONSOLE = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)


@contextmanager
def progress_bar(what: str) -> Iterator[Callable[[int, int], None]]:
    with Progress(console=_CONSOLE, transient=True, disable=not _CONSOLE.is_terminal) as bars:
        task = bars.add_task(what, total=None)
        yield lambda done, total: bars.update(task, completed=done, total=total)


def run_trial(
    settings: Settings,
    start: float,
    end: float,
    *,
    wind_file: Path | None,
    log_file: Path | None,
    plan_directory: Path | None,
) -> Summary:
    """Progress and the list's notes go to standard error."""
    catalog = load_sources(settings)
    wind = read_wind(wind_file) if wind_file else []
    for given in filter(None, (settings.catalog.path, wind_file)):
        if log_file and log_file.exists() and log_file.samefile(given):
            raise InputError(f"--log would overwrite {given}")
    for note in catalog.notes:
        _CONSOLE.print(printable(note))
    if wind and (start < wind[0].time or end > wind[-1].time):
        _CONSOLE.print(
            f"{wind_file} does not cover the whole run: it is calm before its first row,"
            " and its last row holds"
        )
    with (log_file or Path(os.devnull)).open("w", encoding="utf-8", newline="") as file:
        with progress_bar("Planning") as progress:
            plan = cached_plan(catalog.sources, settings, plan_directory, progress)
        programme = Programme(settings, plan, synthetic=catalog.synthetic)
        log, summary = ScanLogWriter(file), Summary(programme, start, end)

        def scanned(scan: Scan) -> None:
            log.write(scan)
            summary.add_scan(scan)

        def happened(event: Event) -> None:
            summary.add_event(event)
            progress(int(event.time - start), int(end - start))
            if event.level == "alarm" or event.kind == "source.unobservable":
                _CONSOLE.print(printable(event.message))

        with progress_bar("Observing") as progress:
            simulate(programme, start, end, wind=wind, on_scan=scanned, on_event=happened)
    return summary
