"""A client of rotctld, in its extended protocol, where every reply ends with a return code."""

import asyncio
import math
import os
from typing import NamedTuple

from dispatcher.errors import DispatcherError
from dispatcher.settings.rotator import RotatorSettings
from dispatcher.sky.ephemeris import Position
from dispatcher.text.plain import quoted

_MOST_LINES = 64
_MOST_AZ_DEG = 1080
_HAMLIB_ERRORS = {
    "-1": "out of range",
    "-4": "not implemented",
    "-5": "the rotator does not answer",
    "-6": "input or output failed",
    "-8": "the rotator's reply made no sense",
    "-9": "the rotator rejected it",
    "-11": "this rotator cannot do that",
}


class RotatorError(DispatcherError):
    """rotctld cannot be reached, or cannot do what it is asked."""


class Travel(NamedTuple):
    """How far the rotator itself says that it can go."""

    az_min_deg: float
    az_max_deg: float
    el_min_deg: float
    el_max_deg: float


class Rotctld:
    """It connects when it needs to, and hangs up after any trouble."""

    def __init__(self, settings: RotatorSettings) -> None:
        self.address = f"{settings.host}:{settings.port}"
        self._settings = settings
        self._streams: tuple[asyncio.StreamReader, asyncio.StreamWriter] | None = None

    async def travel(self) -> Travel:
        reply = await self._ask("\\dump_state", "give its limits")
        names = "Minimum Azimuth", "Maximum Azimuth", "Minimum Elevation", "Maximum Elevation"
        return Travel(*(self._angle(reply, name, -math.inf, math.inf) for name in names))

    async def position(self) -> Position:
        reply = await self._ask("p", "read the position")
        return Position(
            self._angle(reply, "Azimuth", -720, _MOST_AZ_DEG),
            self._angle(reply, "Elevation", -90, 180),
        )

    async def go_to(self, goal: Position) -> None:
        """This returns at once. The rotator goes on until it is there, or is told to stop."""
        angles = f"{goal.az_deg:.3f} {goal.el_deg:.3f}"
        await self._ask(f"P {angles}", f"go to {angles}")

    async def stop(self) -> None:
        await self._ask("S", "stop")

    def hang_up(self) -> None:
        if self._streams:
            self._streams[1].close()
        self._streams = None

    async def _ask(self, request: str, purpose: str) -> dict[str, str]:
        try:
            async with asyncio.timeout(self._settings.timeout_s):
                code, reply = await self._exchange(request)
        except BaseException as error:
            self.hang_up()  # a late reply would be taken for the next request's
            if isinstance(error, OSError | EOFError | ValueError):
                raise RotatorError(f"rotctld at {self.address} {_in_words(error)}") from None
            raise
        if code != "0":
            why = _HAMLIB_ERRORS.get(code, f"Hamlib error {quoted(code)}")
            raise RotatorError(f"rotctld at {self.address} could not {purpose}: {why}")
        return reply

    async def _exchange(self, request: str) -> tuple[str, dict[str, str]]:
        if self._streams is None:
            self._streams = await asyncio.open_connection(self._settings.host, self._settings.port)
        reader, writer = self._streams
        writer.write(f"+{request}\n".encode())
        reply: dict[str, str] = {}
        for _ in range(_MOST_LINES):
            if not (line := (await reader.readline()).decode()):
                raise EOFError
            if line.startswith("RPRT"):
                return line.removeprefix("RPRT").strip(), reply
            name, _colon, value = line.partition(":")
            reply[name] = value.strip()
        raise ValueError("the reply has no end")

    def _angle(self, reply: dict[str, str], name: str, least: float, most: float) -> float:
        text = reply.get(name, "")
        try:
            if least <= (angle := float(text)) <= most:
                return angle
        except ValueError:
            pass
        raise RotatorError(f"rotctld at {self.address} gave {quoted(text)} as the {name.lower()}")


def _in_words(error: Exception) -> str:
    if isinstance(error, TimeoutError):
        return "does not answer"
    if isinstance(error, OSError):
        is_numbered = error.errno is not None and error.errno > 0
        return f"cannot be reached: {os.strerror(error.errno or 0) if is_numbered else error}"
    return "hung up" if isinstance(error, EOFError) else "does not speak Hamlib's protocol"
