import re

from tests.support.processes import dispatcher
from tests.support.skies import BUSY, write_list


def test_the_demo_observes_stops_for_wind_and_recovers(tmp_path):
    flags = "--catalog", write_list(tmp_path / "list.csv", BUSY), "--state-dir", tmp_path / "state"
    done = dispatcher("demo", *flags, "--speed", 600, "--hours", 3.5)
    assert done.returncode == 0, done.stderr
    story = (
        r"Console: http://127\.0\.0\.1:.*weather\.stop.*weather\.resume.*scan\.done.*daemon\.stop"
    )
    assert re.search(story, done.stderr, re.S), done.stderr
    assert ",flux," in dispatcher("history", "--state-dir", tmp_path / "state").stdout
