"""The product's public surfaces as plain data, and what one release has lost of another's."""

import inspect
import json
from pathlib import Path

import typer.main

from dispatcher import api
from dispatcher.sky.mount import Mount
from tests.promises.internals import EVENT_LEVELS, MESSAGES, app, schema

RELEASE = Path(__file__).parent / "release_1_0"


def promised(surface):
    return json.loads((RELEASE / f"{surface}.json").read_text(encoding="utf-8"))


def broken(promise, today, where=""):
    """Each part of ``promise`` that ``today`` lacks or has changed. A mapping may gain keys."""
    if isinstance(promise, dict) and isinstance(today, dict):
        for key, value in promise.items():
            if key in today:
                yield from broken(value, today[key], f"{where}/{key}")
            else:
                yield f"{where}/{key} is gone"
    elif isinstance(promise, list) and isinstance(today, list) and len(promise) == len(today):
        for index, pair in enumerate(zip(promise, today, strict=True)):
            yield from broken(*pair, f"{where}/{index}")
    elif promise != today:
        yield f"{where} was {promise!r} and is {today!r}"


def shape(value):
    """The keys and types of a JSON value. The items of a list are merged, and nulls left out."""
    if isinstance(value, dict):
        return {key: shape(each) for key, each in value.items() if each is not None}
    if isinstance(value, list):
        rows = [shape(each) for each in value if isinstance(each, dict)]
        return {"[]": {key: each for row in rows for key, each in row.items()}} if rows else {}
    return {bool: "boolean", str: "text"}.get(type(value), "number")


def commands():
    program = typer.main.get_command(app)
    return {"": _usage(program)} | {name: _usage(each) for name, each in program.commands.items()}


def _usage(command):
    usage, position = {"required": []}, 0
    for parameter in command.params:
        if parameter.param_type_name == "argument":
            position += 1
            names = [f"argument {position}"]
        else:
            names = parameter.opts
        for name in names:
            usage[name] = {
                "is_flag": getattr(parameter, "is_flag", False),
                "takes": parameter.nargs,
            }
        if parameter.required:
            usage["required"].append(names[0])
    return usage


def settings():
    return api.load_settings(None).model_dump(mode="json")


def event_kinds():
    return EVENT_LEVELS


def schemas():
    return {name: schema(kind) for name, kind in MESSAGES.items()}


def python_names():
    """Each public callable's parameters, and whether each must be given."""
    found = {name: getattr(api, name) for name in api.__all__} | {"Mount": Mount}
    found |= {f"Bridge.{name}": getattr(api.Bridge, name) for name in ("start", "stop", "look")}
    found |= {f"Mount.{name}": getattr(Mount, name) for name in ("approach", "position")}
    del found["DispatcherError"]  # it has no signature of its own
    return {name: _parameters(each) for name, each in found.items()}


def _parameters(function):
    return {
        each.name: {
            "position": None if each.kind is each.KEYWORD_ONLY else position,
            "required": each.default is each.empty,
        }
        for position, each in enumerate(inspect.signature(function).parameters.values())
    }
