"""Settings from a TOML file, with the command line's overrides on top."""

import os
import re
import tomllib
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic.fields import FieldInfo
from pydantic_core import ErrorDetails

from dispatcher.errors import InputError
from dispatcher.readers.files import Limits, decode, read_bytes
from dispatcher.readers.findings import reading
from dispatcher.settings.model import Settings
from dispatcher.text.names import did_you_mean, similar_words
from dispatcher.text.plain import printable, quoted

Model = TypeVar("Model", bound=BaseModel)

_LIMITS = Limits(megabytes=1, rows=0, cells=0)

# What a line that is not TOML usually has wrong. The line is not shown: it may hold a password.
_ADVICE = {
    "[“”\u2018’„]": "use straight quotes",
    "[−–—]": "use a plain - for a minus sign",
    r'=\s*"[^"]*\\': "put a path with backslashes in single quotes",
    r"=\s*[+-]?\d+,\d+\s*(#|$)": "use a decimal point",
    r"=\s*(?i:true|false|yes|no|on|off)\s*(#|$)": "write true or false, in lower case",
    r"=\s*[+-]?[\d.]+\s*[a-zA-Z°]": "give the number alone, as its unit is in the key",
    r"=\s*([a-zA-Z/~.]|\d+\.\d+\.)": "put text in quotes",
    r"^\s*\w+\s*:": "write key = value",
    r"^\s*(;|//)": "start a comment with #",
}


def load_settings(
    path: Path | None = None, overrides: Mapping[str, object] | None = None
) -> Settings:
    """The dispatcher's own settings, as `load_toml` reads them."""
    role = (overrides or {}).get("bus.username")
    return load_toml(path, Settings, overrides, prepare=partial(_find_password, role=role))


def load_toml(
    path: Path | None,
    model: type[Model],
    overrides: Mapping[str, object] | None = None,
    *,
    prepare: Callable[[dict[str, Any], Path], None] | None = None,
) -> Model:
    """Read and validate a file whose tables are the fields of ``model``.

    A relative path in the file is relative to that file. ``overrides`` maps dotted keys, such as
    ``"bus.port"``, to values; ``None`` overrides nothing. ``prepare`` is given the file's tables
    and its directory, and may fill in what the file leaves out.
    """
    given = {key: value for key, value in (overrides or {}).items() if value is not None}
    tables: dict[str, Any] = {}
    if path is not None:
        with reading(path) as findings:
            # Pasted from a web page, a file has no-break spaces that look like any other.
            text = decode(read_bytes(path, _LIMITS), findings).replace("\u00a0", " ")
            tables = _parsed(text)
            _anchor_paths(model, tables, path.absolute().parent)
            if prepare:
                prepare(tables, path.absolute().parent)
            for key, fault in _faults(model, _with(tables, given)):
                if key not in given:
                    findings.problem(fault, _line_of(key, text))
        findings.log_notes(path)
    merged = _with(tables, given)
    if faults := [fault for _, fault in _faults(model, merged)]:
        raise InputError("; ".join(faults))
    return model.model_validate(merged)


def setting_fields(model: type[BaseModel] = Settings) -> dict[str, FieldInfo]:
    """Every setting in the model's tables, by its dotted key."""
    return {
        f"{table}.{key}": field
        for table, holder in model.model_fields.items()
        for section in _types(holder)
        for key, field in getattr(section, "model_fields", {}).items()
    }


def _types(field: FieldInfo) -> tuple[Any, ...]:
    return get_args(field.annotation) or (field.annotation,)


def _with(tables: dict[str, Any], given: Mapping[str, object]) -> dict[str, Any]:
    merged = dict(tables)
    for dotted, value in given.items():
        table, key = dotted.split(".")
        if isinstance(section := merged.get(table, {}), dict):
            merged[table] = {**section, key: value}
    return merged


