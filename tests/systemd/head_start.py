"""Work that would take an emulated processor half an hour, done beforehand at full speed.

The guest finds the libraries unpacked, as at an upgrade, and most of the machine code compiled.
"""

import os
import subprocess
import sys
from pathlib import Path

from numba.core.caching import UserProvidedCacheLocator as Locator

ROOT = Path(__file__).parents[2]
ENVIRONMENT = "/usr/local/lib/ovro-dispatcher"
CACHE = "/var/cache/dispatcher"

_LIBRARIES = f"lib/python3.{sys.version_info.minor}/site-packages"
_PORTABLE = {"NUMBA_CPU_NAME": "nehalem", "NUMBA_CPU_FEATURES": "+sse4.2"}

PUT_IN_PLACE = f"""
mkdir -p {ENVIRONMENT} {CACHE}
ln -s /srv/lib {ENVIRONMENT}/lib
cp -r --preserve=timestamps /srv/numba {CACHE}
echo DefaultEnvironment={" ".join(map("=".join, _PORTABLE.items()))} >> /etc/systemd/system.conf
systemctl daemon-reexec
"""


def prepare(srv: Path, site: Path) -> None:
    """Fill the folder that will be the guest's /srv."""
    wanted = ["pip", "setuptools", "-r", "requirements.lock", "--find-links", "wheels"]
    _python("pip", "install", "--quiet", "--target", srv / _LIBRARIES, *wanted)

    cache = srv / "numba"
    flags = ["--config", site, "--start", "2027-03-01", "--days", "0.1"]
    _python("dispatcher", "simulate", *flags, NUMBA_CACHE_DIR=str(cache), **_PORTABLE)
    # The smallest function is left for the daemon to compile, inside its unit's confinement.
    min(cache.rglob("*.nbc"), key=lambda path: path.stat().st_size).unlink()
    for here in ROOT.glob("dispatcher/**/__init__.py"):
        there = Path(ENVIRONMENT, _LIBRARIES, here.relative_to(ROOT))
        old, new = (cache / Locator.get_suitable_cache_subpath(path) for path in (here, there))
        if old.exists():
            old.rename(new)


def _python(*arguments: object, **environment: str) -> None:
    command = [sys.executable, "-m", *map(str, arguments)]
    subprocess.run(command, cwd=ROOT, env=os.environ | environment, check=True)
