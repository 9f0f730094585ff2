import json
import os
import subprocess
import sys

SCRIPT = r"""
import logging, warnings
from dispatcher.protocol.event_kinds import Kind
from dispatcher.core.log import event
from dispatcher.daemon import logs

logs.configure()
logs.write(event(Kind.SCAN_DONE, 0, "100%s done\n<3>forged \x1b[2J", "3C48", scan="flux"))
logs.write(event(Kind.BUS_DOWN, 0, "down"))
logging.getLogger("library").warning("odd %d", 1)
warnings.warn("stale")
"""


def lines(tmp_path, is_journal):
    with (tmp_path / "log").open("w") as file:
        stream = os.fstat(file.fileno())
        journal = {"JOURNAL_STREAM": f"{stream.st_dev}:{stream.st_ino if is_journal else 0}"}
        subprocess.run(
            [sys.executable, "-c", SCRIPT], stderr=file, env=os.environ | journal, check=True
        )
    return (tmp_path / "log").read_text().splitlines()


def test_journald_gets_one_json_line_an_event_with_its_priority(tmp_path):
    written = lines(tmp_path, is_journal=True)
    assert [line[:3] for line in written] == ["<6>", "<3>", "<4>", "<4>"]
    assert json.loads(written[0][3:]) == {
        "time": "1970-01-01T00:00:00.000Z",
        "level": "info",
        "kind": "scan.done",
        "source": "3C48",
        "message": "100%s done\n<3>forged \x1b[2J",
        "data": {"scan": "flux"},
    }


def test_people_get_one_readable_line_an_event_with_no_control_characters(tmp_path):
    written = lines(tmp_path, is_journal=False)
    assert len(written) == 4
    assert written[0].split()[:4] == ["1970-01-01T00:00:00Z", "info", "scan.done", "100%s"]
    assert all(line.isprintable() for line in written)
