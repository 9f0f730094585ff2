import re

from tests.support.processes import Process, dispatcher, wait_for
from tests.support.records import run
from tests.support.skies import BUSY, write_list

STORY = r"Console: http://127\.0\.0\.1:.*weather\.stop.*weather\.resume.*scan\.done +Flux"


def test_the_demo_observes_stops_for_wind_and_recovers(tmp_path):
    state = "--state-dir", tmp_path / "state"
    flags = "--catalog", write_list(tmp_path / "list.csv", BUSY), *state, "--speed", 1500
    with Process(tmp_path / "demo.log", "demo", *flags) as demo:
        demo.wait_to_say("Console: ")
        wait_for(lambda: re.search(STORY, demo.output, re.S), lambda: demo.output)
        assert demo.terminate() == 0
        assert "daemon.stop" in demo.output
    assert ",flux," in run("history", *state)

    timed = dispatcher("demo", *flags, "--hours", 0.1)
    assert timed.returncode == 0, timed.stderr
