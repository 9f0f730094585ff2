"""Source lists in, `Source`s out."""

from dispatcher.catalog.source import Source

__all__ = ["Source"]
