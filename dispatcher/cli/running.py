"""Commands that run the daemon."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from dispatcher.cli.options import Broker, Catalog, Config, StateDir, require_between, settings_from

commands = typer.Typer()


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
    require_between("--speed", speed, 10_000)
    require_between("--hours", 1 if hours is None else hours, 1e6)
    from dispatcher.demo import run_demo

    run_demo(catalog, speed, hours, state_dir)


@commands.command()
def run(
    config: Config = None,
    catalog: Catalog = None,
    broker: Broker = None,
    state_dir: StateDir = None,
    simulated_time: Annotated[
        bool, typer.Option("--simulated-time", help="Take the clock from a simulated controller.")
    ] = False,
    shadow: Annotated[
        bool, typer.Option("--shadow", help="Log what would be done; send and credit nothing.")
    ] = False,
) -> None:
    """Run the daemon."""
    from dispatcher.daemon.signals import exit_on_signals

    exit_on_signals()
    from dispatcher.daemon.main import run_daemon

    read = partial(settings_from, config, catalog=catalog, broker=broker, state_dir=state_dir)
    run_daemon(read, simulated_time=simulated_time, shadow=shadow)
