"""One topic for each type of message, so that a broker's ACL can tell them apart."""

from dispatcher.protocol.base import Message
from dispatcher.protocol.dish import Abort, Ack, Command, Result, Status
from dispatcher.protocol.event import Event
from dispatcher.protocol.operator import Query, Request
from dispatcher.protocol.views import Reply, Snapshot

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
