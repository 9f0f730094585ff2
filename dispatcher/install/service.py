"""The last step of `make install`, run by the environment that it has just filled.

Usage: python -m dispatcher.install.service DESTDIR PREFIX SYSCONFDIR
"""

import sys
from pathlib import Path

from dispatcher.errors import DispatcherError
from dispatcher.install import site_files

ENVIRONMENT = "lib/ovro-dispatcher"

# It finds the environment from its own place, so it runs from a staged tree too.
_LAUNCHER = f"""#!/bin/sh
exec "$(dirname "$(readlink -f "$0")")/../{ENVIRONMENT}/bin/python" -I -m dispatcher "$@"
"""


def install(destdir: str, prefix: Path, sysconfdir: Path) -> list[str]:
    """The launcher and the units are replaced, and settings never are. Returns what to say."""

    def staged(path: Path) -> Path:
        return Path(f"{destdir}{path}").absolute()

    command, directory = prefix / "bin/dispatcher", sysconfdir / "dispatcher"
    files = dict(site_files.systemd_files([str(command)], directory))
    replaced = {
        command: _LAUNCHER,
        prefix / "lib/sysusers.d/dispatcher.conf": files.pop(site_files.ACCOUNTS),
        **{prefix / "lib/systemd/system" / name: text for name, text in files.items()},
    }
    for path, text in replaced.items():
        staged(path).unlink(missing_ok=True)  # it may be a link into another install
        site_files.write_new(staged(path), text)
    staged(command).chmod(0o755)
    for name, text in site_files.settings_files():
        site_files.write_new(staged(directory / name), text)
    if destdir:
        _unstage(staged(prefix / ENVIRONMENT), prefix / ENVIRONMENT)
    return [
        f"Installed {staged(command)} and its units, with settings in {staged(directory)}.",
        *site_files.hidden_from_units(prefix, Path(sys.base_prefix)),
        "Nothing has been started: docs/how-to/deployment.md has the next steps.",
    ]


def _unstage(staged: Path, final: Path) -> None:
    """An environment's scripts name the place where it was made, rather than where it will be."""
    for path in (staged / "pyvenv.cfg", *(staged / "bin").iterdir()):
        if path.is_file() and not path.is_symlink():
            path.write_bytes(path.read_bytes().replace(bytes(staged.resolve()), bytes(final)))


if __name__ == "__main__":
    try:
        print(*install(sys.argv[1], *(Path(p).absolute() for p in sys.argv[2:4])), sep="\n")
    except (DispatcherError, OSError) as error:
        sys.exit(f"dispatcher: {error}")
