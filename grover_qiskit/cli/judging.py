"""Counts from anywhere: ``compare``."""

import grover_qiskit as gq
from grover_qiskit.cli.flags import PROBLEM, SCHEDULE
from grover_qiskit.cli.request import Request, command
from grover_qiskit.errors import InputError


@command(*PROBLEM, "counts", *SCHEDULE, "state_preparation", "output", "plot")
def compare(request: Request) -> None:
    """Judge counts that were obtained anywhere."""
    if not request["counts"]:
        raise InputError("Give the counts to judge with --counts FILE, as JSON or CSV.")
    result = gq.compare(
        request.config.problem(),
        request["counts"],
        state_preparation=request.config.preparation(),
        **request.options(*SCHEDULE),
    )
    request.deliver(result)


COMMANDS = (compare,)
