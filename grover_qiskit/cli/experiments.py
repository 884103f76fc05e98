"""Experiments to look at and repeat: ``sweep``, ``benchmark`` and ``report``."""

import re
from pathlib import Path

import grover_qiskit as gq
from grover_qiskit.cli.flags import BACKEND, RUN, SUBJECT, argument, reworded
from grover_qiskit.cli.request import Request, command
from grover_qiskit.errors import InputError, printable
from grover_qiskit.files import file_kind
from grover_qiskit.views.terminal import print_rows

_SWEEP = (*RUN, "random_states", "workers", "scheduler", "output")


@command(
    *SUBJECT,
    *_SWEEP,
    "state_preparation",
    "yes",
    "plot",
    num_qubits=reworded("num_qubits", "Data qubits. Without a problem, sizes such as 3..5."),
    backend=reworded("backend", "As for run. Repeatable."),
    iterations=reworded(
        "iterations", "Counts such as 0..10 or 1,2,4. Default: up to the peak and down again."
    ),
    output=reworded("output", "Keep each point here, with JSON and CSV. A rerun resumes.", "DIR"),
)
def sweep(request: Request) -> None:
    """Measure success against iterations, sizes and backends."""
    config = request.config
    has_sizes = not config.has_problem and request["num_qubits"] is not None
    result = gq.sweep(
        None if has_sizes else request.subject(),
        num_qubits=request["num_qubits"] if has_sizes else None,
        state_preparation=config.preparation(),
        **request.options(*_SWEEP, several=("backend", "iterations")),
        **request.interaction(),
    )
    request.show(result.to_dict(), result.summary())
    request.plot(result)


_BENCHMARK = (*BACKEND, "shots", "qpu_seconds", "dry_run", "workers", "scheduler", "output")


@command(
    *_BENCHMARK,
    "states",
    "arms",
    "yes",
    "plot",
    file=argument(str, "QUBITS", "How many data qubits, or an experiment (.toml) that says."),
    shots=reworded("shots", "Of each state in each arm. Default: what the budget allows, or 1024."),
    output=reworded("output", "Keep the counts, figure and tables here. A rerun resumes.", "DIR"),
)
def benchmark(request: Request) -> None:
    """Compare our search with Qiskit's, a control and classical search.

    Example: grover benchmark 4 --backend fake_kingston --states 4
    """
    from grover_qiskit.experiments.problem_config import numbers, single

    config = request.config
    size = single("QUBITS", numbers("QUBITS", config.file or config.num_qubits))
    if config.replace(file=None).has_problem or size is None:
        raise InputError("A benchmark takes num_qubits and states, and no other problem.")
    given = request.options(*_BENCHMARK, "states", "arms")
    if isinstance(arms := given.get("arms"), list):
        given["arms"] = [name.strip() for names in arms for name in names.split(",")]
    if isinstance(states := given.get("states"), str) and re.fullmatch("[0-9]+", states):
        # Digits that could be one state of this size are taken for that state.
        is_state = len(states) == size and set(states) <= {"0", "1"}
        given["states"] = [states] if is_state else int(states)
    result = gq.benchmark(size, **given, **request.interaction())
    if not isinstance(result, gq.Benchmark):
        request.show(result.to_dict(), result.summary())
        return
    if not request["json"]:
        print(printable(result.headline()), end="\n\n")
        for header, *rows in result.tables().values():
            print_rows(rows, header=header)
            print()
    request.show(result.to_dict(), result.facts())
    request.plot(result)


@command(
    "title",
    results=argument(list[str], "RESULT...", "Saved results, or folders of sweeps or benchmarks."),
    output=reworded("output", "The page to write. Default report.html."),
)
def report(request: Request) -> None:
    """Make one HTML page from saved results, and redo a benchmark's figure and tables."""
    path = request["output"] or "report.html"
    for name in request["results"]:
        if file_kind(name) == ".html":
            raise InputError(f"{name} is no saved result. Name the page to write with --output.")
    gq.write_report(request["results"], path, title=request["title"])
    rows = [("report", path)]
    for name in request["results"]:
        if Path(name).is_dir() and isinstance(record := gq.load(name), gq.Benchmark):
            gq.write_benchmark_files(record, name)
            rows.append(("figure and tables", name))
    request.show({"output": path}, rows)


COMMANDS = (sweep, benchmark, report)
