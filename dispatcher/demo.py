"""`dispatcher demo`: a broker, a simulated dish, the daemon and its console, in one process."""

import asyncio
import secrets
import sys
import tempfile
import time
from contextlib import ExitStack, suppress
from itertools import count, takewhile
from pathlib import Path

from dispatcher.bus.embedded import embedded_broker
from dispatcher.console.server import serving
from dispatcher.controller.serving import until_signalled
from dispatcher.controller.simulator import run_simulator
from dispatcher.daemon import logs
from dispatcher.daemon.loading import Files
from dispatcher.daemon.service import Service
from dispatcher.errors import InputError
from dispatcher.readers.settings_file import load_settings
from dispatcher.readers.source_lists.synthetic import write_synthetic
from dispatcher.readers.wind import WindReading
from dispatcher.settings import Settings
from dispatcher.store.archive import Archive, NoHistoryError
from dispatcher.units import DAY, HOUR, MINUTE

_SKY_SEED = 1
_GALE_AFTER_S, _GALE_EVERY_S, _GALE_LASTS_S = 50 * MINUTE, 31 * HOUR, 61 * MINUTE
_GALE_MPS, _BREEZE_MPS = 12.5, 3.0


def run_demo(
    catalog: Path | None, speed: float, hours: float | None, state_dir: Path | None
) -> None:
    logs.configure()
    with ExitStack() as stack:
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="dispatcher-")))
        state_dir = state_dir or scratch
        start = _start_time(state_dir)
        if catalog is None:
            _say("The sky is synthetic: 1,700 made-up sources, and the seven real calibrators.")
            state_dir.mkdir(parents=True, exist_ok=True)
            write_synthetic(catalog := state_dir / "synthetic.csv", _SKY_SEED)
        flags = {"catalog.path": catalog, "state.directory": state_dir, "console.port": 0}
        files = Files.read(lambda: load_settings(None, flags))
        _say("Planning regions and tours; the first time, this includes compiling…")
        files.plan()  # now, so that the simulated clock does not run on meanwhile
        asyncio.run(until_signalled(_show(flags, start, speed, hours)))


async def _show(flags: dict[str, object], start: float, speed: float, hours: float | None) -> None:
    async with embedded_broker() as port:
        settings: Settings = load_settings(None, flags | {"bus.port": port})
        service = Service(lambda: settings, simulated_time=True)
        async with serving(settings, secrets.token_urlsafe(16)) as address:
            _say(f"Console: {address}")
            _say(f"Ask it:  dispatcher status --broker 127.0.0.1:{port}")
            _say(f"Time runs {speed:g} times as fast, and a gale is on its way. Ctrl-C stops.")
            dish = asyncio.create_task(run_simulator(settings, start, speed, _wind(start), None))
            try:
                with suppress(TimeoutError):
                    async with asyncio.timeout(hours and hours * HOUR / speed):
                        await service.run()
            finally:
                dish.cancel()
                await asyncio.wait([dish])


def _start_time(state_dir: Path) -> float:
    """Now, or where an earlier demo in the same directory left off."""
    try:
        with Archive(state_dir) as archive:
            if archive.past().memory.simulated is False:
                raise InputError(f"{state_dir} holds a real dish's history; use another directory")
            return max([time.time(), *(event.time + HOUR for _, event in archive.events(limit=1))])
    except NoHistoryError:
        return time.time()


def _wind(start: float) -> list[WindReading]:
    gales = takewhile(lambda t: t < start + 365 * DAY, count(start + _GALE_AFTER_S, _GALE_EVERY_S))
    readings = [WindReading(start, _BREEZE_MPS, None)]
    for onset in gales:
        readings.append(WindReading(onset, _GALE_MPS, None))
        readings.append(WindReading(onset + _GALE_LASTS_S, _BREEZE_MPS, None))
    return readings


def _say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)
