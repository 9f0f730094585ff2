"""The only internal names that the promises use. When one moves, only this file follows it."""

from dispatcher.cli.app import app
from dispatcher.protocol.event_kinds import Kind
from dispatcher.protocol.schemas import schema
from dispatcher.protocol.topics import NAMES
from dispatcher.protocol.wire import decode, encode

MESSAGES = {name: kind for kind, name in NAMES.items()}
EVENT_LEVELS = {kind.label: kind.level for kind in Kind}

__all__ = ["EVENT_LEVELS", "MESSAGES", "app", "decode", "encode", "schema"]
