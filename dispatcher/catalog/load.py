"""The one reader of source lists."""

import csv
from dataclasses import dataclass, replace
from pathlib import Path

from dispatcher.catalog.calibrators import with_calibrators
from dispatcher.catalog.source import Source
from dispatcher.catalog.synthetic import is_synthetic
from dispatcher.errors import InputError
from dispatcher.settings import Settings


@dataclass(frozen=True, slots=True)
class Catalog:
    """A list as it was understood, and what its owner should know about that."""

    sources: tuple[Source, ...]
    notes: tuple[str, ...] = ()

    @property
    def synthetic(self) -> bool:
        """Whether it holds made-up sources, which no real dish should chase."""
        return any(map(is_synthetic, self.sources))


def read_catalog(path: Path, settings: Settings) -> Catalog:
    """The file's own sources."""
    with path.open(encoding="utf-8-sig", newline="") as file:
        sources = tuple(
            Source(
                row["name"],
                float(row["ra_deg"]),
                float(row["dec_deg"]),
                float(row["flux_jy"]) if row.get("flux_jy") else None,
                "calibrator" if row.get("role") == "calibrator" else "target",
                float(row["cadence_days"]) if row.get("cadence_days") else None,
                float(row.get("priority") or 1),
                row.get("pointing_ok") not in ("false", "no", "0"),
            )
            for row in csv.DictReader(file)
        )
    return Catalog(sources)


def load_sources(settings: Settings) -> Catalog:
    """What is to be observed: the configured list, with calibrators if it marks none."""
    if settings.catalog.path is None:
        raise InputError("no source list: give --catalog F, or set path under [catalog]")
    catalog = read_catalog(settings.catalog.path, settings)
    if any(source.is_calibrator for source in catalog.sources):
        return catalog
    standards = settings.catalog.standard_calibrators
    return replace(catalog, sources=with_calibrators(catalog.sources, standards))
