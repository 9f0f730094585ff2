"""`make test-floors` runs these on the oldest libraries that pyproject.toml allows."""

import importlib
import tomllib
from importlib.metadata import version
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from typer.testing import CliRunner

from dispatcher.cli.app import app

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
NEEDS = [*map(Requirement, PROJECT["dependencies"] + PROJECT["optional-dependencies"]["alerts"])]


def test_every_module_imports():
    """Commands import what they need late, so that starting one proves little."""
    for path in (ROOT / "dispatcher").rglob("*.py"):
        if path.stem != "__main__":
            name = ".".join(path.relative_to(ROOT).with_suffix("").parts)
            assert importlib.import_module(name.removesuffix(".__init__")).__file__ == str(path)


def test_the_command_line_starts():
    done = CliRunner().invoke(app, ["simulate", "--help"])
    assert (done.exit_code, "--catalog" in done.output) == (0, True), done.exception


def test_each_library_has_a_floor_and_is_installed_within_its_range():
    for need in NEEDS:
        assert ">=" in str(need.specifier), need
        assert version(need.name) in need.specifier, need


@pytest.mark.parametrize("lock", ["requirements.lock", "requirements-dev.lock"])
def test_the_locks_pin_each_library_within_its_range(lock):
    pins = [*map(Requirement, (ROOT / lock).read_text().splitlines())]
    for need in NEEDS:
        pinned = [
            str(pin.specifier)[2:] for pin in pins if pin.name == canonicalize_name(need.name)
        ]
        assert pinned, need
        assert all(pin in need.specifier for pin in pinned), need
