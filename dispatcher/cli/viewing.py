"""Commands that make pages for people."""

import typer

commands = typer.Typer()
