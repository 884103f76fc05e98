"""How a flag is declared to Typer."""

from typing import Annotated, Any

import typer


def flag(kind: Any, text: str, *names: str, metavar: str | None = None) -> Any:
    """Return the annotation of a flag that takes a value, or of a bare one for ``bool``."""
    option = typer.Option(*names, help=text, metavar=metavar, show_default=False)
    return Annotated[kind | None, option]


def switch(name: str, text: str) -> Any:
    """Return the annotation of ``--name/--no-name``."""
    return flag(bool, text, f"--{name}/--no-{name}")


def argument(kind: Any, metavar: str, text: str) -> Any:
    """Return the annotation of a positional argument."""
    return Annotated[kind, typer.Argument(metavar=metavar, help=text, show_default=False)]
