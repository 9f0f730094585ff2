"""Commands that read and keep the history."""

import typer

commands = typer.Typer()
