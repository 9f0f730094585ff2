"""Commands for the controller's side of the protocol."""

import time
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from dispatcher.cli.options import Broker, Config, settings_from
from dispatcher.errors import DispatcherError

commands = typer.Typer()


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
    log: Annotated[
        Path | None,
        typer.Option(metavar="F", help="The dish's own scan log. An existing one is continued."),
    ] = None,
) -> None:
    """Run a simulated 40 m on the bus."""
    import asyncio
    import logging

    from dispatcher.controller.serving import until_signalled
    from dispatcher.controller.simulator import check_pace, continued_log, run_simulator
    from dispatcher.readers.wind import read_wind
    from dispatcher.text.times import parse_time

    settings = settings_from(config, broker=broker)
    began = time.time() if start is None else parse_time(start)
    check_pace(began, speed)
    readings = read_wind(wind) if wind else []
    logging.basicConfig(level=logging.INFO, format="sim-controller: %(message)s")
    with ExitStack() as stack:
        writer, last = stack.enter_context(continued_log(log)) if log else (None, None)
        on_scan = writer.write if writer else None
        simulator = run_simulator(settings, began, speed, readings, on_scan, after=last)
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
