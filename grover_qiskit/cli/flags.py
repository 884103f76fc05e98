"""Every flag, defined once. A command names the ones that it takes."""

import copy
from typing import Annotated, Any, get_args

import typer


def _flag(kind: Any, text: str, *names: str, metavar: str | None = None) -> Any:
    option = typer.Option(*names, help=text, metavar=metavar, show_default=False)
    return Annotated[kind | None, option]


def _switch(name: str, text: str) -> Any:
    return _flag(bool, text, f"--{name}/--no-{name}")


def argument(kind: Any, metavar: str, text: str) -> Any:
    """Return the annotation of a positional argument."""
    return Annotated[kind, typer.Argument(metavar=metavar, help=text, show_default=False)]


FLAGS: dict[str, Any] = {
    "file": argument(
        str | None, "FILE", "A .cnf, .dimacs, .col or .qasm problem, or a .toml experiment."
    ),
    "marked": _flag(
        list[str],
        "A state to find, as bits with qubit 0 last (101), or as a number (42, 0xb). Repeatable.",
        metavar="STATE",
    ),
    "expression": _flag(
        list[str],
        'An expression to make true, such as "x*y == 35".',
        "--expr",
        "--expression",
        metavar="TEXT",
    ),
    "variables": _flag(
        list[str],
        "An integer and its bits, such as x:3. Repeatable.",
        "--var",
        "--variables",
        metavar="NAME:BITS",
    ),
    "colors": _flag(int, "Colours for a .col graph."),
    "num_qubits": _flag(str, "Data qubits, for marked numbers and .qasm oracles.", metavar="N"),
    "num_states": _flag(int, "Search only the states below this number."),
    "state_preparation": _flag(str, "An OpenQASM circuit that prepares the start.", metavar="FILE"),
    "backend": _flag(
        list[str],
        "aer (default), a snapshot such as fake_kingston, a device such as ibm_kingston, or "
        "least_busy.",
        metavar="NAME",
    ),
    "iterations": _flag(str, "Oracle calls per shot. Default: the best number.", metavar="K"),
    "shots": _flag(int, "Runs of each circuit. Default 1024."),
    "seed": _flag(int, "Makes a local run repeatable."),
    "method": _flag(str, "standard (default), exact or fixed-point."),
    "num_solutions": _flag(int, "M, if known. Default: counted classically."),
    "initial_probability": _flag(float, "Success chance of the state preparation alone."),
    "min_solutions": _flag(int, "Fixed-point: the fewest solutions there may be. Default 1."),
    "failure": _flag(float, "Fixed-point: the tolerated chance of failure. Default 0.1."),
    "oracle": _flag(str, "logic (default), or table, which lists solutions found classically."),
    "max_ancillas": _flag(int, "Use more gates to need no more ancillas than this."),
    "dynamical_decoupling": _switch("dynamical-decoupling", "Protect idle qubits. On for devices."),
    "twirling": _switch("twirling", "Randomise gates and readout on a device."),
    "idle_noise": _switch("idle-noise", "Let a snapshot's qubits decay while they wait."),
    "postselect": _switch("postselect", "Also show the rate among shots with clean ancillas."),
    "correct_readout": _switch("correct-readout", "Also show the rate with readout errors undone."),
    "instance": _flag(str, "The IBM instance to charge. Default: a free one."),
    "batch": _switch("batch", "Submit in IBM's batch mode."),
    "force": _flag(
        bool, "Spend QPU time on a run that is forecast to look like chance.", "--force"
    ),
    "yes": _flag(bool, "Spend QPU time without asking.", "--yes", "-y"),
    "output": _flag(str, "Save the result as JSON.", "--output", "-o", metavar="FILE"),
    "plot": _flag(str, "Save a plot as .png, .svg or .pdf.", metavar="FILE"),
    "draw": _flag(bool, "Draw the circuit before it is transpiled.", "--draw"),
    "qasm": _flag(str, "Save the backend's circuit as OpenQASM 3.", metavar="FILE"),
    "counts": _flag(str, "Counts as JSON or CSV.", metavar="FILE"),
    "wait": _switch("wait", "Wait for the job to end (default), or ask once."),
    "timeout": _flag(float, "The most seconds to wait."),
    "refresh": _switch("refresh", "Ask IBM about open jobs (default)."),
    "random_states": _flag(int, "Average over this many random choices of marked states."),
    "workers": _flag(int, "Local processes. Default 1."),
    "scheduler": _flag(str, "A Dask scheduler to run points on.", metavar="ADDRESS"),
    "title": _flag(str, "The page's title."),
    "growth": _flag(float, "Growth of the iteration range, between 1 and 4/3. Default 1.2."),
    "budget": _flag(int, "The most oracle calls to spend."),
    "count_first": _flag(bool, "Estimate M first, then use the best count.", "--count-first"),
    "counting_bits": _flag(int, "Each bit halves the error and doubles the oracle calls."),
    "constraint": _flag(
        list[str], "An expression that the variables must make true.", metavar="TEXT"
    ),
    "maximize": _flag(bool, "Find the largest value instead.", "--maximize"),
    "oracle_toffolis": _flag(int, "Toffoli gates in one oracle call."),
    "oracle_ancillas": _flag(int, "Work qubits of that oracle."),
    "gate_error": _flag(float, "Two-qubit gate error. Default: the backend's median, or 0.001."),
    "json": _flag(bool, "Print one JSON object and nothing else.", "--json"),
    "debug": _flag(bool, "Show tracebacks.", "--debug"),
}

PROBLEM = ("file", "marked", "expression", "variables", "colors", "num_qubits", "num_states")
SCHEDULE = (
    "iterations",
    "method",
    "num_solutions",
    "initial_probability",
    "min_solutions",
    "failure",
)
ORACLE = ("oracle", "max_ancillas")
DEVICE = ("dynamical_decoupling", "twirling", "idle_noise", "instance", "batch", "force")
RUN = ("backend", "shots", "seed", *SCHEDULE, *ORACLE, *DEVICE, "postselect", "correct_readout")


def reworded(name: str, text: str, metavar: str | None = None) -> Any:
    """Return a flag with help of its own, for a command where it means a little more."""
    kind, option = get_args(FLAGS[name])
    option = copy.copy(option)
    option.help, option.metavar = text, metavar or option.metavar
    return Annotated[kind, option]
