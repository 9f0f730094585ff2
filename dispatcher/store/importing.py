"""Telling a new installation what the old system observed."""

from pathlib import Path

from dispatcher.catalog.load import load_sources
from dispatcher.settings import Settings
from dispatcher.store.archive import Archive
from dispatcher.store.scanlog import read_history
from dispatcher.store.writer import writing
from dispatcher.text.iso import clock_time
from dispatcher.text.names import name_key
from dispatcher.text.plain import printable

_NAMED_AT_MOST = 10


def import_history(file: Path, settings: Settings, now: float) -> list[str]:
    """Import a file's scans, spelling each name as the source list does. Returns notes."""
    scans = read_history(file)
    with writing(settings.state.directory) as writer:
        if settings.catalog.path:
            names = {source.name for source in load_sources(settings).sources}
        else:
            with Archive(writer.path) as archive:
                names = {listed.source.name for listed in archive.sources()}
        spelling = {name_key(name): name for name in names}
        for index, scan in enumerate(scans):
            if scan.source not in names:
                scans[index] = scan._replace(
                    source=spelling.get(name_key(scan.source), scan.source)
                )
        new = writer.import_scans(scans)
    notes = [f"Imported {new} scans; {len(scans) - new} were known already"]
    if not names:
        notes.append("There is no source list to check the names against; give --catalog")
    elif unknown := sorted({scan.source for scan in scans} - names):
        some = printable(", ".join(unknown[:_NAMED_AT_MOST]))
        notes.append(f"{len(unknown)} names are not in the source list, and are kept too: {some}")
    if (latest := max((scan.end for scan in scans), default=now)) > now:
        notes.append(f"Scans run to {clock_time(latest)}; those in the future count as just made")
    return notes
