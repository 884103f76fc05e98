"""The other algorithms: ``search``, ``count``, ``minimize`` and ``estimate``."""

import grover_qiskit as gq
from grover_qiskit.cli.flags import BACKEND, PROBLEM, argument, reworded
from grover_qiskit.cli.request import Request, command
from grover_qiskit.errors import InputError
from grover_qiskit.files import file_kind

_SEARCH = (*BACKEND, "growth", "budget", "count_first")
_COUNT = (*BACKEND, "method", "counting_bits", "shots")
_MINIMIZE = ("variables", "tables", "exactly", "constraint", "maximize", *BACKEND, "budget")
_ESTIMATE = ("num_solutions", "oracle_toffolis", "oracle_ancillas", "gate_error", "backend")


@command(*PROBLEM, *_SEARCH, "state_preparation", "yes", "output")
def search(request: Request) -> None:
    """Find a solution without knowing how many there are."""
    request.run(gq.search, request.config.problem(), *_SEARCH)


@command(
    *PROBLEM,
    *_COUNT,
    "state_preparation",
    "yes",
    "output",
    method=reworded("method", "phase-estimation or likelihood. Default: what suits the backend."),
    shots=reworded("shots", "Runs of each circuit. Default 128."),
)
def count(request: Request) -> None:
    """Estimate how many solutions there are."""
    request.run(gq.count, request.config.problem(), *_COUNT)


@command(
    *_MINIMIZE,
    "yes",
    "output",
    file=argument(str | None, "EXPRESSION", "The same as --expr."),
    expression=reworded("expression", 'The integer expression, such as "(x-5)**2".'),
)
def minimize(request: Request) -> None:
    """Find the least or greatest value of an expression."""
    if (request["expression"] is None) == (request["file"] is None):
        raise InputError('Give one expression, as in: grover minimize --expr "(x-5)**2" --var x:4')
    expression = request["expression"] or request["file"] or ""
    if file_kind(expression) in (".cnf", ".dimacs", ".col", ".qasm", ".toml"):
        raise InputError('minimize takes an expression, not a file. Write it like "(x-5)**2".')
    request.deliver(gq.minimize(expression, **request.options(*_MINIMIZE), **request.interaction()))


@command(
    *PROBLEM,
    *_ESTIMATE,
    num_qubits=reworded("num_qubits", "Data qubits. Without a problem, the bits of a key or hash."),
    backend=reworded("backend", "A snapshot or device, for its gate error and size."),
)
def estimate(request: Request) -> None:
    """Estimate the resources of a search too large to run."""
    options = request.options(*_ESTIMATE)
    if request.config.has_problem:
        request.deliver(gq.estimate_resources(request.config.problem(), **options))
    else:
        request.deliver(gq.estimate_resources(**options, **request.options("num_qubits")))


COMMANDS = (search, count, minimize, estimate)
