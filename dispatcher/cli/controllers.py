"""Commands for the controller's side of the protocol."""

import typer

commands = typer.Typer()
