"""Commands that ask the running daemon, or steer it."""

import typer

commands = typer.Typer()
