"""Plans kept on disk, so that only the first start with a list has to wait for one."""

import hashlib
import json
import tempfile
import zipfile
import zlib
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import astuple
from pathlib import Path

import numpy as np

from dispatcher.planning.build import Progress, build_plan
from dispatcher.planning.plan import Plan, Region
from dispatcher.planning.timetable import ENTRY, MINUTES
from dispatcher.settings import Settings
from dispatcher.sky.source import Source

ALGORITHM = 5
"""Raise this with any change that would give a different plan, or store it differently."""

KEPT_PLANS = 4

_DAMAGE = (OSError, EOFError, ValueError, LookupError, TypeError, zipfile.BadZipFile, zlib.error)


def cached_plan(
    sources: Sequence[Source],
    settings: Settings,
    directory: Path | None,
    progress: Progress | None = None,
) -> Plan:
    """The plan for a list, from the directory if it is there. The disk can only save time."""
    if directory is None:
        return build_plan(sources, settings, progress)
    path = directory / f"plan-{_key(sources, settings)}.npz"
    try:
        plan = _read(path, sources)
    except (*_DAMAGE, RuntimeError):  # zipfile takes some damage for encryption
        plan = build_plan(sources, settings, progress)
        with suppress(OSError):
            _write(path, plan)
    with suppress(OSError):
        _prune(directory, path)
    return plan


def _key(sources: Sequence[Source], settings: Settings) -> str:
    tables = settings.model_dump(
        mode="json", include={"site", "mount", "timing", "calibration", "schedule"}
    )
    del tables["schedule"]["policy"]
    rows = [
        (s.name, s.ra_deg, s.dec_deg, s.flux_jy, s.role, s.cadence_days, s.pointing_ok)
        for s in sources
    ]
    return hashlib.sha256(json.dumps([ALGORITHM, tables, rows]).encode()).hexdigest()[:24]


def _read(path: Path, sources: Sequence[Source]) -> Plan:
    """The archive's checksums catch damage."""
    with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
        rows, unplanned = json.loads(archive["regions"].tobytes())
        entries, orders = archive["entries"], archive["orders"]
    regions = tuple(Region(name, tuple(members), tuple(rest)) for name, members, rest in rows)
    if entries.dtype != ENTRY or entries.shape != (len(regions), MINUTES):
        raise ValueError("the timetables do not match the regions")
    edges = np.cumsum([len(region.stops) for region in regions], dtype=int)
    by_region = tuple(np.hsplit(orders, edges)[:-1])
    return Plan(tuple(sources), regions, dict(unplanned), entries, by_region)


def _write(path: Path, plan: Plan) -> None:
    text = json.dumps([[astuple(region) for region in plan.regions], list(plan.unplanned.items())])
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix="planning-", dir=path.parent) as scratch:
        draft = Path(scratch, path.name)
        np.savez_compressed(
            draft,
            regions=np.frombuffer(text.encode(), np.uint8),
            entries=plan.entries,
            orders=np.hstack(plan.orders or [np.zeros((0, 0), np.uint8)]),
        )
        draft.replace(path)


def _prune(directory: Path, in_use: Path) -> None:
    """Keep the plans most recently used."""
    if in_use.exists():
        in_use.touch()
    others = set(directory.glob("plan-*.npz")) - {in_use}
    for path in sorted(others, key=lambda path: -path.stat().st_mtime)[KEPT_PLANS - 1 :]:
        path.unlink()
