"""Settings from a TOML file, with the command line's overrides on top."""

import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from dispatcher.errors import InputError
from dispatcher.settings.model import Settings


def load_settings(
    path: Path | None = None, overrides: Mapping[str, object] | None = None
) -> Settings:
    """Read and validate settings.

    ``overrides`` maps dotted keys, such as ``"bus.port"``, to values; ``None`` overrides nothing.
    """
    tables: dict[str, Any] = tomllib.loads(path.read_text()) if path else {}
    for dotted, value in (overrides or {}).items():
        if value is not None:
            table, key = dotted.split(".")
            tables.setdefault(table, {})[key] = value
    try:
        return Settings.model_validate(tables)
    except ValidationError as error:
        raise InputError(str(error)) from None
