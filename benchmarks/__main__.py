"""Every measurement of speed and memory, as one Markdown table: ``python -m benchmarks``."""

import os
import platform
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Annotated

import typer

from benchmarks import (
    astroplan_decision,
    catalog_reading,
    daemon_latency,
    month,
    scheduling_speed,
    tour_quality,
)
from dispatcher.errors import DispatcherError
from dispatcher.readers.settings_file import load_settings
from dispatcher.readers.source_lists.load import load_sources
from dispatcher.readers.source_lists.synthetic import write_synthetic

PARTS = ("month", "scheduling", "astroplan", "tours", "daemon", "reading")


def main(
    catalog: Annotated[
        Path | None, typer.Option(metavar="F", help="The source list; a synthetic sky if none.")
    ] = None,
    only: Annotated[
        list[str] | None,
        typer.Option(metavar="PART", help=f"Any of {', '.join(PARTS)}; repeat it."),
    ] = None,
) -> None:
    """Measure speed and memory. It takes several minutes, and needs a quiet machine."""
    if unknown := set(only or ()) - set(PARTS):
        raise SystemExit(f"--only takes {', '.join(PARTS)}, not {', '.join(sorted(unknown))}")
    with tempfile.TemporaryDirectory() as scratch:
        if catalog is None:
            catalog = Path(scratch, "synthetic.csv")
            write_synthetic(catalog, seed=0)
        machine = f"{os.cpu_count()} {platform.machine()} cores, Python {platform.python_version()}"
        print(f"{catalog.name}, on {machine}\n\n| What | Measured |\n| --- | --- |", flush=True)
        try:
            for what, value, unit in _measurements(catalog, only or PARTS):
                number = f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
                print(f"| {what} | {number} {unit}".rstrip(), "|", flush=True)
        except DispatcherError as error:
            raise SystemExit(str(error)) from None


def _measurements(catalog: Path, parts: Sequence[str]) -> Iterator[tuple[str, float, str]]:
    settings = load_settings(None, {"catalog.path": catalog})
    sources = load_sources(settings).sources
    if "month" in parts:
        yield from month.measure(catalog)
    if "scheduling" in parts:
        speeds = scheduling_speed.speeds_of(sources)
        yield from scheduling_speed.rows(speeds)
        yield from scheduling_speed.growth_rows(speeds, len(sources))
    if "astroplan" in parts:
        astroplan_decision.decision_s(sources[::50], settings)  # which loads its tables
        astroplan_s = astroplan_decision.decision_s(sources, settings)
        yield "one decision of astroplan's SequentialScheduler", astroplan_s, "s"
    if "tours" in parts:
        yield from tour_quality.measure(sources)
    if "daemon" in parts:
        yield from daemon_latency.measure(catalog)
    if "reading" in parts:
        yield from catalog_reading.measure(catalog)


if __name__ == "__main__":
    typer.run(main)
