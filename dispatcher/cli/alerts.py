"""The command that follows up alerts."""

from pathlib import Path
from typing import Annotated

import typer

from dispatcher.cli.options import Broker, Config, Username, settings_from

commands = typer.Typer()


@commands.command()
def alerts(
    file: Annotated[
        Path | None,
        typer.Option(metavar="NOTICE", help="Take this one notice, JSON or VOEvent, and stop."),
    ] = None,
    config: Config = None,
    broker: Broker = None,
    username: Username = None,
) -> None:
    """Follow up IceCube's and Fermi's alerts.

    It listens to GCN, and turns each notice that passes the rules under [alerts] into a request.
    """
    import asyncio
    import logging

    from dispatcher.alerts.follow_up import follow_up
    from dispatcher.alerts.formats import read_notice_file
    from dispatcher.alerts.gcn import listen
    from dispatcher.controller.serving import until_signalled
    from dispatcher.daemon import logs
    from dispatcher.protocol.order_parsing import whoami
    from dispatcher.text.plain import printable

    settings = settings_from(config, broker=broker, username=username)
    if file is None:
        logs.configure()
        logging.getLogger("dispatcher.alerts").setLevel(logging.INFO)
        asyncio.run(until_signalled(listen(settings)))
    elif notice := read_notice_file(file):
        print(printable(asyncio.run(follow_up(notice, settings, by=whoami()))))
    else:
        print("The notice changes nothing: it is neither an IceCube track nor a Fermi-LAT flare")
