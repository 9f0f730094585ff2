"""Commands that try a list out in virtual time."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from dispatcher.cli.options import Catalog, Config, require_between, settings_from, tell
from dispatcher.errors import InputError

commands = typer.Typer()

PlanDir = Annotated[Path | None, typer.Option(metavar="D", help="Keep the plan here, for reuse.")]
_LAST_TIME = 4102444800.0  # the year 2100, as far as the Sun's ephemeris is good


@commands.command()
def simulate(
    start: Annotated[str, typer.Option(metavar="ISO", help="When to begin; UTC unless stated.")],
    days: Annotated[float, typer.Option(metavar="N", help="How long to observe.")],
    catalog: Catalog = None,
    log: Annotated[Path | None, typer.Option(metavar="F", help="Write the scan log here.")] = None,
    profile: Annotated[
        Literal["ovro40m", "paper2014"] | None, typer.Option(help="The timing profile.")
    ] = None,
    wind: Annotated[Path | None, typer.Option(metavar="F", help="Wind readings.")] = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="Seeds every search.")] = None,
    policy: Annotated[
        str | None, typer.Option(metavar="NAME", help="How the next region is chosen (lookahead).")
    ] = None,
    regions: Annotated[
        Literal["healpix", "fitted"] | None, typer.Option(help="How the sky is divided (fitted).")
    ] = None,
    no_avoidance: Annotated[
        bool, typer.Option("--no-avoidance", help="Ignore the Sun and the Moon.")
    ] = False,
    config: Config = None,
    state_dir: PlanDir = None,
) -> None:
    """Observe in virtual time, and print a summary."""
    from dispatcher.simulation.trial import run_trial
    from dispatcher.text.times import parse_time
    from dispatcher.units import DAY

    require_between("--days", days, 36_500)
    first = parse_time(start)
    if not 0 <= first <= _LAST_TIME - days * DAY:
        raise InputError("--start and --days must keep the run between 1970 and 2100")
    keep_out_deg = 0.0 if no_avoidance else None
    overrides = {
        "timing.profile": profile,
        "schedule.seed": seed,
        "schedule.policy": policy,
        "schedule.regions": regions,
        "avoidance.sun_deg": keep_out_deg,
        "avoidance.moon_deg": keep_out_deg,
    }
    summary = run_trial(
        settings_from(config, catalog=catalog, overrides=overrides),
        first,
        first + days * DAY,
        wind_file=wind,
        log_file=log,
        plan_directory=state_dir,
    )
    for label, value in summary.lines():
        print(f"{label:<21}{value}")


@commands.command()
def plan(
    catalog: Catalog = None,
    out: Annotated[
        Path | None, typer.Option(metavar="F", help="Also write a page, with plots.")
    ] = None,
    config: Config = None,
    state_dir: PlanDir = None,
) -> None:
    """Show a list's tours, and if it fits its cadence."""
    from dispatcher.readers.source_lists.load import load_sources
    from dispatcher.report.page import check_destination
    from dispatcher.report.planned import plan_lines, plan_page, plan_report

    settings = settings_from(config, catalog=catalog)
    if out:
        check_destination(out)
    listed = load_sources(settings)
    for note in listed.notes:
        tell(note)
    report = plan_report(listed, settings, state_dir)
    if out:
        out.write_text(plan_page(report, Path(settings.catalog.path or "").name), "utf-8")
        tell(f"Wrote {out}")
    print("\n".join(plan_lines(report)))
