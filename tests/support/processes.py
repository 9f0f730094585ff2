"""The product's commands as real processes, each with its output in a file."""

import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Self, TypeVar
from unittest.mock import patch

from dispatcher.bus import client
from dispatcher.protocol import order_parsing

T = TypeVar("T")

DISPATCHER = (sys.executable, "-m", "dispatcher")
PATIENCE_S = 240  # generous, since only a failing test waits it out

_INHERITED_ELSEWHERE = (
    "CREDENTIALS_DIRECTORY",
    "DISPATCHER_CONFIG",
    "JOURNAL_STREAM",
    "NOTIFY_SOCKET",
    "WATCHDOG_PID",
    "WATCHDOG_USEC",
)


def _environment(extra: Mapping[str, str] | None = None) -> dict[str, str]:
    """Ours, without what would tie a child to the service manager that runs the tests."""
    kept = {name: value for name, value in os.environ.items() if name not in _INHERITED_ELSEWHERE}
    return kept | dict(extra or {})


def dispatcher(*arguments: object) -> subprocess.CompletedProcess[str]:
    """Run a command to its end."""
    command = [*DISPATCHER, *map(str, arguments)]
    return subprocess.run(
        command, capture_output=True, text=True, env=_environment(), timeout=PATIENCE_S, check=False
    )


@contextmanager
def patient_clients() -> Iterator[None]:
    """Commands that run in this process wait for a reply, however busy the machine is."""
    with (
        patch.object(client, "_SILENCE_S", PATIENCE_S),
        patch.object(order_parsing, "patience_s", lambda _: PATIENCE_S),
    ):
        yield


def wait_for(
    condition: Callable[[], T], what: str | Callable[[], str], timeout_s: float = PATIENCE_S
) -> T:
    """Whatever the condition returns, once that is true."""
    deadline = time.monotonic() + timeout_s
    while not (found := condition()):
        assert time.monotonic() < deadline, (
            f"gave up waiting for {what() if callable(what) else what}"
        )
        time.sleep(0.03)
    return found


class Process:
    """A command in the background. As a context manager, it is killed on leaving."""

    def __init__(
        self,
        output: Path,
        *arguments: object,
        program: Sequence[str] = DISPATCHER,
        env: Mapping[str, str] | None = None,
    ) -> None:
        self._output = output
        self._offset = output.stat().st_size if output.exists() else 0
        with output.open("ab") as file:
            self._process = subprocess.Popen(
                [*program, *map(str, arguments)],
                stdin=subprocess.DEVNULL,
                stdout=file,
                stderr=file,
                env=_environment(env),
            )
        self.pid = self._process.pid

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.kill()

    @property
    def output(self) -> str:
        return self._output.read_bytes()[self._offset :].decode(errors="replace")

    @property
    def is_running(self) -> bool:
        return self._process.poll() is None

    def wait_to_say(self, text: str) -> None:
        wait_for(lambda: text in self.output or not self.is_running, repr(text))
        assert text in self.output, self.output

    def wait(self) -> int:
        return self._process.wait(PATIENCE_S)

    def terminate(self) -> int:
        """Send SIGTERM, and return the exit status."""
        self._process.terminate()
        return self.wait()

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()

    def freeze(self) -> None:
        self._process.send_signal(signal.SIGSTOP)

    def thaw(self) -> None:
        self._process.send_signal(signal.SIGCONT)
