"""Judging without running: ``compare`` for counts, and ``check`` for circuits."""

import typer

import grover_qiskit as gq
from grover_qiskit.cli.flags import PROBLEM, argument, reworded
from grover_qiskit.cli.problem_flags import read_input
from grover_qiskit.cli.request import Request, command
from grover_qiskit.errors import InputError
from grover_qiskit.options.table import group_names, keywords_of

_HOW_BUILT = (
    "iterations",
    "method",
    *(name for name in group_names("Method") if name in keywords_of("run")),
)


@command(*PROBLEM, *group_names("Counts"), *_HOW_BUILT, "state_preparation", "output", "plot")
def compare(request: Request) -> None:
    """Judge counts that were obtained anywhere.

    Example: grover compare --marked 101 --counts counts.json
    """
    if not request["counts"]:
        raise InputError("Give the counts to judge with --counts FILE, as JSON or CSV.")
    result = gq.compare(
        request.config.subject(),
        request["counts"],
        state_preparation=request.config.preparation(),
        **request.options(*_HOW_BUILT, "circuit", "register", "bits"),
    )
    request.deliver(result)


@command(
    *group_names("Problem"),
    *group_names("Check"),
    "bits",
    "register",
    "csv",
    circuits=argument(list[str], "FILE...", "Oracles, diffusers or searches, as OpenQASM or QPY."),
    iterations=reworded("iterations", "The number that a search is meant to have."),
    plot=reworded("plot", "Save a picture of one circuit's outcomes, as .png, .svg or .pdf."),
)
def check(request: Request) -> None:
    """Say why a circuit does not find its answer. The status is 1 if one has a fault.

    Example: grover check my_search.qasm --marked 101
    """
    paths = request["circuits"]
    if request["plot"] and len(paths) > 1:
        raise InputError("--plot draws one circuit. Give one file, or leave --plot out.")
    problem = request.config.problem() if request.config.has_problem else None
    if problem is None:
        request.config.check_details("bare circuit")
    options = request.options("kind", "iterations", "bits", "register")
    inputs = request["inputs"] and [read_input(text) for text in request["inputs"]]
    checks = gq.check_files(paths, problem, inputs=inputs, **options)
    alone = checks.files[0].check if len(paths) == 1 else None
    request.show(checks.to_dict(), (alone or checks).summary())
    if request["csv"]:
        checks.save_csv(request["csv"])
    if alone:
        request.plot(alone)
    raise typer.Exit(checks.exit_status)


COMMANDS = (check, compare)
