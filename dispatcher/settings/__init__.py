"""Typed, validated configuration and the timing profiles."""

from dispatcher.settings.load import load_settings
from dispatcher.settings.model import Settings

__all__ = ["Settings", "load_settings"]
