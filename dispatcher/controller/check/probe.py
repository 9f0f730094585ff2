"""The dispatcher's end of a conversation with a controller that is being checked."""

import asyncio
import uuid
from collections.abc import Callable
from typing import TypeVar

from dispatcher.bus.link import Disconnected, Dropped, Link
from dispatcher.errors import AlreadyRunningError, DispatcherError
from dispatcher.protocol.base import Message
from dispatcher.protocol.dish import Ack, Cause, Result, Status
from dispatcher.protocol.views import Snapshot

M = TypeVar("M", bound=Message)

HEARS = (Ack, Result, Status, Snapshot)


class Violation(Exception):
    """The controller has broken a rule of the protocol."""


class Untestable(Exception):
    """A rule cannot be put to the test here and now."""


def require(is_kept: object, violation: str) -> None:
    if not is_kept:
        raise Violation(violation)


def new_id() -> str:
    return f"check-{uuid.uuid4().hex[:16]}"


class Probe:
    """Keeps all that it hears, so that a check may also ask what did not happen."""

    def __init__(self, link: Link, answer_s: float) -> None:
        self.send = link.send
        self.statuses: list[Status] = []
        self.answers: list[Ack | Result] = []
        self.dropped: list[Dropped] = []
        self.answer_s = answer_s
        self._link = link

    @property
    def status(self) -> Status:
        return self.statuses[-1]

    @property
    def speed(self) -> float:
        return self.status.simulator_speed or 1.0

    async def expect(
        self, kind: type[M], is_wanted: Callable[[M], object], what: str, extra_s: float = 0.0
    ) -> M:
        """The next such message, which must come within the usual time and ``extra_s`` more."""
        wait_s = self.answer_s + extra_s
        try:
            async with asyncio.timeout(wait_s):
                while True:
                    message = await self._hear()
                    if isinstance(message, kind) and is_wanted(message):
                        return message
        except TimeoutError:
            raise Violation(f"no {what} came within {wait_s:.0f} s") from None

    async def next_status(self) -> Status:
        return await self.expect(Status, lambda _: True, "status")

    async def result(self, command_id: str, extra_s: float = 0.0) -> Result:
        return await self.expect(Result, lambda result: result.id == command_id, "result", extra_s)

    async def refusal(self, command_id: str, cause: Cause) -> Result:
        answer = await self.expect(
            Message, lambda m: isinstance(m, Ack | Result) and m.id == command_id, "answer"
        )
        if not isinstance(answer, Result):
            raise Violation("it was accepted")
        ending = answer.outcome, answer.cause
        require(ending == ("refused", cause), f"it ended as {ending}, not {('refused', cause)}")
        return answer

    async def _hear(self) -> object:
        match delivery := await self._link.receive():
            case Status():
                self.statuses.append(delivery)
            case Ack() | Result():
                self.answers.append(delivery)
            case Dropped():
                self.dropped.append(delivery)
            case Snapshot():
                raise AlreadyRunningError(
                    "a dispatcher is running on this bus; stop it for the check"
                )
            case Disconnected(reason):
                raise DispatcherError(reason)
        return delivery
