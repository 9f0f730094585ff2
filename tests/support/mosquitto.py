"""A real mosquitto on loopback, which a test may kill, freeze and restart."""

import getpass
import os
import shutil
import signal
import socket
import subprocess
import time
from pathlib import Path
from typing import Self

import pytest

from dispatcher.settings.service import BusSettings

PROGRAM = shutil.which("mosquitto", path=f"{os.environ.get('PATH', '')}:/usr/sbin:/usr/local/sbin")

needs_mosquitto = pytest.mark.skipif(PROGRAM is None, reason="mosquitto is not installed")

OPEN_CONFIG = "listener {port} 127.0.0.1\nallow_anonymous true\nset_tcp_nodelay true\n"


class Mosquitto:
    """``with Mosquitto(tmp_path) as broker`` starts one, and kills it afterwards.

    In ``config``, ``{port}`` stands for the port. That stays reserved while the broker is down,
    so that no other test can be given it.
    """

    def __init__(self, directory: Path, config: str = OPEN_CONFIG) -> None:
        if PROGRAM is None:
            pytest.skip("mosquitto is not installed")
        self._reservation = socket.socket()
        self._reservation.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        self._reservation.bind(("127.0.0.1", 0))
        self.port = self._reservation.getsockname()[1]
        self.address = f"127.0.0.1:{self.port}"
        self.bus = BusSettings(port=self.port)
        self.log = Path(directory, f"mosquitto-{self.port}.log")
        self._config = self.log.with_suffix(".conf")
        # As root it would become the user `mosquitto`, who cannot read a test's files.
        user = f"user {getpass.getuser()}\n" if os.geteuid() == 0 else ""
        self._config.write_text(user + config.replace("{port}", str(self.port)))
        self._process: subprocess.Popen[bytes] | None = None

    def __enter__(self) -> Self:
        return self.start()

    def __exit__(self, *_: object) -> None:
        self.close()

    def start(self) -> Self:
        with self.log.open("ab") as log:
            self._process = subprocess.Popen(
                [str(PROGRAM), "-c", self._config], stdout=log, stderr=log
            )
        deadline = time.monotonic() + 30
        while self._process.poll() is None and time.monotonic() < deadline:
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", self.port)) == 0:
                    return self
            time.sleep(0.01)
        self.kill()
        raise RuntimeError(f"mosquitto did not start:\n{self.log.read_text()}")

    def kill(self) -> None:
        if self._process:
            self._process.kill()
            self._process.wait()

    def restart(self) -> None:
        self.kill()
        self.start()

    def freeze(self) -> None:
        assert self._process
        self._process.send_signal(signal.SIGSTOP)

    def thaw(self) -> None:
        assert self._process
        self._process.send_signal(signal.SIGCONT)

    def publish(self, name: str, *payloads: bytes, retain: bool = False) -> None:
        """Put any bytes on a topic, as fast as the broker takes them."""
        topic = f"{self.bus.prefix}/{name}".encode()
        with socket.create_connection(("127.0.0.1", self.port)) as client:
            client.sendall(_packet(0x10, b"\x00\x04MQTT\x04\x02\x00\x00\x00\x00"))
            assert client.recv(4) == b"\x20\x02\x00\x00", "the broker refused the connection"
            heading = len(topic).to_bytes(2) + topic
            client.sendall(b"".join(_packet(0x30 | retain, heading + each) for each in payloads))
            client.sendall(_packet(0xE0, b""))
            client.recv(1)  # the broker hangs up once it has dealt with them all

    def close(self) -> None:
        self.kill()
        self._reservation.close()


def _packet(kind: int, body: bytes) -> bytes:
    """An MQTT packet, made by hand because no Python client is fast enough to flood another."""
    length, rest = bytearray(), len(body)
    while rest > 127:
        length.append(rest & 127 | 128)
        rest >>= 7
    return bytes([kind, *length, rest]) + body
