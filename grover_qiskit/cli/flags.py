"""Every flag, defined once. A command names the ones that it takes."""

import copy
from typing import Annotated, Any, get_args

from grover_qiskit.cli.annotations import flag, switch
from grover_qiskit.cli.problem_flags import PROBLEM_FLAGS

FLAGS: dict[str, Any] = {
    **PROBLEM_FLAGS,
    "state_preparation": flag(str, "An OpenQASM circuit that prepares the start.", metavar="FILE"),
    "backend": flag(
        list[str],
        "aer (default), a snapshot such as fake_kingston, a device such as ibm_kingston, or "
        "least_busy.",
        metavar="NAME",
    ),
    "iterations": flag(str, "Oracle calls per shot. Default: the best number.", metavar="K"),
    "shots": flag(int, "Runs of each circuit. Default 1024."),
    "seed": flag(int, "Makes a local run repeatable."),
    "method": flag(
        str, "standard (default), exact, fixed-point, nested, or auto for the best forecast."
    ),
    "num_solutions": flag(int, "M, if known. Default: counted classically."),
    "initial_probability": flag(float, "Success chance of the state preparation alone."),
    "min_solutions": flag(int, "Fixed-point: the fewest solutions there may be. Default 1."),
    "failure": flag(float, "Fixed-point: the tolerated chance of failure. Default 0.1."),
    "blocks": flag(
        str, "Nested: the sizes of blocks A, B, ... from qubit 0, such as 2,4.", metavar="SIZES"
    ),
    "steps": flag(str, "Nested: the blocks that each step reflects, such as AABAG. G is all."),
    "oracle": flag(str, "logic (default), adders, fourier, or table: solutions found classically."),
    "max_ancillas": flag(int, "Use more gates to need no more ancillas than this."),
    "dynamical_decoupling": switch("dynamical-decoupling", "Protect idle qubits. On for devices."),
    "twirling": switch("twirling", "Randomise gates and readout on a device."),
    "idle_noise": switch("idle-noise", "Let a snapshot's qubits decay while they wait (default)."),
    "fractional_gates": switch(
        "fractional-gates", "Use rx and rzz, for a shorter circuit. Experimental at IBM."
    ),
    "layouts": flag(int, "Split the shots over this many patches of the chip. Default 1."),
    "postselect": switch("postselect", "Also show the rate among shots with clean ancillas."),
    "correct_readout": switch("correct-readout", "Also show the rate with readout errors undone."),
    "instance": flag(str, "The IBM instance to charge. Default: a free one."),
    "batch": switch("batch", "Submit in IBM's batch mode."),
    "force": flag(bool, "Spend QPU time on a run that is forecast to look like chance.", "--force"),
    "max_execution_time": flag(
        int, "QPU seconds after which IBM stops the job. Default: from the quote."
    ),
    "yes": flag(bool, "Spend QPU time without asking.", "--yes", "-y"),
    "output": flag(str, "Save the result as JSON.", "--output", "-o", metavar="FILE"),
    "plot": flag(str, "Save a plot as .png, .svg or .pdf.", metavar="FILE"),
    "draw": flag(bool, "Draw the circuit before it is transpiled.", "--draw"),
    "qasm": flag(str, "Save the backend's circuit as OpenQASM 3.", metavar="FILE"),
    "counts": flag(str, "Counts as JSON or CSV.", metavar="FILE"),
    "wait": switch("wait", "Wait for the job to end (default), or ask once."),
    "timeout": flag(float, "The most seconds to wait."),
    "refresh": switch("refresh", "Ask IBM about open jobs (default)."),
    "random_states": flag(int, "Average over this many random choices of marked states."),
    "workers": flag(int, "Local processes. Default 1."),
    "scheduler": flag(str, "A Dask scheduler to run points on.", metavar="ADDRESS"),
    "title": flag(str, "The page's title."),
    "growth": flag(float, "Growth of the iteration range, between 1 and 4/3. Default 1.2."),
    "budget": flag(int, "The most oracle calls to spend."),
    "count_first": flag(bool, "Estimate M first, then use the best count.", "--count-first"),
    "counting_bits": flag(int, "Each bit halves the error and doubles the oracle calls."),
    "constraint": flag(
        list[str], "An expression that the variables must make true.", metavar="TEXT"
    ),
    "maximize": flag(bool, "Find the largest value instead.", "--maximize"),
    "oracle_toffolis": flag(int, "Toffoli gates in one oracle call."),
    "oracle_ancillas": flag(int, "Work qubits of that oracle."),
    "gate_error": flag(float, "Two-qubit gate error. Default: the backend's median, or 0.001."),
    "json": flag(bool, "Print one JSON object and nothing else.", "--json"),
    "debug": flag(bool, "Show tracebacks.", "--debug"),
}

PROBLEM = tuple(PROBLEM_FLAGS)
SCHEDULE = (
    "iterations",
    "method",
    "num_solutions",
    "initial_probability",
    "min_solutions",
    "failure",
    "blocks",
    "steps",
)
ORACLE = ("oracle", "max_ancillas")
DEVICE = (
    "dynamical_decoupling",
    "twirling",
    "idle_noise",
    "fractional_gates",
    "instance",
    "batch",
    "force",
    "max_execution_time",
)
RUN = (
    "backend",
    "shots",
    "seed",
    *SCHEDULE,
    *ORACLE,
    *DEVICE,
    "postselect",
    "correct_readout",
    "layouts",
)


def reworded(name: str, text: str, metavar: str | None = None) -> Any:
    """Return a flag with help of its own, for a command where it means a little more."""
    kind, option = get_args(FLAGS[name])
    option = copy.copy(option)
    option.help, option.metavar = text, metavar or option.metavar
    return Annotated[kind, option]
