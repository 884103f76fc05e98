"""The ``grover`` command. Commands import what they need when they run, so help is instant."""

import copy
import functools
import gc
import sys
import warnings
from collections.abc import Sequence
from typing import Annotated, Any

import typer

from grover_qiskit import __version__
from grover_qiskit.cli import experiments, family, hardware, judging, running
from grover_qiskit.cli.flags import GroupedCommand
from grover_qiskit.cli.interrupts import run_interruptibly
from grover_qiskit.cli.request import tell
from grover_qiskit.errors import GroverError, GroverWarning, InputError

app = typer.Typer(
    name="grover",
    add_completion=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _group in (running, judging, hardware, experiments, family):
    for _command in _group.COMMANDS:
        app.command(cls=GroupedCommand)(_command)


@app.callback(invoke_without_command=True)
def _grover(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Show the version.")] = False,
    debug: Annotated[bool, typer.Option("--debug", help="Show tracebacks.")] = False,
) -> None:
    """Grover search on Aer and IBM devices. Start with: grover run --marked 101101"""
    if version or context.invoked_subcommand is None:
        print(f"grover_qiskit {__version__}" if version else context.get_help())
        raise typer.Exit


def run_program() -> int:
    """Run the command that started this process."""
    # Importing Qiskit makes a great many objects and no garbage, which collecting would go over
    # again and again, and once more at the exit.
    gc.set_threshold(200_000, 30, 30)
    try:
        return run_interruptibly(main)
    finally:
        gc.freeze()


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. Return 0 when done, 2 for bad input, and 1 for anything else."""
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    with warnings.catch_warnings():
        warnings.showwarning = _show_warning
        warnings.simplefilter("default", GroverWarning)
        try:
            program = _program(arguments[0] if arguments else "")
            return program.main(arguments, "grover", standalone_mode=False) or 0
        except Exception as error:
            if "--debug" in arguments:
                raise
            message, status = _explain(error)
            tell(" ".join([f"Error: {message}", *getattr(error, "__notes__", ())]))
            return status


@functools.cache
def _program(first_word: str) -> Any:
    """Commands are slow to build, so only the one that the word names is built, if it names one."""
    narrowed, every = copy.copy(app), app.registered_commands
    named = [each for each in every if each.callback and each.callback.__name__ == first_word]
    narrowed.registered_commands = named or every
    return typer.main.get_command(narrowed)


def _explain(error: Exception) -> tuple[str, int]:
    if isinstance(error, GroverError):
        return str(error), 2 if isinstance(error, InputError) else 1
    # Typer does not export the class of its usage errors.
    if hasattr(error, "format_message"):
        message = error.format_message()
        return f"{message}{'' if message.endswith(('.', '?')) else '.'} See --help.", 2
    if isinstance(error, MemoryError):
        return "The machine ran out of memory. Use a smaller problem.", 1
    return f"Unexpected {type(error).__name__}: {error}. Use --debug for the traceback.", 1


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    tell(f"Warning: {message}")
