import json
import re
from pathlib import Path

import jsonschema

from dispatcher.protocol.schemas import schema, write_schemas
from dispatcher.protocol.topics import NAMES
from dispatcher.protocol.wire import decode

DOCS = Path(__file__).parents[2] / "docs"


def contents(directory):
    return {path.name: json.loads(path.read_bytes()) for path in directory.iterdir()}


def test_the_published_schemas_are_current(tmp_path):
    write_schemas(tmp_path)
    remedy = "run: python -m dispatcher.protocol.schemas docs/schemas"
    assert contents(DOCS / "schemas") == contents(tmp_path), remedy


def test_the_protocol_page_lists_every_topic_and_its_examples_are_valid():
    page = (DOCS / "reference/protocol.md").read_text(encoding="utf-8")
    examples = dict(re.findall(r"```json (\w+)\n(.*?)```", page, re.DOTALL))
    assert set(examples) == {"command", "abort", "ack", "result", "status", "request"}
    for kind, name in NAMES.items():
        assert f"(../schemas/{name}.json)" in page
        if name in examples:
            decode(kind, examples[name].encode())
            jsonschema.validate(json.loads(examples[name]), schema(kind))
