"""Commands that report on a period of observing."""

from pathlib import Path
from typing import Annotated

import typer

from dispatcher.cli.options import (
    AsJson,
    Catalog,
    Config,
    StateDir,
    WindUnit,
    WindZone,
    settings_from,
    tell,
)
from dispatcher.errors import InputError
from dispatcher.units import DAY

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
    wind_zone: WindZone = None,
    wind_unit: WindUnit = None,
    since: Annotated[
        str | None,
        typer.Option(metavar="TIME|SPAN", help="The start (30 days back; a whole log)."),
    ] = None,
    until: Annotated[
        str | None, typer.Option(metavar="TIME|SPAN", help="The end (the latest).")
    ] = None,
    config: Config = None,
    catalog: Catalog = None,
    state_dir: StateDir = None,
) -> None:
    """Write an HTML page on a period of observing."""
    from dispatcher.report import inputs
    from dispatcher.report.observed import report_page
    from dispatcher.report.page import check_destination

    if log and state_dir:
        raise InputError("give either --log or --state-dir, not both")
    if wind and not log:
        raise InputError("--wind goes with --log; a state directory knows its own weather stops")
    settings = settings_from(
        config, catalog=catalog, state_dir=state_dir, wind_zone=wind_zone, wind_unit=wind_unit
    )
    check_destination(out)
    if log:
        record = inputs.from_log(settings, log, wind, since, until)
    elif since is None and until is None:
        record = inputs.from_state(settings, None, None)
    else:
        record = inputs.from_state(settings, *_period(settings.state.directory, since, until))
    out.write_text(report_page(record, log.name if log else "the daemon's history"), "utf-8")
    tell(f"Wrote {out}")


@commands.command()
def summary(
    since: Annotated[
        str | None, typer.Option(metavar="TIME|SPAN", help="The start (24 hours before the end).")
    ] = None,
    until: Annotated[str | None, typer.Option(metavar="TIME|SPAN", help="The end (now).")] = None,
    as_json: AsJson = False,
    config: Config = None,
    state_dir: StateDir = None,
) -> None:
    """Show last night on one screen."""
    from dispatcher.report.inputs import from_state
    from dispatcher.report.summary import summarise
    from dispatcher.report.summary_text import as_text

    settings = settings_from(config, state_dir=state_dir)
    start, end = _period(settings.state.directory, since, until)
    figures = summarise(from_state(settings, end - DAY if start is None else start, end))
    typer.echo(figures.model_dump_json(indent=2) if as_json else as_text(figures))


def _period(state_dir: Path, since: str | None, until: str | None) -> tuple[float | None, float]:
    """It runs up to now, so that the time since a daemon died is not left out."""
    from dispatcher.cli.event_log import present
    from dispatcher.text.times import parse_period

    now = present(state_dir)
    start, end = parse_period(since, until, now)
    return start, now if end is None else min(end, now)
