"""Options that several commands share, and the settings that they add up to."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from dispatcher.errors import InputError

if TYPE_CHECKING:
    from dispatcher.settings import Settings

Config = Annotated[
    Path | None,
    typer.Option("--config", envvar="DISPATCHER_CONFIG", metavar="F", help="The settings file."),
]
Catalog = Annotated[Path | None, typer.Option("--catalog", metavar="F", help="The source list.")]
Broker = Annotated[
    str | None,
    typer.Option("--broker", metavar="HOST:PORT", help="The MQTT broker (127.0.0.1:1883)."),
]
StateDir = Annotated[
    Path | None,
    typer.Option("--state-dir", metavar="D", help="Where the history and plans are kept."),
]
Username = Annotated[
    str | None,
    typer.Option("--username", metavar="ROLE", help="Log in to the broker in this role."),
]
WindZone = Annotated[
    str | None,
    typer.Option("--wind-zone", metavar="ZONE", help="For a wind file that states none: UTC-8."),
]
WindUnit = Annotated[
    str | None,
    typer.Option("--wind-unit", metavar="UNIT", help="Likewise: m/s, km/h, mph or knots."),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]


def settings_from(
    config: Path | None,
    *,
    catalog: Path | None = None,
    broker: str | None = None,
    state_dir: Path | None = None,
    username: str | None = None,
    wind_zone: str | None = None,
    wind_unit: str | None = None,
    overrides: Mapping[str, object] | None = None,
) -> "Settings":
    """The settings file, with whatever the command line says on top."""
    from dispatcher.readers.settings_file import load_settings

    flags: dict[str, object] = {"catalog.path": catalog, "state.directory": state_dir}
    flags |= address("--broker", "bus", broker)
    flags |= {"wind_file.zone": wind_zone, "wind_file.unit": wind_unit}
    return load_settings(config, {**flags, "bus.username": username, **(overrides or {})})


def address(flag: str, table: str, text: str | None) -> dict[str, object]:
    """A flag's HOST:PORT, as overrides of a table's ``host`` and ``port``."""
    if text is None:
        return {}
    host, _, port = text.strip().rpartition(":")
    if not host or not port.isdecimal():
        example = f"127.0.0.1:{1883 if table == 'bus' else 4533}"
        raise InputError(f"{flag} takes HOST:PORT, such as {example}, not {text!r}")
    return {f"{table}.host": host.strip("[]"), f"{table}.port": int(port)}


def require_between(flag: str, value: float, most: float) -> None:
    if not 0 < value <= most:
        raise InputError(f"{flag} must be above 0 and at most {most:,.0f}, not {value:g}")


def tell(message: str) -> None:
    from dispatcher.text.plain import printable

    typer.echo(printable(message), err=True)
