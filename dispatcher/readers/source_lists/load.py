"""The one reader of source lists."""

from dataclasses import dataclass
from pathlib import Path

from dispatcher.errors import InputError
from dispatcher.readers.findings import Findings, reading
from dispatcher.readers.source_lists.aliases import with_own_aliases
from dispatcher.readers.source_lists.calibrators import with_calibrators
from dispatcher.readers.source_lists.formats.recognise import WAY_OUT, read_source_table
from dispatcher.readers.source_lists.review import review, without_repeats
from dispatcher.readers.source_lists.rows import read_rows
from dispatcher.readers.source_lists.synthetic import is_synthetic
from dispatcher.settings import Settings
from dispatcher.sky.source import Source
from dispatcher.text.plain import listed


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
    """The file's own sources. All its problems are raised together, in one `InputError`."""
    with reading(path, WAY_OUT) as findings:
        table = read_source_table(path, settings.catalog, findings)
        if not (table.lines or findings.problems):
            raise InputError("it has no sources")
        sources = without_repeats(read_rows(table, settings.catalog), findings)
    sources = with_own_aliases(sources, findings)
    review(sources, settings, findings)
    _note_calibrators(sources, settings, findings)
    if any(map(is_synthetic, sources)):
        findings.note("the list is synthetic: only a simulated dish will observe it")
    return Catalog(sources, tuple(findings.notes))


def load_sources(settings: Settings) -> Catalog:
    """What is to be observed: the configured list, with the standard calibrators if it has none."""
    path = settings.catalog.path
    if path is None:
        raise InputError("no source list: give --catalog F, or set path under [catalog]")
    catalog = read_catalog(path, settings)
    if any(source.is_calibrator for source in catalog.sources):
        return catalog
    with reading(path):
        sources = with_calibrators(catalog.sources, settings.catalog.standard_calibrators)
    return Catalog(sources, catalog.notes)


def _note_calibrators(sources: tuple[Source, ...], settings: Settings, findings: Findings) -> None:
    standards = settings.catalog.standard_calibrators
    if any(source.is_calibrator for source in sources):
        return
    if not standards:
        findings.note("warning: neither the list nor the settings name a flux calibrator")
        return
    try:
        observed = with_calibrators(sources, standards)
    except InputError as error:
        findings.note(f"warning: it cannot be observed as it is, because {error}")
        return
    own = [source.name for source in observed[: len(sources)] if source.is_calibrator]
    added = [source.name for source in observed[len(sources) :]]
    ways = {"adds": added, "uses the list's": own}
    done = "; it ".join(f"{verb} {listed(names)}" for verb, names in ways.items() if names)
    findings.note(f"the list marks no calibrator, so observing takes the standard ones: it {done}")
