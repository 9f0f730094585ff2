"""The files that a site keeps: settings, units, the broker's configuration and secrets."""

import os
import re
import secrets
import shlex
from collections.abc import Iterator, Sequence
from pathlib import Path

from dispatcher.errors import InputError

ACCOUNTS = "dispatcher.sysusers"

# Secrets that others issue. A unit cannot start without its file, so each begins as a blank.
_BLANK_SECRETS = {
    "notify-urls": "# Where `dispatcher notify` sends its messages: one URL on each line.\n",
    "gcn-secret": "",
}

# As the shipped units have them.
_COMMAND, _SETTINGS = "/usr/bin/env dispatcher", "/etc/dispatcher"
_HIDDEN_FROM_UNITS = ("/home", "/root", "/run/user", "/tmp", "/var/tmp")


def shipped(folder: str) -> Path:
    """``config`` or ``systemd``: inside the package in a wheel, and at the top of a checkout."""
    here = Path(__file__).parent
    return here / folder if (here / folder).is_dir() else here.parents[1] / folder


def settings_files() -> Iterator[tuple[str, str]]:
    """The name and content of each file for the settings directory, with new secrets."""
    config = shipped("config")
    for path in sorted(filter(Path.is_file, config.rglob("*"))):
        yield str(path.relative_to(config)), path.read_text(encoding="utf-8")
    roles = re.findall(r"(?m)^user (\w+)", (config / "mosquitto.acl").read_text(encoding="utf-8"))
    passwords = {name: f"{secrets.token_hex(24)}\n" for name in (*roles, "console-token")}
    for name, text in (passwords | _BLANK_SECRETS).items():
        yield f"secrets/{name}", text


def systemd_files(command: Sequence[str], directory: Path) -> Iterator[tuple[str, str]]:
    """The name and content of each, for this command and this settings directory."""
    if not re.fullmatch(r"[\w./+@,=-]+", str(directory)):
        raise InputError(f"a unit cannot name {directory}; use a path with no spaces or symbols")
    places = {_COMMAND: shlex.join(command).replace("%", "%%"), _SETTINGS: str(directory)}
    for path in sorted(shipped("systemd").iterdir()):
        text = path.read_text(encoding="utf-8")
        yield path.name, re.sub("|".join(places), lambda match: places[match[0]], text)


def write_new(path: Path, text: str) -> bool:
    """Whether it was written: a file that exists is the site's own, and is left alone."""
    path.parent.mkdir(parents=True, exist_ok=True)
    mode = 0o600 if path.parent.name == "secrets" else 0o644
    try:
        descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode)
    except FileExistsError:
        return False
    with os.fdopen(descriptor, "w", encoding="utf-8") as file:
        file.write(text)
    return True


def hidden_from_units(*paths: Path) -> list[str]:
    """A warning for each path that the units' sandbox would hide."""
    return [
        f"warning: the units cannot see {path}, since they are shut out of {place}"
        for path in paths
        for place in _HIDDEN_FROM_UNITS
        if path.resolve().is_relative_to(place)
    ]
