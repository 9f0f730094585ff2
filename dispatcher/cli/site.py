"""Commands that set up an installation and check it."""

import sys
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from dispatcher.cli.options import Broker, Catalog, Config, StateDir, settings_from

commands = typer.Typer()


@commands.command()
def init(
    directory: Annotated[
        Path, typer.Argument(metavar="D", help="Where to write, such as /etc/dispatcher.")
    ] = Path(),
) -> None:
    """Write commented settings, new passwords, and the systemd and mosquitto files.

    A file that exists is never overwritten.
    """
    from dispatcher.install import site_files

    directory = directory.absolute()
    command = [sys.executable, "-I", "-m", "dispatcher"]
    files = [*site_files.settings_files(), *site_files.systemd_files(command, directory)]
    for name, text in files:
        is_new = site_files.write_new(directory / name, text)
        print(f"{'wrote' if is_new else 'kept '} {directory / name}", file=sys.stderr)
    needed = {directory, Path(sys.prefix), Path(sys.base_prefix)}
    for warning in site_files.hidden_from_units(*sorted(needed)):
        print(warning, file=sys.stderr)
    print(
        f"Next, put the source list at {directory / 'sources.csv'}, and run:\n"
        f"  dispatcher doctor --config {directory / 'dispatcher.toml'}",
        file=sys.stderr,
    )


@commands.command()
def doctor(
    config: Config = None,
    catalog: Catalog = None,
    broker: Broker = None,
    state_dir: StateDir = None,
) -> None:
    """Check the settings, site, list, state, clock, broker and controller.

    It says how to mend each, and changes nothing. The exit status is 1 if any check fails.
    """
    from dispatcher.install.doctor import examine

    read = partial(settings_from, config, catalog=catalog, broker=broker, state_dir=state_dir)
    failed = False
    for verdict in examine(read, config):
        print(verdict, flush=True)
        failed |= verdict.level == "FAIL"
    raise typer.Exit(int(failed))
