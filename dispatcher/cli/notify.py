"""The command that tells people when observing stops."""

from pathlib import Path
from typing import Annotated

import typer

from dispatcher.cli.options import Broker, Config, StateDir, Username, settings_from
from dispatcher.errors import DispatcherError

commands = typer.Typer()


@commands.command()
def notify(
    config: Config = None,
    broker: Broker = None,
    username: Username = None,
    urls_file: Annotated[
        Path | None, typer.Option(metavar="F", help="The destinations, one Apprise URL a line.")
    ] = None,
    summary_at: Annotated[
        str | None,
        typer.Option(metavar="HH:MM", help="Send the summary each day, at this local time."),
    ] = None,
    state_dir: StateDir = None,
    test: Annotated[
        bool, typer.Option("--test", help="Send a test message to each destination, and exit.")
    ] = False,
) -> None:
    """Tell people when observing stops, and when it resumes."""
    import asyncio

    from dispatcher.daemon.signals import exit_on_signals

    if not test:
        exit_on_signals()
    from dispatcher.notify.service import run_notifier, send_test

    flags = {"notify.urls_file": urls_file, "notify.summary_at": summary_at}
    settings = settings_from(
        config, broker=broker, username=username, state_dir=state_dir, overrides=flags
    )
    if not test:
        run_notifier(settings)
        return
    problems = asyncio.run(send_test(settings))
    for name, problem in problems.items():
        typer.echo(f"Not sent to {name}: {problem}" if problem else f"Sent to {name}")
    if failed := sum(problem is not None for problem in problems.values()):
        raise DispatcherError(f"the test failed for {failed} of {len(problems)}")
