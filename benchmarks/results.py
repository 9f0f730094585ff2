"""The tables of docs/results.md, as Markdown: ``python -m benchmarks.results --help``."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from benchmarks.lower_bound import lower_bound_h
from benchmarks.runs import MARCH, Run
from dispatcher.readers.source_lists.synthetic import write_synthetic

STARTS = (MARCH, "2027-06-14T09:00Z", "2027-09-20T17:00Z")
POLICIES = ("lookahead", "south-first", "fixed-cycle")
REGION_LIMITS_DEG = ((25, 20), (25, 12), (20, 10), (15, 8))
HOURS = (
    "flux scans",
    "pointing scans",
    "diode scans",
    "slews in regions",
    "slews between regions",
    "idle",
)

Row = Iterable[str | float]


def main(
    catalog: Annotated[Path, typer.Option(exists=True, help="The observatory's list.")],
    paper_catalog: Annotated[Path, typer.Option(exists=True, help="A list like the paper's.")],
    wind: Annotated[Path, typer.Option(exists=True, help="Wind readings for 2027.")],
    directory: Annotated[Path, typer.Option(help="Where plans and scan logs are kept.")],
) -> None:
    """Simulate whatever the directory lacks, and print the tables."""
    run = Run(directory, catalog, days=30)
    paper = replace(run, catalog=paper_catalog, profile="paper2014")
    _print("Lists and dates", _lists_and_dates(run, paper, wind))
    _print("Policies and regions", _policies(run, wind))
    _print("Where the hours go", _hours(run, paper))
    _print("The price of wide regions", _region_sizes(run))
    _print("5,500 sources", _large_list(run))


def _first_pass(run: Run) -> Run:
    """Long enough for a first pass, with no Sun or Moon."""
    is_quick = (run.policy, run.regions, run.radius_deg) == ("lookahead", "fitted", 20)
    return replace(run, avoids=False, days=3.5 if is_quick else 5.5)


def _three_trials(run: Run, wind: Path) -> list[str | float]:
    first = _first_pass(run)
    clear, windy = run.cadence(), replace(run, days=60, wind=wind).cadence()
    return [
        first.cadence().first_pass,
        f"{first.pointings().faint_share:.0%}",
        *(clear.mean_gap, clear.p95_gap, clear.calibrator_gap),
        *(windy.mean_gap, windy.p95_gap, windy.longest_gap),
    ]


_TRIALS = (
    "First pass",
    "Faint pointings",
    *("Clear: mean", "p95", "calibrators"),
    *("Wind: mean", "p95", "longest"),
)


def _lists_and_dates(run: Run, paper: Run, wind: Path) -> Iterator[Row]:
    yield "List", "Start", *_TRIALS
    for each in (run, paper):
        for start in STARTS:
            yield each.catalog.stem, start[:10], *_three_trials(replace(each, start=start), wind)


def _policies(run: Run, wind: Path) -> Iterator[Row]:
    yield "Policy", "Regions", *_TRIALS
    for policy in POLICIES:
        for regions in ("fitted", "healpix"):
            each = replace(run, policy=policy, regions=regions)
            yield f"`{policy}`", f"`{regions}`", *_three_trials(each, wind)


def _hours(run: Run, paper: Run) -> Iterator[Row]:
    yield "First pass", *(what.capitalize() for what in HOURS), "Total"
    plain = replace(run, policy="south-first", regions="healpix")
    spent_h = {
        f"{each.catalog.stem}, `{each.policy}`, `{each.regions}`": _first_pass(
            each
        ).first_pass_hours()
        for each in (plain, run, paper)
    } | {
        f"{each.catalog.stem}, lower bound": lower_bound_h(each.sources, each.settings)
        for each in (run, paper)
    }
    for label, hours in spent_h.items():
        yield label, *(hours.get(what, math.nan) for what in HOURS), sum(hours.values())


def _region_sizes(run: Run) -> Iterator[Row]:
    yield "Diameter", "Radius", "Regions", "Median offset", "Faint pointings", "First pass"
    for diameter_deg, radius_deg in REGION_LIMITS_DEG:
        each = _first_pass(replace(run, diameter_deg=diameter_deg, radius_deg=radius_deg))
        faint_share, offset_deg = each.pointings()
        limits = f"{diameter_deg}°", f"{radius_deg}°", str(each.region_count)
        yield *limits, f"{offset_deg:.1f}°", f"{faint_share:.0%}", each.cadence().first_pass


def _large_list(run: Run) -> Iterator[Row]:
    catalog = run.directory / "synthetic_5500.csv"
    write_synthetic(catalog, seed=0, count=5500)
    yield "Regions", "First pass", "Mean gap", "p95", "Longest", "Calibrators"
    each = replace(run, catalog=catalog, cadence_days=11, days=45)
    yield str(each.region_count), *each.cadence()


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
