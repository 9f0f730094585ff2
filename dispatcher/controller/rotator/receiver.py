"""The site's own program, run once for each scan."""

import os
import re
import shutil
import signal
import subprocess
from collections.abc import Sequence
from contextlib import suppress

from dispatcher.errors import DispatcherError, InputError
from dispatcher.protocol.dish import Command
from dispatcher.settings.rotator import PLACEHOLDER
from dispatcher.text.iso import iso
from dispatcher.text.plain import quoted

GRACE_S = 5.0  # between SIGTERM and SIGKILL


class Receiver:
    """It has a process group of its own, so that whatever it starts ends with it."""

    def __init__(self, arguments: Sequence[str]) -> None:
        if arguments and shutil.which(arguments[0]) is None:
            raise InputError(f"rotator.receiver: there is no program {quoted(arguments[0])} to run")
        self._arguments = arguments
        self._process: subprocess.Popen[bytes] | None = None
        self._stopped_at: float | None = None

    def start(self, command: Command, now: float) -> None:
        if not self._arguments:
            return
        try:
            self._process = subprocess.Popen(
                _filled(self._arguments, command, now),
                stdin=subprocess.DEVNULL,
                start_new_session=True,
            )
        except (OSError, ValueError) as error:
            raise DispatcherError(f"the receiver could not be run: {error}") from None

    def exit_status(self) -> int | None:
        """`None` while it runs. A site with no program always has 0."""
        return self._process.poll() if self._process else 0

    def stop(self, now: float) -> None:
        """Ask it to end. `is_free` sees to it that it does."""
        if self._stopped_at is None and self.exit_status() is None:
            self._signal(signal.SIGTERM)
            self._stopped_at = now

    def is_free(self, now: float) -> bool:
        """Whether the last run has ended. One that outstays its `stop` is killed."""
        has_ended = self.exit_status() is not None
        if self._stopped_at is not None and (has_ended or abs(now - self._stopped_at) >= GRACE_S):
            self._signal(signal.SIGKILL)
            self._stopped_at = None
        return has_ended

    def close(self) -> None:
        """Wait for a run that was stopped."""
        if self._process and self._stopped_at is not None:
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(GRACE_S)
            self._signal(signal.SIGKILL)
            self._process.wait()

    def _signal(self, number: signal.Signals) -> None:
        if self._process:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, number)


def _filled(arguments: Sequence[str], command: Command, now: float) -> list[str]:
    """A source's name is any text, and must not be taken for an option or for a directory."""
    values = command.model_dump() | {
        "source": re.sub(r"^[-.]|[/\x00]", "_", command.source),
        "start_utc": iso(now),
    }
    return [PLACEHOLDER.sub(lambda found: str(values[found[1]]), each) for each in arguments]
