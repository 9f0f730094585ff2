"""Commands that observe, in earnest or in simulation."""

import typer

commands = typer.Typer()
