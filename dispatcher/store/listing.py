"""The history's record of the list in use, from which its regions can be recovered."""

from contextlib import suppress
from pathlib import Path

from dispatcher.planning.recovering import Listing
from dispatcher.store.archive import Archive
from dispatcher.store.schema import StoreError


def listing_of(directory: Path | None) -> Listing:
    """Empty if there is no history, or none that can be read: whoever needs one will say so."""
    if directory:
        with suppress(StoreError), Archive(directory) as archive:
            return [(listed.source, listed.region) for listed in archive.sources()]
    return ()
