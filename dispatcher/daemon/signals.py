"""Signals that come before the event loop can take them. This imports nothing slow."""

import signal
import sys


def exit_on_signals() -> None:
    """Nothing is held yet, so a stop is clean, and a reload has nothing to add."""
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: sys.exit(0))
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
