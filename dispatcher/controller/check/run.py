"""Checks of a live controller against the protocol.

Unless told that it may move the dish, this sends no command at all: a faulty bridge might obey
even one that it ought to refuse.
"""

from collections.abc import AsyncIterator, Awaitable, Callable
from typing import Literal, NamedTuple

from dispatcher.bus.client import connection
from dispatcher.bus.link import Link
from dispatcher.controller.check.moving import MovingChecks
from dispatcher.controller.check.passive import PassiveChecks
from dispatcher.controller.check.probe import HEARS, Probe, Untestable, Violation
from dispatcher.settings import Settings


class Finding(NamedTuple):
    verdict: Literal["ok", "FAILED", "skipped"]
    rule: str
    detail: str = ""


async def check_controller(settings: Settings, *, move: bool) -> AsyncIterator[Finding]:
    """A finding for each rule, as it is made."""
    async with Link(settings.bus, "check", HEARS) as link:
        await connection(link)
        probe = Probe(link, settings.supervision.ack_timeout_s)
        passive, moving = PassiveChecks(probe, settings), MovingChecks(probe, settings)
        first = await _judge("status comes every few seconds", passive.periodic)
        yield first
        if first.verdict != "ok":
            return
        for rule, check in passive.rules().items():
            yield await _judge(rule, check)
        for rule, check in moving.rules().items():
            if move:
                async with moving.leaving_the_dish_idle():
                    finding = await _judge(rule, check)
            else:
                finding = Finding("skipped", rule, "needs --move")
            yield finding
        yield await _judge("every message is well formed and in sequence", passive.well_formed)


async def _judge(rule: str, check: Callable[[], Awaitable[None]]) -> Finding:
    try:
        await check()
    except Violation as violation:
        return Finding("FAILED", rule, str(violation))
    except Untestable as why:
        return Finding("skipped", rule, str(why))
    return Finding("ok", rule)
