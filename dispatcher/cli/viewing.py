"""Commands that show people what is happening, what happened, and what a list will need."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from dispatcher.cli.options import AsJson, Broker, Catalog, Config, StateDir, settings_from
from dispatcher.errors import InputError

if TYPE_CHECKING:
    from dispatcher.core.messages.event import Event

commands = typer.Typer()

USUAL_EVENTS = 50


@commands.command()
def console(
    port: Annotated[int | None, typer.Option(metavar="N", help="The port (8040).")] = None,
    config: Config = None,
    broker: Broker = None,
    state_dir: StateDir = None,
) -> None:
    """Serve the live web page, /metrics and /healthz."""
    import asyncio

    from dispatcher.console.access import read_token
    from dispatcher.console.server import serve
    from dispatcher.controller.serving import until_signalled

    overrides = {"console.port": port}
    settings = settings_from(config, broker=broker, state_dir=state_dir, overrides=overrides)
    token = read_token(settings.console)
    note = "" if token else " (view only: console.token_file turns its controls on)"
    server = serve(settings, token, lambda address: _tell(f"The console is at {address}{note}"))
    asyncio.run(until_signalled(server))


@commands.command()
def events(
    since: Annotated[
        str | None, typer.Option(metavar="TIME", help="A time, or how long ago, such as 2h.")
    ] = None,
    until: Annotated[str | None, typer.Option(metavar="TIME", help="The same.")] = None,
    level: Annotated[
        str, typer.Option(metavar="L", help="The least: info, warning or alarm.")
    ] = "info",
    kind: Annotated[
        str | None, typer.Option(metavar="K", help="Such as weather.stop, or just weather.")
    ] = None,
    source: Annotated[str | None, typer.Option(metavar="NAME", help="About this source.")] = None,
    limit: Annotated[
        int | None,
        typer.Option(metavar="N", min=0, help="Only the latest N (50, unless --since is given)."),
    ] = None,
    follow: Annotated[bool, typer.Option("--follow", "-f", help="Wait for more.")] = False,
    as_json: AsJson = False,
    config: Config = None,
    state_dir: StateDir = None,
    broker: Broker = None,
) -> None:
    """Search or follow the event log.

    It is read from the state directory. With --follow --broker, it is taken from the bus instead.
    """
    import asyncio

    from dispatcher.console import logbook
    from dispatcher.console.terminal import event_line

    def show(event: "Event") -> None:
        print(event.model_dump_json() if as_json else event_line(event), flush=True)

    settings = settings_from(config, broker=broker, state_dir=state_dir)
    directory = settings.state.directory
    search = logbook.Search.typed(level, kind, source)
    if follow and until:
        raise InputError("give either --follow or --until, not both")
    if follow and broker and not state_dir:
        if since or limit:
            raise InputError("the bus keeps no past; for that, give --state-dir D")
        asyncio.run(logbook.follow_bus(settings.bus, search, show, _tell))
        return
    search = search.between(since, until, logbook.present(directory))
    most = USUAL_EVENTS if limit is None and since is None else limit
    for event in logbook.from_archive(directory, search, most, follow=follow):
        show(event)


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
    _tell(f"Wrote {out}")


@commands.command()
def plan(
    catalog: Catalog = None,
    out: Annotated[
        Path | None, typer.Option(metavar="F", help="Also write a page, with plots.")
    ] = None,
    config: Config = None,
    state_dir: Annotated[
        Path | None, typer.Option(metavar="D", help="Keep the plan here, for the next run.")
    ] = None,
) -> None:
    """Show a list's tours, and if it fits its cadence."""
    from dispatcher.catalog.load import load_sources
    from dispatcher.report.page import check_destination
    from dispatcher.report.planned import plan_lines, plan_page, survey

    settings = settings_from(config, catalog=catalog)
    if out:
        check_destination(out)
    listed = load_sources(settings)
    for note in listed.notes:
        _tell(note)
    found = survey(listed, settings, state_dir)
    if out:
        out.write_text(plan_page(found, Path(settings.catalog.path or "").name), "utf-8")
        _tell(f"Wrote {out}")
    print("\n".join(plan_lines(found)))


def _tell(message: str) -> None:
    from dispatcher.text.plain import printable

    typer.echo(printable(message), err=True)
