"""Operators' requests: each is carried out once, recorded and answered."""

from collections.abc import Callable

from dispatcher.core.effects import Answered, Effects
from dispatcher.core.log import Log
from dispatcher.protocol.event_kinds import Kind
from dispatcher.protocol.operator import Request
from dispatcher.protocol.views import Reply

REPLIES_KEPT = 1000
"""How many requests are recognised if they come again."""

MOST_STANDING = 200
"""Of maintenance windows, and of targets of opportunity."""


class RefusalError(Exception):
    def __init__(self, message: str, suggestions: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.suggestions = suggestions


class RequestHandler:
    def __init__(
        self, log: Log, replies: dict[str, Reply], listed_name: Callable[[str], str]
    ) -> None:
        self.replies = replies
        self._log, self._listed_name = log, listed_name

    def is_new(self, request: Request) -> bool:
        return request.id not in self.replies

    def serve(self, request: Request, carry_out: Callable[[Request], str], out: Effects) -> None:
        if request.id in self.replies:
            out.messages.append(self.replies[request.id])
            return
        try:
            self.answer(request, True, carry_out(request), out)
        except RefusalError as refusal:
            self.answer(request, False, str(refusal), out, refusal.suggestions)

    def answer(
        self,
        request: Request,
        accepted: bool,
        message: str,
        out: Effects,
        suggestions: tuple[str, ...] = (),
    ) -> None:
        reply = Reply(id=request.id, accepted=accepted, message=message, suggestions=suggestions)
        self.replies[request.id] = reply
        if len(self.replies) > REPLIES_KEPT:
            del self.replies[next(iter(self.replies))]
        out.requests.append(Answered(self._log.time, request, reply))
        out.messages.append(reply)
        typed = getattr(request.order, "source", None)
        self._log.note(
            Kind.REQUEST_ACCEPTED if accepted else Kind.REQUEST_REFUSED,
            describe(request, message),
            typed and self._listed_name(typed),
            by=request.by,
            request=request.id,
            action=request.order.action,
        )


def describe(request: Request, answer: str) -> str:
    return f"{request.by} ({request.order.action}): {answer}"
