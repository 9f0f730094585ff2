"""Commands that report on a period of observing."""

from pathlib import Path
from typing import Annotated

import typer

from dispatcher.cli.options import Catalog, Config, StateDir, settings_from, tell
from dispatcher.errors import InputError

commands = typer.Typer()


@commands.command()
def report(
    out: Annotated[Path, typer.Option(metavar="F", help="The page.")] = Path("report.html"),
    log: Annotated[
        Path | None, typer.Option(metavar="F", help="A scan log, in place of a state directory.")
    ] = None,
    wind: Annotated[
        Path | None, typer.Option(metavar="F", help="The wind that the log was simulated with.")
    ] = None,
    since: Annotated[
        str | None, typer.Option(metavar="TIME", help="The start (30 days back; a whole log).")
    ] = None,
    until: Annotated[str | None, typer.Option(metavar="TIME", help="The end (the latest).")] = None,
    config: Config = None,
    catalog: Catalog = None,
    state_dir: StateDir = None,
) -> None:
    """Write an HTML page on a period of observing."""
    from dispatcher.report import inputs
    from dispatcher.report.observed import report_page
    from dispatcher.report.page import check_destination
    from dispatcher.text.times import parse_time

    if log and state_dir:
        raise InputError("give either --log or --state-dir, not both")
    if wind and not log:
        raise InputError("--wind goes with --log; a state directory knows its own weather stops")
    settings = settings_from(config, catalog=catalog, state_dir=state_dir)
    check_destination(out)
    start, end = (None if text is None else parse_time(text) for text in (since, until))
    if log:
        record = inputs.from_log(settings, log, wind, start, end)
    else:
        record = inputs.from_state(settings, start, end)
    out.write_text(report_page(record, log.name if log else "the daemon's history"), "utf-8")
    tell(f"Wrote {out}")
