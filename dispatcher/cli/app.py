"""The commands gathered into one program, and how its errors reach the user."""

import os
import sys
from importlib import import_module
from typing import Annotated

import typer

from dispatcher.errors import DispatcherError

_MODULES = (
    "running simulating steering viewing notify reports records lists controllers"
    " alerts export site"
)

app = typer.Typer(
    name="dispatcher",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for module in _MODULES.split():
    app.add_typer(import_module(f"dispatcher.cli.{module}").commands)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"dispatcher {version('ovro-dispatcher')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Print the version."),
    ] = False,
) -> None:
    """Decide, scan by scan, where the Owens Valley 40 m telescope looks next."""


def main() -> None:
    try:
        app(prog_name="dispatcher")
    except DispatcherError as error:
        print(f"dispatcher: {error}", file=sys.stderr)
        sys.exit(error.exit_status)
    except OSError as error:
        where = f"{os.fsdecode(error.filename)}: " if error.filename else ""
        print(f"dispatcher: {where}{error.strerror or error}", file=sys.stderr)
        sys.exit(1)
