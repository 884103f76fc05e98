"""Counts from anywhere: ``compare``."""

import grover_qiskit as gq
from grover_qiskit.cli.flags import PROBLEM
from grover_qiskit.cli.request import Request, command
from grover_qiskit.errors import InputError
from grover_qiskit.options.table import group_names, keywords_of

_HOW_BUILT = (
    "iterations",
    "method",
    *(name for name in group_names("Method") if name in keywords_of("run")),
)


@command(
    *PROBLEM,
    *group_names("Counts"),
    *_HOW_BUILT,
    "state_preparation",
    "output",
    "plot",
)
def compare(request: Request) -> None:
    """Judge counts that were obtained anywhere."""
    if not request["counts"]:
        raise InputError("Give the counts to judge with --counts FILE, as JSON or CSV.")
    result = gq.compare(
        request.config.problem(),
        request["counts"],
        state_preparation=request.config.preparation(),
        **request.options(*_HOW_BUILT, "circuit", "register", "bits"),
    )
    request.deliver(result)


COMMANDS = (compare,)
