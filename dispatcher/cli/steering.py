"""Commands that ask the running daemon, or steer it."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from dispatcher.cli.options import AsJson, Broker, Config, settings_from
from dispatcher.errors import DispatcherError

if TYPE_CHECKING:
    from dispatcher.protocol.operator import Order, Question
    from dispatcher.protocol.views import Reply

commands = typer.Typer()

Name = Annotated[
    list[str], typer.Argument(metavar="NAME", help="The source, in any case and spacing.")
]
Reason = Annotated[str, typer.Option(metavar="TEXT", help="Why, for the log.")]
For = Annotated[str | None, typer.Option("--for", metavar="SPAN", help="Such as 90m, 2h or 3d.")]
From = Annotated[str | None, typer.Option("--from", metavar="TIME", help="Not before this time.")]
Until = Annotated[str | None, typer.Option(metavar="TIME", help="Not after this time.")]


@commands.command()
def status(as_json: AsJson = False, config: Config = None, broker: Broker = None) -> None:
    """Show what the dish is doing, and any alarms."""
    from dispatcher.cli.terminal import status_lines
    from dispatcher.protocol.operator import AskStatus

    if snapshot := _ask(config, broker, AskStatus).snapshot:
        print(snapshot.model_dump_json() if as_json else "\n".join(status_lines(snapshot)))


@commands.command()
def why(name: Name, as_json: AsJson = False, config: Config = None, broker: Broker = None) -> None:
    """Say when a source or a region is next, and what blocks it."""
    from dispatcher.cli.terminal import why_lines
    from dispatcher.protocol.operator import AskWhy

    if answer := _ask(config, broker, lambda: AskWhy(source=" ".join(name))).explanation:
        print(answer.model_dump_json() if as_json else "\n".join(why_lines(answer)))


@commands.command()
def forecast(
    hours: Annotated[float, typer.Option(metavar="H", help="How far ahead, up to 96.")] = 12.0,
    as_json: AsJson = False,
    config: Config = None,
    broker: Broker = None,
) -> None:
    """Simulate the next hours from the live state."""
    from dispatcher.cli.terminal import forecast_lines
    from dispatcher.protocol.operator import AskForecast
    from dispatcher.text.plain import printable

    reply = _ask(config, broker, lambda: AskForecast(hours=hours))
    slots = reply.forecast or ()
    typer.echo(printable(reply.message), err=True)
    if as_json:
        print(f"[{','.join(slot.model_dump_json() for slot in slots)}]")
    elif slots:
        print("\n".join(forecast_lines(slots)))


@commands.command()
def pause(
    now: Annotated[bool, typer.Option("--now", help="Abort the present scan too.")] = False,
    reason: Reason = "",
    duration: For = None,
    until: Annotated[str | None, typer.Option(metavar="TIME", help="Resume then.")] = None,
    config: Config = None,
    broker: Broker = None,
) -> None:
    """Stop observing after the present scan."""
    from dispatcher.protocol import order_parsing

    _order(config, broker, lambda: order_parsing.pause(now, reason, duration, until))


@commands.command()
def resume(config: Config = None, broker: Broker = None) -> None:
    """End a pause, and any maintenance window that is open."""
    from dispatcher.protocol.operator import Resume

    _order(config, broker, Resume)


@commands.command()
def maintenance(
    start: Annotated[str, typer.Argument(metavar="START", help="A time; UTC unless stated.")],
    end: Annotated[str | None, typer.Argument(metavar="[END]", help="Or give --for.")] = None,
    duration: For = None,
    every: Annotated[
        str | None, typer.Option(metavar="SPAN", help="Repeat this often until it is cancelled.")
    ] = None,
    reason: Reason = "",
    config: Config = None,
    broker: Broker = None,
) -> None:
    """Plan a window in which the dish is left alone."""
    from dispatcher.protocol import order_parsing

    _order(config, broker, lambda: order_parsing.maintenance(start, end, duration, reason, every))


@commands.command()
def observe(
    name: Name,
    ra: Annotated[
        str | None, typer.Option("--ra", metavar="RA", help="ICRS: 12:30:49.4, or 187.706d.")
    ] = None,
    dec: Annotated[
        str | None, typer.Option("--dec", metavar="DEC", help="ICRS: +12:23:28, or 12.391.")
    ] = None,
    radius: Annotated[
        str | None, typer.Option(metavar="DEG", help="Measure every listed source this near.")
    ] = None,
    start: From = None,
    until: Until = None,
    now: Annotated[bool, typer.Option("--now", help="Abort the present scan for it.")] = False,
    flux_jy: Annotated[
        float | None, typer.Option(metavar="JY", help="If bright, it is pointed on itself.")
    ] = None,
    expires: Annotated[
        str | None, typer.Option(metavar="SPAN", help="When the request lapses (2d).")
    ] = None,
    every: Annotated[
        str | None, typer.Option(metavar="SPAN", help="Repeat this often until it lapses.")
    ] = None,
    config: Config = None,
    broker: Broker = None,
) -> None:
    """Measure a source, a new position, or the listed sources in a circle.

    It is taken next if the present pointing serves it, and otherwise after the present region.
    With --from it is taken as that time comes, with the pointing done beforehand.
    """
    from dispatcher.protocol import order_parsing

    asked = partial(order_parsing.observe, " ".join(name), ra, dec, expires, every, flux_jy)
    _order(config, broker, partial(asked, start=start, until=until, now=now, radius=radius))


@commands.command()
def reject(
    name: Annotated[
        list[str] | None, typer.Argument(metavar="[NAME]", help="With --from, it may be left out.")
    ] = None,
    at: Annotated[
        str | None, typer.Option(metavar="TIME", help="The one made then, and not the latest.")
    ] = None,
    start: From = None,
    until: Until = None,
    reason: Reason = "",
    config: Config = None,
    broker: Broker = None,
) -> None:
    """Void a bad measurement, or all in a span of time, so that the source is due again."""
    from dispatcher.protocol import order_parsing

    asked = partial(order_parsing.reject, " ".join(name or ()), at, reason)
    _order(config, broker, partial(asked, since=start, until=until))


@commands.command()
def cancel(
    what: Annotated[
        list[str], typer.Argument(metavar="WHAT", help="A window's id, or a source's name.")
    ],
    config: Config = None,
    broker: Broker = None,
) -> None:
    """Withdraw a maintenance window or an `observe`."""
    from dispatcher.protocol.operator import Cancel

    _order(config, broker, lambda: Cancel(what=" ".join(what)))


@commands.command()
def disable(name: Name, reason: Reason = "", config: Config = None, broker: Broker = None) -> None:
    """Leave a source alone until it is enabled."""
    from dispatcher.protocol.operator import Disable

    _order(config, broker, lambda: Disable(source=" ".join(name), reason=reason))


@commands.command()
def enable(name: Name, config: Config = None, broker: Broker = None) -> None:
    """Undo a disable, and forget the source's failures."""
    from dispatcher.protocol.operator import Enable

    _order(config, broker, lambda: Enable(source=" ".join(name)))


