"""The public Python interface: what a site needs to write a bridge to its controller.

These names keep working in every later release. All others in the package are internal.
"""

from dispatcher.controller.bridge import Bridge, Ending, Refusal, Sight
from dispatcher.controller.serving import serve, until_signalled
from dispatcher.errors import DispatcherError
from dispatcher.protocol.dish import Command, OnSource, Weather
from dispatcher.readers.settings_file import load_settings

__all__ = [
    "Bridge",
    "Command",
    "DispatcherError",
    "Ending",
    "OnSource",
    "Refusal",
    "Sight",
    "Weather",
    "load_settings",
    "serve",
    "until_signalled",
]
