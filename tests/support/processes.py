"""The product's commands as real processes, each with its output in a file."""

import os
import signal
import subprocess
import sys
import time

DISPATCHER = (sys.executable, "-m", "dispatcher")
PATIENCE_S = 90  # generous, since only a failing test waits it out

_INHERITED_ELSEWHERE = (
    "CREDENTIALS_DIRECTORY",
    "DISPATCHER_CONFIG",
    "JOURNAL_STREAM",
    "NOTIFY_SOCKET",
    "WATCHDOG_PID",
    "WATCHDOG_USEC",
)


def _environment(extra=None):
    """Ours, without what would tie a child to the service manager that runs the tests."""
    kept = {name: value for name, value in os.environ.items() if name not in _INHERITED_ELSEWHERE}
    return kept | (extra or {})


def dispatcher(*arguments):
    """Run a command to its end."""
    command = [*DISPATCHER, *map(str, arguments)]
    return subprocess.run(
        command, capture_output=True, text=True, env=_environment(), timeout=PATIENCE_S, check=False
    )


def wait_for(condition, what, timeout_s=PATIENCE_S):
    """Whatever the condition returns, once that is true."""
    deadline = time.monotonic() + timeout_s
    while not (found := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.03)
    return found


class Process:
    """A command in the background. As a context manager, it is killed on leaving."""

    def __init__(self, output, *arguments, program=DISPATCHER, env=None):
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

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()

    @property
    def output(self):
        return self._output.read_bytes()[self._offset :].decode(errors="replace")

    @property
    def is_running(self):
        return self._process.poll() is None

    def wait_to_say(self, text):
        wait_for(lambda: text in self.output or not self.is_running, repr(text))
        assert text in self.output, self.output

    def wait(self):
        return self._process.wait(PATIENCE_S)

    def terminate(self):
        """Send SIGTERM, and return the exit status."""
        self._process.terminate()
        return self.wait()

    def kill(self):
        self._process.kill()
        self._process.wait()

    def freeze(self):
        self._process.send_signal(signal.SIGSTOP)

    def thaw(self):
        self._process.send_signal(signal.SIGCONT)
