"""Commands that observe, in earnest or in simulation."""

from functools import partial
from pathlib import Path
from typing import Annotated, Literal

import typer

from dispatcher.cli.options import Broker, Catalog, Config, StateDir, settings_from
from dispatcher.errors import InputError

commands = typer.Typer()

_LAST_TIME = 4102444800.0  # the year 2100, as far as the Sun's ephemeris is good


@commands.command()
def demo(
    catalog: Annotated[
        Path | None, typer.Option(metavar="F", help="A source list, in place of the synthetic sky.")
    ] = None,
    speed: Annotated[
        float, typer.Option(metavar="N", help="Simulated seconds to each real one.")
    ] = 300,
    hours: Annotated[
        float | None, typer.Option(metavar="H", help="Stop after so many simulated hours.")
    ] = None,
    state_dir: StateDir = None,
) -> None:
    """Watch the daemon drive a simulated dish, with a console."""
    _require_between("--speed", speed, 10_000)
    _require_between("--hours", 1 if hours is None else hours, 1e6)
    from dispatcher.demo import run_demo

    run_demo(catalog, speed, hours, state_dir)


@commands.command()
def run(
    config: Config = None,
    catalog: Catalog = None,
    broker: Broker = None,
    state_dir: StateDir = None,
    simulated_time: Annotated[
        bool,
        typer.Option("--simulated-time", help="Take the clock from a simulated controller."),
    ] = False,
    shadow: Annotated[
        bool,
        typer.Option("--shadow", help="Log what would be done; send and credit nothing."),
    ] = False,
) -> None:
    """Run the daemon."""
    from dispatcher.daemon.signals import exit_on_signals

    exit_on_signals()
    from dispatcher.daemon.main import run_daemon

    read = partial(settings_from, config, catalog=catalog, broker=broker, state_dir=state_dir)
    run_daemon(read, simulated_time=simulated_time, shadow=shadow)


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
        Literal["south-first", "lookahead", "fixed-cycle"] | None,
        typer.Option(help="How the next region is chosen (lookahead)."),
    ] = None,
    regions: Annotated[
        Literal["healpix", "fitted"] | None, typer.Option(help="How the sky is divided (fitted).")
    ] = None,
    no_avoidance: Annotated[
        bool, typer.Option("--no-avoidance", help="Ignore the Sun and the Moon.")
    ] = False,
    config: Config = None,
    state_dir: Annotated[
        Path | None, typer.Option(metavar="D", help="Keep the plan here, for the next run.")
    ] = None,
) -> None:
    """Observe in virtual time, and print a summary."""
    from dispatcher.simulation.trial import run_trial
    from dispatcher.text.iso import DAY
    from dispatcher.text.times import parse_time

    _require_between("--days", days, 36_500)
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


def _require_between(flag: str, value: float, most: float) -> None:
    if not 0 < value <= most:
        raise InputError(f"{flag} must be above 0 and at most {most:,.0f}, not {value:g}")
