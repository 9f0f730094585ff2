"""The command that shows a source list as it is understood."""

import io
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from dispatcher.cli.options import Config, settings_from

commands = typer.Typer()


def _option(flag: str, metavar: str, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=text)


@commands.command()
def catalog(
    file: Annotated[Path, typer.Argument(metavar="F", help="The source list, in any format.")],
    config: Config = None,
    name_column: Annotated[str | None, _option("--name-column", "NAME", "Column of names.")] = None,
    ra_column: Annotated[str | None, _option("--ra-column", "NAME", "Column of RA or l.")] = None,
    dec_column: Annotated[
        str | None, _option("--dec-column", "NAME", "Column of Dec or b.")
    ] = None,
    flux_column: Annotated[
        str | None, _option("--flux-column", "NAME", "Column of fluxes, or 'none'.")
    ] = None,
    ra_unit: Annotated[str | None, _option("--ra-unit", "UNIT", "deg, hours or rad.")] = None,
    flux_unit: Annotated[str | None, _option("--flux-unit", "UNIT", "Jy or mJy.")] = None,
    frame: Annotated[str | None, _option("--frame", "FRAME", "icrs, b1950 or galactic.")] = None,
    table: Annotated[
        str | None, _option("--table", "NAME", "Sheet or table, in a file with several.")
    ] = None,
    encoding: Annotated[
        str | None, _option("--encoding", "NAME", "Code page of a text file, such as cp1251.")
    ] = None,
) -> None:
    """Print a source list as it is understood, as CSV.

    Problems and notes go to standard error. The options are needed only where the file leaves
    something open; each is also a setting under [catalog].
    """
    from dispatcher.readers.source_lists.export import write_sources
    from dispatcher.readers.source_lists.load import read_catalog
    from dispatcher.text.plain import counted

    overrides = {
        "catalog.name_column": name_column,
        "catalog.ra_column": ra_column,
        "catalog.dec_column": dec_column,
        "catalog.flux_column": flux_column,
        "catalog.ra_unit": ra_unit,
        "catalog.flux_unit": flux_unit,
        "catalog.frame": frame,
        "catalog.table": table,
        "catalog.encoding": encoding,
    }
    understood = read_catalog(file, settings_from(config, overrides=overrides))
    for note in understood.notes:
        print(note if note.startswith("warning") else f"note: {note}", file=sys.stderr)
    print(counted(len(understood.sources), "source"), file=sys.stderr)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")  # it is a file to keep, whatever the locale
    write_sources(sys.stdout, understood.sources)
