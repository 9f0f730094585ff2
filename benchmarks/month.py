"""A simulated month as a user runs it, planning included, against release 1.0 in the same run."""

import os
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

RELEASE_1_0 = "a74c45f"
DAYS = 30

_ROOT = Path(__file__).parents[1]


def measure(catalog: Path) -> list[tuple[str, float, str]]:
    """Release 1.0 is left out where this is no git checkout that has it."""
    what = "a simulated month, planning included"
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        month_s = _month_s(_ROOT, catalog, scratch / "numba")
        if not _export(RELEASE_1_0, scratch):
            return [(what, month_s, "s")]
        before_s = _month_s(scratch, catalog, scratch / "numba-1.0")
    return [
        (what, month_s, "s"),
        ("the same in release 1.0", before_s, "s"),
        ("a simulated month, against release 1.0", month_s / before_s, "times"),
    ]


def _export(commit: str, directory: Path) -> bool:
    command = ["git", "-C", str(_ROOT), "archive", commit, "dispatcher"]
    archive = subprocess.run(command, capture_output=True, check=False)
    if archive.returncode == 0:
        subprocess.run(["tar", "-x", "-C", str(directory)], input=archive.stdout, check=True)
    return archive.returncode == 0


def _month_s(tree: Path, catalog: Path, compiled: Path) -> float:
    """The processor time of the whole command. A short run beforehand does the compiling."""
    environment = os.environ | {"PYTHONPATH": str(tree), "NUMBA_CACHE_DIR": str(compiled)}
    command = [sys.executable, "-m", "dispatcher", "simulate", "--start", "2027-03-01"]
    command += ["--catalog", str(catalog.absolute())]

    def taken_s(days: float) -> float:
        before_s = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        arguments = [*command, "--days", str(days)]
        subprocess.run(arguments, cwd=tree, env=environment, capture_output=True, check=True)
        return float(sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before_s)

    taken_s(0.2)
    return taken_s(DAYS)
