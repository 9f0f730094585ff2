"""Telling a new installation what the old system observed."""

from pathlib import Path

from dispatcher.core.programme import by_key
from dispatcher.readers.history import read_history
from dispatcher.readers.source_lists.load import load_sources
from dispatcher.readers.source_lists.naming import designation
from dispatcher.settings import Settings
from dispatcher.store.archive import Archive
from dispatcher.store.writer import writing
from dispatcher.text.iso import clock_time
from dispatcher.text.names import name_key
from dispatcher.text.plain import counted, listed, printable


def import_history(file: Path, settings: Settings, now: float) -> list[str]:
    """Import a file's scans, spelling each name as the source list does. Returns notes."""
    scans = read_history(file)
    with writing(settings.state.directory) as writer:
        if settings.catalog.path:
            sources = load_sources(settings).sources
        else:
            with Archive(writer.path) as archive:
                sources = tuple(entry.source for entry in archive.sources())
        names = {source.name for source in sources}
        spelling = {name_key(f"J{designation(s.ra_deg, s.dec_deg, 3)}"): s.name for s in sources}
        spelling |= {
            key: found[0].name for key, found in by_key(sources).items() if len(found) == 1
        }
        for index, scan in enumerate(scans):
            if scan.source not in names:
                scans[index] = scan._replace(
                    source=spelling.get(name_key(scan.source), scan.source)
                )
        new = writer.import_scans(scans)
    notes = [f"Imported {counted(new, 'scan')}, and passed over {len(scans) - new} known already"]
    if not names:
        notes.append("There is no source list to check the names against; give --catalog")
    elif unknown := sorted({scan.source for scan in scans} - names):
        notes.append(f"Kept too, though not in the source list: {printable(listed(unknown))}")
    if (latest := max((scan.end for scan in scans), default=now)) > now:
        notes.append(f"Scans run to {clock_time(latest)}; those in the future count as just made")
    return notes
