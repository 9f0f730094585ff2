"""Commands for the controller's side of the protocol."""

import time
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from dispatcher.cli.options import (
    Broker,
    Config,
    Username,
    WindUnit,
    WindZone,
    address,
    settings_from,
)
from dispatcher.errors import DispatcherError
from dispatcher.units import DAY

commands = typer.Typer()
bridges = typer.Typer(no_args_is_help=True, help="Drive real equipment as the controller.")
commands.add_typer(bridges, name="bridge")

Log = Annotated[
    Path | None,
    typer.Option(metavar="F", help="The dish's own scan log. An existing one is continued."),
]


@bridges.command("rotctld")
def bridge_rotctld(
    config: Config = None,
    rotctld: Annotated[
        str | None,
        typer.Option(metavar="HOST:PORT", help="Where rotctld listens (127.0.0.1:4533)."),
    ] = None,
    broker: Broker = None,
    username: Username = None,
    log: Log = None,
) -> None:
    """Drive a rotator through Hamlib's rotctld. THIS MOVES THE DISH."""
    import asyncio
    import logging

    from dispatcher.controller.rotator.running import run_bridge
    from dispatcher.controller.scan_log import continued_log
    from dispatcher.controller.serving import until_signalled

    overrides = address("--rotctld", "rotator", rotctld)
    settings = settings_from(config, broker=broker, username=username, overrides=overrides)
    logging.basicConfig(level=logging.INFO, format="bridge: %(message)s")
    with ExitStack() as stack:
        on_scan = stack.enter_context(continued_log(log))[0].write if log else None
        asyncio.run(until_signalled(run_bridge(settings, on_scan)))


@commands.command("sim-controller")
def sim_controller(
    config: Config = None,
    broker: Broker = None,
    start: Annotated[
        str | None, typer.Option(metavar="ISO", help="The simulated time at the start (now).")
    ] = None,
    speed: Annotated[
        float, typer.Option(metavar="N", help="Simulated seconds to each real one.")
    ] = 1.0,
    wind: Annotated[
        Path | None, typer.Option(metavar="F", help="Recorded wind; without it, calm.")
    ] = None,
    wind_zone: WindZone = None,
    wind_unit: WindUnit = None,
    log: Log = None,
    dish: Annotated[
        Path | None,
        typer.Option(metavar="F", help="What the dish really does: timings, scatter, failures."),
    ] = None,
) -> None:
    """Run a simulated dish on the bus."""
    import asyncio
    import logging

    from dispatcher.controller.scan_log import continued_log
    from dispatcher.controller.serving import until_signalled
    from dispatcher.controller.simulator import check_pace, run_simulator
    from dispatcher.readers.settings_file import load_toml
    from dispatcher.readers.wind import read_wind
    from dispatcher.settings.dish import DishModel
    from dispatcher.text.times import parse_time

    settings = settings_from(config, broker=broker, wind_zone=wind_zone, wind_unit=wind_unit)
    began = time.time() if start is None else parse_time(start)
    check_pace(began, speed)
    readings = read_wind(wind, settings.wind_file, run=(began, began + DAY)) if wind else []
    model = load_toml(dish, DishModel) if dish else None
    logging.basicConfig(level=logging.INFO, format="sim-controller: %(message)s")
    with ExitStack() as stack:
        writer, last = stack.enter_context(continued_log(log)) if log else (None, None)
        on_scan = writer.write if writer else None
        simulator = run_simulator(
            settings, began, speed, readings, on_scan, after=last, model=model
        )
        asyncio.run(until_signalled(simulator))


@commands.command("check-controller")
def check_controller(
    config: Config = None,
    broker: Broker = None,
    move: Annotated[
        bool, typer.Option("--move", help="Also send commands. THIS MOVES THE DISH.")
    ] = False,
) -> None:
    """Test a controller's bridge against the protocol."""
    import asyncio

    from dispatcher.controller.check import run
    from dispatcher.controller.serving import until_signalled

    settings = settings_from(config, broker=broker)

    async def count_failures() -> int:
        failures = 0
        async for verdict, rule, detail in run.check_controller(settings, move=move):
            print(f"{verdict:8}{rule}{f': {detail}' if detail else ''}", flush=True)
            failures += verdict == "FAILED"
        return failures

    failures = asyncio.run(until_signalled(count_failures()))
    if failures is None:
        raise DispatcherError("the check was stopped before it had finished")
    if failures:
        raise DispatcherError(f"the controller failed {failures} of the checks")
