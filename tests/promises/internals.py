"""The only internal names that the promises use. When one moves, only this file follows it."""

from dispatcher.bus.schemas import schema
from dispatcher.bus.topics import NAMES
from dispatcher.bus.wire import decode, encode
from dispatcher.core.events import Kind

from dispatcher.cli.app import app

MESSAGES = {name: kind for kind, name in NAMES.items()}
EVENT_LEVELS = {kind.label: kind.level for kind in Kind}

__all__ = ["EVENT_LEVELS", "MESSAGES", "app", "decode", "encode", "schema"]
