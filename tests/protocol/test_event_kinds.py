import re
from pathlib import Path

from dispatcher.protocol.event_kinds import Kind


def test_the_manual_lists_every_event_with_its_level():
    page = (Path(__file__).parents[2] / "docs/reference/events.md").read_text()
    alarms, others = page.split("## Alarms")[1].split("## Other events")
    listed = dict.fromkeys(re.findall(r"^\| `([a-z.]+)` ", alarms, re.M), "alarm")
    listed |= dict(re.findall(r"^\| `([a-z.]+)` \| (\w+) ", others, re.M))
    assert listed == {kind.label: kind.level for kind in Kind}
