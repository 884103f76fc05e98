"""Experiments to look at and repeat: ``sweep`` and ``report``."""

import grover_qiskit as gq
from grover_qiskit.cli.flags import RUN, SUBJECT, argument, reworded
from grover_qiskit.cli.request import Request, command
from grover_qiskit.errors import InputError
from grover_qiskit.files import file_kind
from grover_qiskit.views.terminal import progress_bar

_SWEEP = (*RUN, "random_states", "workers", "scheduler", "output")


@command(
    *SUBJECT,
    *_SWEEP,
    "state_preparation",
    "yes",
    "plot",
    num_qubits=reworded("num_qubits", "Data qubits. Without a problem, sizes such as 3..5."),
    backend=reworded("backend", "As for run. Repeatable."),
    iterations=reworded("iterations", "Counts such as 0..10 or 1,2,4. Default: one swing."),
    output=reworded("output", "Keep each point here, with JSON and CSV. A rerun resumes.", "DIR"),
)
def sweep(request: Request) -> None:
    """Measure success against iterations, sizes and backends."""
    config = request.config
    has_sizes = not config.has_problem and request["num_qubits"] is not None
    with progress_bar("Sweeping") as progress:
        result = gq.sweep(
            None if has_sizes else request.subject(),
            num_qubits=request["num_qubits"] if has_sizes else None,
            state_preparation=config.preparation(),
            progress=progress,
            **request.options(*_SWEEP, several=("backend", "iterations")),
            **request.interaction(),
        )
    request.show(result.to_dict(), result.summary())
    request.plot(result)


@command(
    "title",
    results=argument(list[str], "RESULT...", "Saved results, or sweeps' folders."),
    output=reworded("output", "The page to write. Default report.html."),
)
def report(request: Request) -> None:
    """Make one HTML page from saved results or sweeps."""
    path = request["output"] or "report.html"
    for name in request["results"]:
        if file_kind(name) == ".html":
            raise InputError(f"{name} is no saved result. Name the page to write with --output.")
    gq.write_report(request["results"], path, title=request["title"])
    request.show({"output": path}, [("report", path)])


COMMANDS = (sweep, report)
