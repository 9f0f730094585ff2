"""The astronomy that a bridge needs: positions, wraps, limits and the Sun."""

from dispatcher.controller.bridge import Refusal
from dispatcher.protocol.dish import Command
from dispatcher.settings import Settings
from dispatcher.sky.ephemeris import Position
from dispatcher.sky.limits import wraps_deg
from dispatcher.sky.mount import OBSTACLES, Approach, Mount, Obstacle

# The dispatcher judged the slew a moment earlier, and perhaps at rates that it has learnt.
_SUN_SLACK_DEG = 0.4
_INSTANT_S = 0.001  # a scan of no length breaks no limit


class Telescope:
    """What the settings say of a site and its mount. Times are Unix seconds."""

    def __init__(self, settings: Settings) -> None:
        self._mount = Mount(settings)
        self._mount.slew_sun_deg = max(0.0, settings.avoidance.slew_sun_deg - _SUN_SLACK_DEG)
        self.stow: Position = self._mount.stow

    def position(self, command: Command, time: float) -> Position:
        """Where the mount stands to see a command's source, on the commanded wrap."""
        return self._mount.position(command, time, command.wrap_az_deg)

    def wraps(self, az_deg: float) -> list[float]:
        """Each azimuth in the mount's range that points the same way as this one."""
        return wraps_deg(self._mount.limits, az_deg)

    def sun(self, time: float) -> Position:
        """Where the Sun is, with an azimuth from 0° to 360°."""
        ephemeris = self._mount.ephemeris
        return ephemeris.position(ephemeris.body("sun", time), time)

    def approach(self, command: Command, origin: Position, now: float) -> Approach | Refusal:
        """When and where a slew from ``origin`` would end, or why the command is not safe.

        The slew is checked against the Sun, and the whole scan against every limit.
        """
        found = self._mount.approach(
            command, origin, now, command.duration_s, wrap_az_deg=command.wrap_az_deg
        )
        if isinstance(found, str):
            return unsafe(found)
        return found if self.slew_is_safe(origin, found.position, now) else unsafe("slew")

    def obstacle(self, command: Command, time: float, span_s: float = 0.0) -> str | None:
        """Why a command's source may not be followed at a time, or for a span from then."""
        here = self.position(command, time)
        found = self._mount.approach(
            command, here, time, max(span_s, _INSTANT_S), wrap_az_deg=here.az_deg, tracking=True
        )
        return unsafe(found).detail if isinstance(found, str) else None

    def slew_is_safe(self, origin: Position, goal: Position, now: float) -> bool:
        """Whether a slew keeps clear of the Sun, or only leads away from it."""
        return self._mount.slew_is_safe(origin, goal, now)


def unsafe(obstacle: Obstacle) -> Refusal:
    return Refusal("unsafe", f"the source is {OBSTACLES[obstacle]}")


def in_words(position: Position) -> str:
    return f"azimuth {position.az_deg:.1f}°, elevation {position.el_deg:.1f}°"
