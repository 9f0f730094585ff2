"""Answering questions, one at a time and in another thread, from a copy of the state."""

import asyncio
import logging
from collections.abc import Callable
from functools import partial

from dispatcher.core.dispatcher import Dispatcher
from dispatcher.core.explaining.why import explain
from dispatcher.daemon.background import in_thread
from dispatcher.protocol.operator import AskForecast, AskWhy
from dispatcher.protocol.views import Reply
from dispatcher.simulation.forecast import forecast
from dispatcher.text.iso import span
from dispatcher.units import HOUR

_log = logging.getLogger(__name__)

_WAITING = 16


class Queries:
    def __init__(self, core: Dispatcher, send: Callable[[Reply], None]) -> None:
        self._core, self._send = core, send
        self._waiting: asyncio.Queue[tuple[str, AskWhy | AskForecast]] = asyncio.Queue(_WAITING)

    def ask(self, query_id: str, question: AskWhy | AskForecast) -> None:
        if self._waiting.full():
            self._send(Reply(id=query_id, accepted=False, message="Too many questions; ask again"))
        else:
            self._waiting.put_nowait((query_id, question))

    async def run(self) -> None:
        while True:
            query_id, question = await self._waiting.get()
            try:
                reply = await self._answer(query_id, question)
            except Exception as error:  # no question may stop the observing
                _log.exception("a question could not be answered")
                reply = Reply(id=query_id, accepted=False, message=f"That failed: {error!r}")
            self._send(reply)

    async def _answer(self, query_id: str, question: AskWhy | AskForecast) -> Reply:
        if isinstance(question, AskWhy):
            parts, now = self._core.parts.copy(), self._core.now
            return await in_thread(partial(explain, parts, now, query_id, question.source))
        slots = await in_thread(forecast(self._core, question.hours))
        message = f"The next {span(question.hours * HOUR)}, if the weather is fair"
        message += " and its stop ended now" if self._core.holds.weather.stop else ""
        return Reply(id=query_id, accepted=True, message=message, forecast=slots)
