"""Counts from anywhere: ``compare``."""

import grover_qiskit as gq
from grover_qiskit.cli.annotations import flag
from grover_qiskit.cli.flags import PROBLEM, SCHEDULE, reworded
from grover_qiskit.cli.request import Request, command
from grover_qiskit.errors import InputError

_CHOICES = {
    "circuit": flag(str, "Which of several circuits: a position from 0, or a name.", metavar="N"),
    "register": flag(str, "The data's register, or several as a,b.", metavar="NAME"),
    "bits": flag(str, "The data's bits, such as 0..2. Bit 0 is the rightmost.", metavar="LIST"),
}


@command(
    *PROBLEM,
    "counts",
    *SCHEDULE,
    "state_preparation",
    "output",
    "plot",
    counts=reworded("counts", "A job's result from IBM, or counts as JSON, CSV or printed."),
    **_CHOICES,
)
def compare(request: Request) -> None:
    """Judge counts that were obtained anywhere."""
    if not request["counts"]:
        raise InputError("Give the counts to judge with --counts FILE, as JSON or CSV.")
    result = gq.compare(
        request.config.problem(),
        request["counts"],
        state_preparation=request.config.preparation(),
        **request.options(*SCHEDULE, *_CHOICES),
    )
    request.deliver(result)


COMMANDS = (compare,)
