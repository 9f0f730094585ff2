"""Where the source list is, and how to read it."""

from pathlib import Path

from dispatcher.settings.section import Section


class CatalogSettings(Section):
    path: Path | None = None
