"""The command that writes a schedule file."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from dispatcher.cli.options import Catalog, Config, require_between, settings_from, tell

commands = typer.Typer()

_MOST_HOURS = 24 * 31


@commands.command()
def export(
    start: Annotated[str, typer.Option(metavar="ISO", help="When to begin; UTC unless stated.")],
    hours: Annotated[float, typer.Option(metavar="N", help="How long to observe.")],
    template: Annotated[Path, typer.Option(metavar="F", help="A Jinja template for the file.")],
    catalog: Catalog = None,
    state_dir: Annotated[
        Path | None, typer.Option(metavar="D", help="Go on from the history that is kept here.")
    ] = None,
    config: Config = None,
) -> None:
    """Print the coming hours as a schedule file, through a template."""
    from dispatcher.export.schedule import schedule
    from dispatcher.export.template import Template
    from dispatcher.simulation.trial import Conditions
    from dispatcher.text.times import parse_time

    require_between("--hours", hours, _MOST_HOURS)
    form, settings = Template(template), settings_from(config, catalog=catalog)
    conditions = Conditions.read(settings, parse_time(start), hours / 24)
    sys.stdout.write(form.render(schedule(settings, state_dir, conditions, tell)))
