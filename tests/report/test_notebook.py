import re
import subprocess
import sys
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pytest

from dispatcher import api
from tests.support.seat import SCANS, write_history
from tests.support.skies import C286, cluster, write_list

HOW_TO = Path(__file__).parents[2] / "docs" / "how-to" / "notebooks.md"


def test_the_how_to_runs_as_printed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_list(tmp_path / "sources.csv", (*cluster("S", 100, 20, 5), C286))
    write_history(tmp_path / "state")
    names = {}
    exec("".join(re.findall(r"```python\n(.*?)```", HOW_TO.read_text(), re.S)), names)
    assert names["sources"]["ra_deg"].unit == "deg"
    assert names["scans"].meta["on_time_by_cadence_days"] == {"1": 1.0, "3": 1.0}
    assert (
        list(names["measured"]["source"]).count("S0")
        >= 4
        > list(names["measured"]["source"]).count("S1")
    )
    assert names["history"]["start_utc"][0] == np.datetime64(round(SCANS[0].start), "s")
    assert len(names["good"]) == sum(scan.is_measurement for scan in SCANS)
    assert (
        api.read_history("state", until=datetime(2000, 1, 1, tzinfo=UTC)).colnames
        == names["history"].colnames
    )


def test_a_table_is_checked_as_a_file_would_be(tmp_path):
    sources = api.read_sources(write_list(tmp_path / "sources.csv", [C286]))
    sources["dec_deg"][0] = 91
    with pytest.raises(api.DispatcherError, match="91"):
        api.simulate(sources, "2027-03-01", 1)


def test_a_bridge_does_not_pay_for_the_notebook_functions():
    check = "import sys, dispatcher.api; assert 'numba' not in sys.modules"
    subprocess.run([sys.executable, "-c", check], check=True)
