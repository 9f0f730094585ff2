"""The command that shows a source list as it is understood."""

import typer

commands = typer.Typer()