def _parsed(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError("it is nested too deeply to be settings") from None
    except ValueError as error:
        where = re.search(r"line (\d+)", str(error))
        line = text.split("\n")[int(where[1]) - 1 if where else -1]
        advice = next((f"; {fix}" for sign, fix in _ADVICE.items() if re.search(sign, line)), "")
        if re.search("overwrite|twice", str(error)):
            advice = "; give each key and each table once"
        raise InputError(f"it is not valid TOML: {error}{advice}") from None


def _values(
    model: type[BaseModel], tables: dict[str, Any]
) -> Iterator[tuple[str, dict[str, Any], str, tuple[Any, ...]]]:
    """Each known setting that is given: its dotted key, its table, its key and its types."""
    for dotted, field in setting_fields(model).items():
        table, key = dotted.split(".")
        if isinstance(section := tables.get(table), dict) and key in section:
            yield dotted, section, key, _types(field)


def _anchor_paths(model: type[BaseModel], tables: dict[str, Any], directory: Path) -> None:
    for dotted, section, key, types in _values(model, tables):
        if Path in types and isinstance(section[key], str):
            if not section[key].strip() or "\0" in section[key]:
                raise InputError(f"{dotted} is not a path; to leave it unset, remove the line")
            try:
                section[key] = directory / Path(section[key]).expanduser()
            except RuntimeError:
                raise InputError(f"{dotted} starts with ~, but there is no such home") from None


def _find_password(tables: dict[str, Any], directory: Path, role: object) -> None:
    """systemd hands a service its secret. Whoever can read that file gets it on a terminal too."""
    bus = tables.setdefault("bus", {})
    if isinstance(bus, dict) and role not in (None, bus.get("username")):
        bus["username"] = role
        bus.pop("password_file", None)  # it is another user's
    if isinstance(bus, dict) and re.fullmatch(r"\w[\w.-]*", str(bus.get("username", ""))):
        secret = directory / "secrets" / str(bus["username"])
        if os.access(secret, os.R_OK):
            bus.setdefault("password_file", secret)


def _faults(model: type[BaseModel], tables: dict[str, Any]) -> Iterator[tuple[str, str]]:
    """Each fault, with the dotted key that has it."""
    for dotted, section, key, types in _values(model, tables):
        # pydantic would take true for 1, and so for a limit of one degree.
        if isinstance(section[key], bool) and {int, float} & set(types):
            yield dotted, f"{dotted} should be a number, not true or false"
    try:
        model.model_validate(tables)
    except ValidationError as error:
        for fault in error.errors():
            yield ".".join(map(str, fault["loc"][:2])), printable(_worded(model, fault))


def _worded(model: type[BaseModel], fault: ErrorDetails) -> str:
    key = "".join(f"[{p + 1}]" if isinstance(p, int) else f".{p}" for p in fault["loc"])[1:]
    if fault["type"] == "extra_forbidden":
        return f"{key} is not a setting{_meant(model, key, isinstance(fault['input'], dict))}"
    if fault["type"] == "missing":
        return f"{key} is missing"
    if fault["type"] == "value_error":
        where = f"{key}: " if "." in key else f"under [{key}], " * bool(key)
        return where + fault["msg"].removeprefix("Value error, ")
    if fault["type"] == "model_type":
        return f"{key} should be a table of keys and values"
    value = fault["input"]
    wanted = re.sub(r"^\w+ (?=should)|, unable to.*|valid ", "", fault["msg"])
    wanted = wanted.replace("tuple", "list")
    return f"{key} {wanted}, not {quoted(value) if isinstance(value, str) else str(value)[:60]}"


def _meant(model: type[BaseModel], dotted: str, is_table: bool) -> str:
    if is_table and "." not in dotted:
        return did_you_mean(dotted, model.model_fields)
    table, _, key = dotted.rpartition(".")
    known = [name.split(".") for name in setting_fields(model)]
    # The right key under the wrong table, or else the nearest, preferably under this table.
    for options in (
        [(t, k) for t, k in known if k == key.lower()],
        [(t, k) for t, k in known if t == table],
        [(t, k) for t, k in known],
    ):
        if likely := similar_words(key, (k for _, k in options)):
            owner = min((t for t, k in options if k == likely[0]), key=lambda t: t != table)
            return f"; did you mean {likely[0]}{'' if owner == table else f' under [{owner}]'}?"
    return ""


def _line_of(dotted: str, text: str) -> int:
    """Where a key or a table is, or 0 if it is not written in the usual way."""
    table = ""
    for number, line in enumerate(text.split("\n"), 1):
        if heading := re.match(r"\s*\[+\s*([\w.-]+)\s*\]", line):
            table = heading[1]
            if table == dotted:
                return number
        key = re.match(r"\s*([\w.-]+)\s*=", line)
        if key and f"{table}.{key[1]}".lstrip(".") == dotted:
            return number
    return 0
