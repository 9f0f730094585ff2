"""One topic for each type of message, so that a broker's ACL can tell them apart."""

from dispatcher.core.messages.base import Message
from dispatcher.core.messages.dish import Abort, Ack, Command, Result, Status
from dispatcher.core.messages.event import Event
from dispatcher.core.messages.operator import Query, Request
from dispatcher.core.messages.views import Reply, Snapshot

NAMES: dict[type[Message], str] = {
    Command: "command",
    Abort: "abort",
    Ack: "ack",
    Result: "result",
    Status: "status",
    Request: "request",
    Query: "query",
    Reply: "reply",
    Snapshot: "snapshot",
    Event: "event",
}


def topic(prefix: str, kind: type[Message]) -> str:
    return f"{prefix}/{NAMES[kind]}"
