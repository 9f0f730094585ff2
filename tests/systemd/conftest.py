import shutil
import subprocess

import pytest

from tests.systemd import head_start
from tests.systemd.guest import PATIENCE_S, Guest, image
from tests.systemd.head_start import ROOT


@pytest.fixture(scope="module")
def guest(tmp_path_factory):
    """A new machine, whose /srv is like a clone after `make wheels`."""
    directory = tmp_path_factory.mktemp("guest")
    srv, disk = directory / "srv", directory / "srv.disk"
    for name in ("config", "systemd", "wheels"):
        shutil.copytree(ROOT / name, srv / name)
    for name in ("Makefile", "requirements.lock"):
        shutil.copy(ROOT / name, srv)
    head_start.prepare(srv, ROOT / "config/sites/southern-rotator.toml")
    subprocess.run(["/sbin/mke2fs", "-q", "-t", "ext4", "-d", srv, disk, "2G"], check=True)
    shutil.rmtree(srv)
    guest = Guest(image(), disk, directory)
    try:
        assert guest.comes_up(PATIENCE_S), guest.console.read_text()
        guest.run("echo /dev/vdb /srv ext4 defaults >> /etc/fstab; mount /srv")
        guest.run(head_start.PUT_IN_PLACE)
        yield guest
    finally:
        guest.close()
        disk.unlink()
