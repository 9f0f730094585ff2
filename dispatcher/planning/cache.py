"""The plan in a state directory: it saves planning at each start, and the next is made from it."""

import hashlib
import json
import os
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import astuple
from pathlib import Path
from typing import Any

import numpy as np

from dispatcher.planning.build import Progress, build_plan
from dispatcher.planning.plan import Plan, Region
from dispatcher.planning.recovering import Listing, recovered_layout
from dispatcher.planning.revising import Layout, revised_plan
from dispatcher.planning.timetable import ENTRY, MINUTES
from dispatcher.settings import Settings
from dispatcher.sky.source import Source

ALGORITHM = 6
"""Raise this with any change that would give different tours. Regions survive it."""

CURRENT, PREVIOUS = "plan-current.npz", "plan-previous.npz"

_LEAST_KNOWN = 0.2  # of a list; if a plan knows less of it than this, it is another list's

# zipfile takes some damage for encryption, and then raises a RuntimeError.
_DAMAGE = (OSError, EOFError, ValueError, LookupError, TypeError, RuntimeError)
_ZIP_DAMAGE = (zipfile.BadZipFile, zlib.error)


def cached_plan(
    sources: Sequence[Source],
    settings: Settings,
    directory: Path | None,
    progress: Progress | None = None,
    *,
    from_scratch: bool = False,
    keep: bool = True,
    listing: Listing = (),
) -> Plan:
    """The plan for a list: the one in the directory, or else one made from it.

    The new plan takes its place if it is to be kept. ``listing`` is the history's record of the
    list in use, which gives the regions where the file cannot. A disk that fails is no error.
    """
    if directory is None:
        return build_plan(sources, settings, progress)
    key, schedule = _key(sources, settings), settings.schedule
    earlier = None if from_scratch else _best_layout(directory, sources, settings, listing)
    if earlier and "regions" in schedule.model_fields_set and earlier.kind != schedule.regions:
        earlier, from_scratch = None, True  # asked for by name, unlike a change of the default
    if earlier:
        with suppress(*_DAMAGE, *_ZIP_DAMAGE):
            return _read_plan(directory / CURRENT, key, sources)
        plan = revised_plan(earlier, sources, settings, progress)
    else:
        plan = build_plan(sources, settings, progress)
    if keep:
        with suppress(OSError):
            _write(directory, plan, key, settings, forget=from_scratch)
    return plan


def _key(sources: Sequence[Source], settings: Settings) -> str:
    tables = settings.model_dump(
        mode="json",
        include={"site", "mount", "timing", "calibration", "schedule"},
        exclude={"site": {"name", "time_zone"}, "timing": {"learn"}, "schedule": {"policy"}},
    )
    rows = [
        (s.name, s.ra_deg, s.dec_deg, s.flux_jy, s.role, s.cadence_days, s.pointing_ok)
        for s in sources
    ]
    return hashlib.sha256(json.dumps([ALGORITHM, tables, rows]).encode()).hexdigest()


def _best_layout(
    directory: Path, sources: Sequence[Source], settings: Settings, listing: Listing
) -> Layout | None:
    """The one that knows most of a list. So a list loaded by mistake can be taken back."""
    layouts = list(_layouts(directory / CURRENT)) or list(
        recovered_layout(_old_plans(directory), listing, sources, settings)
    )
    layouts += _layouts(directory / PREVIOUS)
    layouts = [each for each in layouts if each.is_pointed == settings.calibration.pointing]
    known = [np.count_nonzero(layout.places_in(sources) >= 0) for layout in layouts]
    is_related = max(known, default=0) >= max(_LEAST_KNOWN * len(sources), 1)
    return layouts[int(np.argmax(known))] if is_related else None


def _header(path: Path) -> Any:
    """The archive's checksums catch damage."""
    with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
        return json.loads(archive["regions"].tobytes())


def _regions(rows: list[Any]) -> tuple[Region, ...]:
    return tuple(Region(name, *map(tuple, rest)) for name, *rest in rows)


def _layouts(path: Path) -> Iterator[Layout]:
    with suppress(*_DAMAGE, *_ZIP_DAMAGE):
        header = _header(path)
        sources = [Source(*row) for row in header["sources"]]
        regions, shared = _regions(header["regions"]), _regions(header["shared"])
        yield Layout(sources, regions, header["kind"], shared, header["pointed"])


def _old_plans(directory: Path) -> Iterator[tuple[Region, ...]]:
    """The regions of each plan that release 1.0 left, the one last used first."""
    with suppress(OSError):
        paths = directory.glob(f"plan-{'[0-9a-f]' * 24}.npz")
        for path in sorted(paths, key=lambda path: -path.stat().st_mtime):
            with suppress(*_DAMAGE, *_ZIP_DAMAGE):
                yield _regions(_header(path)[0])


def _read_plan(path: Path, key: str, sources: Sequence[Source]) -> Plan:
    with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
        header = json.loads(archive["regions"].tobytes())
        if header["key"] != key:
            raise ValueError("the plan is for another list or other settings")
        entries, orders = archive["entries"], archive["orders"]
    regions, shared = _regions(header["regions"]), _regions(header["shared"])
    if entries.dtype != ENTRY or entries.shape != (len(regions + shared), MINUTES):
        raise ValueError("the timetables do not match the regions")
    edges = np.cumsum([len(region.stops) for region in regions + shared], dtype=int)
    by_visit, unplanned = tuple(np.hsplit(orders, edges)[:-1]), dict(header["unplanned"])
    return Plan(tuple(sources), regions, unplanned, entries, by_visit, shared, header["kind"])


def _write(directory: Path, plan: Plan, key: str, settings: Settings, *, forget: bool) -> None:
    header = {
        "key": key,
        "kind": plan.kind,
        "pointed": settings.calibration.pointing,
        "sources": [(source.name, source.ra_deg, source.dec_deg) for source in plan.sources],
        "regions": [astuple(region) for region in plan.regions],
        "shared": [astuple(region) for region in plan.shared],
        "unplanned": list(plan.unplanned.items()),
    }
    directory.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix="planning-", dir=directory) as scratch:
        draft = Path(scratch, CURRENT)
        np.savez_compressed(
            draft,
            regions=np.frombuffer(json.dumps(header).encode(), np.uint8),
            entries=plan.entries,
            orders=np.hstack(plan.orders or [np.zeros((0, 0), np.uint8)]),
        )
        with draft.open("rb") as file:
            os.fsync(file.fileno())
        if forget:
            (directory / PREVIOUS).unlink(missing_ok=True)
        elif (directory / CURRENT).exists():
            shutil.copyfile(directory / CURRENT, directory / PREVIOUS)
        draft.replace(directory / CURRENT)
