"""The tables and plot of docs/results.md: ``python -m benchmarks.results --help``."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from benchmarks import inputs, trade_plot
from benchmarks.lower_bound import lower_bound_h
from benchmarks.runs import MARCH, Run
from dispatcher.readers.source_lists.synthetic import synthetic_sources

JUNE, SEPTEMBER = "2027-06-14T09:00Z", "2027-09-20T17:00Z"
CADENCES_DAYS = (3.5, 4, 5)
NO_AVOIDANCE = "avoidance = { sun_deg = 0, moon_deg = 0 }"
HOURS = (
    *("flux scans", "pointing scans", "diode scans"),
    *("slews in regions", "slews between regions", "idle"),
)

Row = Iterable[str | float]


def main(
    catalog: Annotated[Path, typer.Option(exists=True, help="The observatory's list.")],
    paper_catalog: Annotated[Path, typer.Option(exists=True, help="A list like the paper's.")],
    wind: Annotated[Path, typer.Option(exists=True, help="Wind readings for 2027.")],
    directory: Annotated[Path, typer.Option(help="Where plans, scan logs and the plot are kept.")],
) -> None:
    """Simulate whatever the directory lacks, print the tables, and draw the plot."""
    run = Run(directory, catalog, days=30)
    paper = replace(run, catalog=paper_catalog, start=SEPTEMBER)
    _print("Clear weather and wind", _rows(_weather(run, paper, wind)))
    _print("Other lists", _rows(_lists(run)))
    _print("Maintenance, the Sun and a slow dish", _rows(_handicaps(run)))
    _print("Policies and regions", _rows(_choices(run)))
    _print("Where the hours go", _hours(run, paper))
    _plot(run, directory / "offset-and-cadence.png")


def _weather(run: Run, paper: Run, wind: Path) -> dict[str, Run]:
    return {
        f"{each.catalog.stem}, {name} from {each.start[:10]}": replace(each, days=days, flags=flags)
        for each in (run, paper)
        for name, days, flags in (("clear", 30, ()), ("wind", 60, ("--wind", wind)))
    }


def _lists(run: Run) -> dict[str, Run]:
    half = inputs.written(run.directory / "half.csv", inputs.halved(run.sources))
    mixed = inputs.written(run.directory / "mixed.csv", inputs.mixed(run.sources))
    large = inputs.written(run.directory / "large.csv", synthetic_sources(0, 5500))
    return {
        "Every second source": replace(run, catalog=half),
        "Mixed cadences": replace(run, catalog=mixed, days=33),
        "5,500 sources": replace(
            run, catalog=large, days=33, planning="schedule.cadence_days = 11"
        ),
    }


def _handicaps(run: Run) -> dict[str, Run]:
    fitted = replace(run, regions="fitted", days=20)
    closed = inputs.written(run.directory / "closed.csv", inputs.weekly_closures(MARCH, 5))
    dish = inputs.written(run.directory / "slow.toml", inputs.SLOW_TIMING + inputs.SCATTER)
    slow = replace(fitted, flags=("--dish", dish))
    return {
        "Closed for 8 h each week": replace(fitted, days=30, flags=("--closed", closed)),
        "Slews 10° from the Sun, in June": replace(
            fitted, start=JUNE, observing="avoidance.slew_sun_deg = 10"
        ),
        "A slow dish, which is learnt": slow,
        "The same, with its timings in the settings": replace(slow, planning=inputs.SLOW_TIMING),
    }


def _choices(run: Run) -> dict[str, Run]:
    choices = [("lookahead", regions) for regions in ("fitted", "healpix")]
    choices += [("south-first", "compact"), ("fixed-cycle", "healpix")]
    return {
        f"`{policy}`, `{regions}`": replace(run, days=15, policy=policy, regions=regions)
        for policy, regions in choices
    }


def _rows(runs: Mapping[str, Run]) -> Iterator[Row]:
    gaps = "Mean gap", "p95 gap", "Longest gap", "Calibrators"
    yield "Run", "On time", *gaps, "Median offset", "p95 offset", "Faint pointings"
    for label, run in runs.items():
        cadence, pointings = run.cadence(), run.pointings()
        yield (
            label,
            ", ".join(f"{share:.0%}" for share in cadence.on_time.values()),
            *(cadence.mean_gap, cadence.p95_gap, cadence.longest_gap, cadence.calibrator_gap),
            *(f"{pointings.median_offset_deg:.1f}°", f"{pointings.p95_offset_deg:.1f}°"),
            f"{pointings.faint_share:.0%}",
        )


def _hours(run: Run, paper: Run) -> Iterator[Row]:
    yield "First pass", *(what.capitalize() for what in HOURS), "Total"
    first = replace(run, days=3.5, observing=NO_AVOIDANCE)
    as_paper = replace(
        first, catalog=paper.catalog, regions="fitted", planning='timing.profile = "paper2014"'
    )
    spent_h = {
        f"{each.catalog.stem}, `{each.regions}`": each.first_pass_hours()
        for each in (first, replace(first, regions="fitted"), as_paper)
    } | {
        f"{each.catalog.stem}, lower bound": lower_bound_h(each.sources, each.settings)
        for each in (first, as_paper)
    }
    for label, hours in spent_h.items():
        yield label, *(hours.get(what, math.nan) for what in HOURS), sum(hours.values())


def _plot(run: Run, path: Path) -> None:
    def point(each: Run) -> trade_plot.Point:
        return each.cadence().mean_gap, each.pointings().median_offset_deg

    compact = {"3 d": point(run)} | {
        f"{days:g} d": point(
            replace(run, days=4 * days, planning=f"schedule.cadence_days = {days}")
        )
        for days in CADENCES_DAYS
    }
    others = {
        regions: point(replace(run, days=15, regions=regions)) for regions in ("fitted", "healpix")
    }
    trade_plot.draw(compact, others, path)
    print(f"\nThe plot is in {path}")


def _print(title: str, rows: Iterator[Row]) -> None:
    header = list(next(rows))
    rule: Row = ["---"] * len(header)
    print(f"\n## {title}\n")
    for row in (header, rule, *rows):
        print("|", " | ".join(map(_cell, row)), "|", flush=True)


def _cell(value: str | float) -> str:
    if isinstance(value, str):
        return value
    return f"{value:.1f}" if math.isfinite(value) else "–"


if __name__ == "__main__":
    typer.run(main)
