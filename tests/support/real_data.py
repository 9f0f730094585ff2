"""The observatory's own lists and the outside referee, which only some machines have."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(os.environ.get("DISPATCHER_REAL_DATA") or Path(__file__).parents[3] / "shared")
DATA = ROOT / "data"

needs_real_data = pytest.mark.skipif(not DATA.is_dir(), reason="the real data are not here")


def referee(log, catalog, start, *options):
    """The referee's figures for a scan log, violations included."""
    command = [sys.executable, ROOT / "referee.py", log, "--catalog", catalog, "--start", start]
    done = subprocess.run([*command, *options], capture_output=True, text=True, check=False)
    assert done.stdout, done.stderr
    return json.loads(done.stdout)