@commands.command()
def acknowledge(
    kind: Annotated[
        str | None, typer.Argument(metavar="[KIND]", help="Only this alarm, such as bus.down.")
    ] = None,
    config: Config = None,
    broker: Broker = None,
) -> None:
    """Say that you are seeing to the alarms, which ends the reminders of them."""
    from dispatcher.bus.client import NoDaemonError
    from dispatcher.protocol.operator import Acknowledge

    try:
        _order(config, broker, lambda: Acknowledge(kind=kind))
    except NoDaemonError:
        print("No dispatcher answers, but `dispatcher notify` has heard this if it is running.")


@commands.command()
def reload(
    from_scratch: Annotated[
        bool, typer.Option("--from-scratch", help="Group the sources into regions afresh.")
    ] = False,
    config: Config = None,
    broker: Broker = None,
) -> None:
    """Have the daemon read its files again, and say what has changed."""
    from dispatcher.protocol.operator import Reload
    from dispatcher.text.plain import printable

    reply = _ask(config, broker, lambda: Reload(from_scratch=from_scratch))
    print(*map(printable, reply.message.split("\n")), sep="\n")


def _order(config: Path | None, broker: str | None, make: Callable[[], "Order"]) -> None:
    from dispatcher.text.plain import printable

    print(printable(_ask(config, broker, make).message))


def _ask(
    config: Path | None, broker: str | None, make: Callable[[], "Order | Question"]
) -> "Reply":
    """The daemon's reply, if it accepts. ``make`` is called here so that its errors are worded."""
    import asyncio

    from dispatcher.bus.client import ask
    from dispatcher.protocol import order_parsing
    from dispatcher.text.plain import printable

    with order_parsing.checked():
        message = order_parsing.envelope(make(), by=order_parsing.whoami())
    bus = settings_from(config, broker=broker).bus
    reply = asyncio.run(ask(bus, message, order_parsing.patience_s(message)))
    if not reply.accepted:
        hint = f"\nDid you mean {' or '.join(reply.suggestions)}?" if reply.suggestions else ""
        raise DispatcherError("\n".join(map(printable, (reply.message + hint).split("\n"))))
    return reply
