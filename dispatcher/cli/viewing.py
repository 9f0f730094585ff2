"""Commands that show people what is happening."""

import sys
from typing import Annotated

import typer

from dispatcher.cli.options import AsJson, Broker, Config, StateDir, settings_from, tell
from dispatcher.errors import InputError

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
    from dispatcher.console.server import serving
    from dispatcher.controller.serving import until_signalled

    overrides = {"console.port": port}
    settings = settings_from(config, broker=broker, state_dir=state_dir, overrides=overrides)
    token = read_token(settings.console)
    note = "" if token else " (view only: console.token_file turns its controls on)"

    async def serve() -> None:
        async with serving(settings, token) as address:
            tell(f"The console is at {address.partition('#')[0]}{note}")  # without the token
            await asyncio.Event().wait()

    asyncio.run(until_signalled(serve()))


@commands.command()
def events(
    since: Annotated[
        str | None, typer.Option(metavar="TIME", help="A time, or how long ago, such as 2h.")
    ] = None,
    until: Annotated[str | None, typer.Option(metavar="TIME", help="The same.")] = None,
    level: Annotated[
        list[str] | None, typer.Option(metavar="L", help="The least: info, warning or alarm.")
    ] = None,
    kind: Annotated[
        list[str] | None,
        typer.Option(metavar="K", help="Such as weather.stop, or just weather. May be repeated."),
    ] = None,
    source: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="About this source. May be repeated.")
    ] = None,
    routine: Annotated[
        bool | None,
        typer.Option(
            "--all/--story",
            help="With or without routine scans. A terminal gets the story, and a program all.",
        ),
    ] = None,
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

    from dispatcher.cli import event_log
    from dispatcher.cli.terminal import event_line
    from dispatcher.protocol.event import Event

    def show(event: Event) -> None:
        print(event.model_dump_json() if as_json else event_line(event), flush=True)

    settings = settings_from(config, broker=broker, state_dir=state_dir)
    directory = settings.state.directory
    if routine is None:
        routine = bool(as_json or kind or source) or not _is_read_by_a_person()
        if not routine and not level:
            tell("Routine scans are left out; --all shows them.")
    search = event_log.Search.typed(level or (), kind or (), source or (), routine=routine)
    if follow and until:
        raise InputError("give either --follow or --until, not both")
    if follow and broker and not state_dir:
        if since or limit:
            raise InputError("the bus keeps no past; for that, give --state-dir D")
        asyncio.run(event_log.follow_bus(settings.bus, search, show, tell))
        return
    search = search.between(since, until, event_log.present(directory))
    most = USUAL_EVENTS if limit is None and since is None else limit
    for event in event_log.from_archive(directory, search, most, follow=follow):
        show(event)


def _is_read_by_a_person() -> bool:
    return sys.stdout.isatty()
