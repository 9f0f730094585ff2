"""Commands that read and keep the history."""

import sys
import time
from pathlib import Path
from typing import Annotated

import typer

from dispatcher.cli.options import Catalog, Config, StateDir, settings_from, tell

commands = typer.Typer()

File = Annotated[Path, typer.Argument(metavar="F")]


@commands.command()
def history(
    state_dir: StateDir = None,
    since: Annotated[str | None, typer.Option(metavar="ISO", help="From this time.")] = None,
    until: Annotated[str | None, typer.Option(metavar="ISO", help="Up to this time.")] = None,
    config: Config = None,
) -> None:
    """Print every scan as CSV, with its pointing, and a mark if it was rejected."""
    from dispatcher.protocol.scan import ScanLogWriter
    from dispatcher.store.archive import Archive
    from dispatcher.text.times import parse_time

    span = [None if text is None else parse_time(text) for text in (since, until)]
    with Archive(settings_from(config, state_dir=state_dir).state.directory) as archive:
        log = ScanLogWriter(sys.stdout, history=True)
        for scan in archive.scans(*span):
            log.write(scan)


@commands.command("import-history")
def import_history(
    file: File, state_dir: StateDir = None, catalog: Catalog = None, config: Config = None
) -> None:
    """Add another system's scans to the history. Stop the daemon first."""
    from dispatcher.store.importing import import_history

    settings = settings_from(config, catalog=catalog, state_dir=state_dir)
    for note in import_history(file, settings, time.time()):
        print(note, file=sys.stderr)


@commands.command()
def backup(file: File, state_dir: StateDir = None, config: Config = None) -> None:
    """Copy the database to a new file, even while the daemon runs."""
    from dispatcher.store.backup import back_up

    back_up(settings_from(config, state_dir=state_dir).state.directory, file)
    print(f"Backed up to {file}", file=sys.stderr)


@commands.command()
def restore(file: File, state_dir: StateDir = None, config: Config = None) -> None:
    """Put a backup in place, paused, and list the orders that are lost. Stop the daemon first."""
    from dispatcher.protocol.order_parsing import whoami
    from dispatcher.store.backup import restore

    directory = settings_from(config, state_dir=state_dir).state.directory
    for line in restore(file, directory, whoami(), time.time()):
        tell(line)
