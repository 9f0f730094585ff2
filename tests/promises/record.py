"""Record a release's surfaces: ``python -m tests.promises.record DIRECTORY``.

`release_1_0` was recorded from release 1.0, and its `bridge.py.txt` is the example in that
release's manual. Never edit those files: record a later release beside them.
"""

import json
import sys
from getpass import getuser
from pathlib import Path
from socket import gethostname
from tempfile import TemporaryDirectory

from tests.promises import surfaces
from tests.promises.upgrade import upgrade


def _one_of_each(payloads):
    """A payload for each action, event kind, state, outcome and form of reply."""

    def sort(payload):
        asked = payload.get("order") or payload.get("question") or {}
        given = tuple(key for key, value in payload.items() if value)
        return asked.get("action"), payload.get("kind"), payload.get("state"), given

    return list({sort(payload): payload for payload in payloads}.values())


def record(directory):
    with TemporaryDirectory() as scratch:
        seen = upgrade(Path(scratch))
    messages = {topic: _one_of_each(each) for topic, each in sorted(seen.messages.items())}
    text = json.dumps(messages).replace(f"{getuser()}@{gethostname()}", "operator")
    messages = json.loads(text.replace(scratch, "/site"))
    found = {
        "commands": surfaces.commands(),
        "settings": surfaces.settings(),
        "event_kinds": surfaces.event_kinds(),
        "python_names": surfaces.python_names(),
        "schemas": surfaces.schemas(),
        "messages": messages,
        "routes": seen.routes,
        "metrics": seen.metrics,
        "scan_log": {"lines": seen.history[:7]},
    }
    for name, surface in found.items():
        lines = [f" {json.dumps(key)}: {json.dumps(value)}" for key, value in surface.items()]
        (directory / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    record(Path(sys.argv[1]))
