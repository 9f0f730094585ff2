"""Commands that set up an installation and check it."""

import typer

commands = typer.Typer()
