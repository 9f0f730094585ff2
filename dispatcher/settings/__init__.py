"""Typed, validated configuration and the timing profiles."""

from dispatcher.settings.model import Settings

__all__ = ["Settings"]
