"""The JSON Schemas. `python -m dispatcher.protocol.schemas docs/schemas` writes them."""

import json
import sys
from pathlib import Path
from typing import Any

from pydantic.json_schema import GenerateJsonSchema

from dispatcher.protocol.base import Message
from dispatcher.protocol.topics import NAMES
from dispatcher.protocol.wire import VERSION


class _Generator(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False  # a title would only repeat the field's name


def schema(kind: type[Message]) -> dict[str, Any]:
    """The schema of a whole payload: the message, and the version that `wire` adds to it."""
    body = kind.model_json_schema(schema_generator=_Generator)
    return {
        "$schema": _Generator.schema_dialect,
        **body,
        "properties": {"version": {"const": VERSION, "type": "integer"}, **body["properties"]},
        "required": ["version", *body["required"]],
    }


def write_schemas(directory: Path) -> None:
    directory.mkdir(parents=True, exist_ok=True)
    for kind, name in NAMES.items():
        text = json.dumps(schema(kind), indent=2, ensure_ascii=False)
        (directory / f"{name}.json").write_text(text + "\n", encoding="utf-8")


if __name__ == "__main__":
    write_schemas(Path(sys.argv[1]))
