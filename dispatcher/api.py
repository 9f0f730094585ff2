"""The public Python interface: for a bridge to a site's controller, and for notebooks.

These names keep working in every later release. All others in the package are internal.
"""

from typing import TYPE_CHECKING

from dispatcher.controller.bridge import Bridge, Ending, Refusal, Sight
from dispatcher.controller.serving import serve, until_signalled
from dispatcher.controller.telescope import Telescope
from dispatcher.errors import DispatcherError
from dispatcher.protocol.dish import Command, OnSource, Weather
from dispatcher.readers.settings_file import load_settings
from dispatcher.sky.ephemeris import Position

if TYPE_CHECKING:
    from dispatcher.report.notebook import read_history, read_sources, simulate

__all__ = [
    "Bridge",
    "Command",
    "DispatcherError",
    "Ending",
    "OnSource",
    "Position",
    "Refusal",
    "Sight",
    "Telescope",
    "Weather",
    "load_settings",
    "read_history",
    "read_sources",
    "serve",
    "simulate",
    "until_signalled",
]


def __getattr__(name: str) -> object:
    """The notebook functions bring the planner and its compiler, which a bridge is spared."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from dispatcher.report import notebook

    return getattr(notebook, name)
