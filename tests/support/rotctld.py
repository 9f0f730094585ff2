"""Hamlib's real rotctld on loopback, with its dummy rotator: 6° a second, parked at 0°, 0°."""

import shutil
import socket

import pytest

from tests.support.processes import Process, wait_for


class DummyRotator:
    """``with DummyRotator(tmp_path) as rotator`` starts one. Its port stays reserved throughout."""

    def __init__(self, directory):
        if shutil.which("rotctld") is None:
            pytest.skip("rotctld is not installed")
        self._log = directory / "rotctld.log"
        self._reservation = socket.socket()
        self._reservation.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        self._reservation.bind(("127.0.0.1", 0))
        self.port = self._reservation.getsockname()[1]
        self.address = f"127.0.0.1:{self.port}"

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.process.kill()
        self._reservation.close()

    def start(self):
        flags = "-m", 1, "-T", "127.0.0.1", "-t", self.port
        self.process = Process(self._log, *flags, program=["rotctld"])
        wait_for(self._listens, lambda: self.process.output)

    def position(self):
        with (
            socket.create_connection(("127.0.0.1", self.port)) as client,
            client.makefile() as file,
        ):
            client.sendall(b"p\n")
            return float(file.readline()), float(file.readline())

    def _listens(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0
