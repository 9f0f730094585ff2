"""Commands that try a list out in virtual time."""

import json
import os
import time
from pathlib import Path
from typing import Annotated, Literal

import typer

from dispatcher.cli.options import (
    AsJson,
    Catalog,
    Config,
    WindUnit,
    WindZone,
    require_between,
    settings_from,
    tell,
)
from dispatcher.errors import InputError

commands = typer.Typer()

StateDir = Annotated[
    Path | None,
    typer.Option(
        metavar="D",
        help="Start from the history and plan here. With no history, keep the plan here.",
    ),
]
Wind = Annotated[Path | None, typer.Option(metavar="F", help="Wind readings.")]
FromScratch = Annotated[
    bool, typer.Option("--from-scratch", help="Regroup, whatever plan the state directory has.")
]

_MOST_DAYS = 36_500


@commands.command()
def simulate(
    days: Annotated[float, typer.Option(metavar="N", help="How long to observe.")],
    start: Annotated[
        str | None, typer.Option(metavar="ISO", help="When to begin (now); UTC unless stated.")
    ] = None,
    catalog: Catalog = None,
    log: Annotated[Path | None, typer.Option(metavar="F", help="Write the scan log here.")] = None,
    profile: Annotated[
        Literal["ovro40m", "paper2014"] | None, typer.Option(help="The timing profile.")
    ] = None,
    wind: Wind = None,
    wind_zone: WindZone = None,
    wind_unit: WindUnit = None,
    closed: Annotated[
        Path | None, typer.Option(metavar="F", help="Maintenance windows: start_utc,end_utc.")
    ] = None,
    dish: Annotated[
        Path | None, typer.Option(metavar="F", help="What the simulated dish really does.")
    ] = None,
    seed: Annotated[
        int | None, typer.Option(metavar="N", help="Seeds the planning, and the dish's scatter.")
    ] = None,
    policy: Annotated[
        str | None, typer.Option(metavar="NAME", help="How the next region is chosen (lookahead).")
    ] = None,
    regions: Annotated[
        Literal["compact", "fitted", "healpix"] | None,
        typer.Option(help="How the sky is divided (compact)."),
    ] = None,
    no_avoidance: Annotated[
        bool, typer.Option("--no-avoidance", help="Ignore the Sun and the Moon.")
    ] = False,
    config: Config = None,
    state_dir: StateDir = None,
    from_scratch: FromScratch = False,
    as_json: AsJson = False,
) -> None:
    """Observe in virtual time, and print a summary."""
    from dispatcher.protocol.scan import ScanLogWriter
    from dispatcher.simulation.trial import Conditions, Trial
    from dispatcher.store.schema import FILE_NAME
    from dispatcher.text.times import parse_time

    require_between("--days", days, _MOST_DAYS)
    keep_out_deg = 0.0 if no_avoidance else None
    overrides = {
        "timing.profile": profile,
        "schedule.seed": seed,
        "schedule.policy": policy,
        "schedule.regions": regions,
        "avoidance.sun_deg": keep_out_deg,
        "avoidance.moon_deg": keep_out_deg,
        "avoidance.slew_sun_deg": keep_out_deg,
    }
    settings = settings_from(
        config, catalog=catalog, wind_zone=wind_zone, wind_unit=wind_unit, overrides=overrides
    )
    first = time.time() // 1 if start is None else parse_time(start)
    conditions = Conditions.read(settings, first, days, wind, closed, dish)
    live = [*state_dir.glob(f"{FILE_NAME}*"), *state_dir.glob("plan-*.npz")] if state_dir else []
    for given in filter(None, (settings.catalog.path, config, wind, closed, dish, *live)):
        if log and log.exists() and given.exists() and log.samefile(given):
            raise InputError(f"--log would overwrite {given}")
    trial = Trial.of(settings, state_dir, from_scratch=from_scratch)
    with (log or Path(os.devnull)).open("w", encoding="utf-8", newline="") as file:
        figures = trial.run(conditions, ScanLogWriter(file).write).figures()
    if as_json:
        print(json.dumps(figures._asdict(), indent=1))
    else:
        print("\n".join(f"{label:<21}{value}" for label, value in figures.lines()))


@commands.command()
def plan(
    catalog: Catalog = None,
    out: Annotated[
        Path | None, typer.Option(metavar="F", help="Also write a page, with plots.")
    ] = None,
    as_csv: Annotated[
        bool, typer.Option("--csv", help="Print each source's region and pointing source.")
    ] = False,
    compare: Annotated[
        Path | None, typer.Option(metavar="OTHER", help="Show another list beside this one.")
    ] = None,
    wind: Wind = None,
    wind_zone: WindZone = None,
    wind_unit: WindUnit = None,
    start: Annotated[
        str | None,
        typer.Option(metavar="ISO", help="When the trial begins (the wind file's start)."),
    ] = None,
    days: Annotated[
        float | None, typer.Option(metavar="N", help="Its length (three cadences; 30 with wind).")
    ] = None,
    config: Config = None,
    state_dir: StateDir = None,
    from_scratch: FromScratch = False,
) -> None:
    """Show a list's regions and tours, and whether it fits its cadence."""
    from dispatcher.report import planned
    from dispatcher.report.comparison import comparison_lines
    from dispatcher.report.feasibility import assess, conditions_for
    from dispatcher.report.page import check_destination
    from dispatcher.simulation.trial import planned_list
    from dispatcher.text.times import parse_time

    if as_csv and (compare or out or wind or start or days):
        raise InputError("--csv only prints the regions, so it goes with no option of the trial")
    if days is not None:
        require_between("--days", days, _MOST_DAYS)
    if out:
        check_destination(out)
    first = None if start is None else parse_time(start)
    settings = settings_from(config, catalog=catalog, wind_zone=wind_zone, wind_unit=wind_unit)
    other = settings_from(config, catalog=compare) if compare else None
    name = str(settings.catalog.path or "the list in use")
    plans = {name: planned_list(settings, state_dir, from_scratch=from_scratch)}
    if other:
        label = f"{compare} (again)" if str(compare) == name else str(compare)
        plans[label] = planned_list(other, state_dir, from_scratch=from_scratch, keep=False)
    for label, each in plans.items():
        if not each.regions:
            raise InputError(f"no source of {label} can be observed from this site")
    if as_csv:
        typer.echo(planned.assignment_csv(plans[name]).encode(), nl=False)
        return
    conditions = conditions_for(list(plans.values()), settings, wind, first, days)
    assessed = {label: assess(each, settings, conditions) for label, each in plans.items()}
    report = planned.PlanReport(plans[name], assessed[name])
    if out:
        out.write_text(planned.plan_page(report, Path(name).name), "utf-8")
        tell(f"Wrote {out}")
    print("\n".join(comparison_lines(assessed) if compare else planned.plan_lines(report)))
