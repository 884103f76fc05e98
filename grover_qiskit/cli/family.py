"""The other algorithms: ``search``, ``count``, ``amplitude``, ``minimize``, ``estimate``."""

import grover_qiskit as gq
from grover_qiskit.cli.flags import BACKEND, PROBLEM, argument, reworded
from grover_qiskit.cli.problem_flags import read_power
from grover_qiskit.cli.request import Request, command
from grover_qiskit.errors import InputError
from grover_qiskit.files import file_kind
from grover_qiskit.options.table import group_names

_SEARCH = (*BACKEND, "growth", "budget", "count_first")
_COUNT = (*BACKEND, "method", "counting_bits", "shots")
_MINIMIZE = ("variables", "tables", "exactly", "constraint", "maximize", *BACKEND, "budget")
_AMPLITUDE = ("epsilon", "alpha", *BACKEND)
_ESTIMATE = ("num_solutions", "max_ancillas", "backend", *group_names("Resources"))
_MATRIX_FILES = (".csv", ".tsv", ".txt")


@command(*PROBLEM, *_SEARCH, "state_preparation", "yes", "output")
def search(request: Request) -> None:
    """Find a solution without knowing how many there are.

    Example: grover search --expr "x*x == 1369" --var x:8
    """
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
    """Estimate how many solutions there are.

    Example: grover count --expr "x % 5 == 0" --var x:6
    """
    request.run(gq.count, request.config.problem(), *_COUNT)


@command(
    "objective_qubits",
    *_AMPLITUDE,
    "yes",
    "output",
    circuit=argument(str, "FILE", "The state preparation, as OpenQASM or QPY."),
)
def amplitude(request: Request) -> None:
    """Estimate the chance that some qubits of a circuit read 1.

    Example: grover amplitude prepare.qasm --objective-qubits 3 --epsilon 0.005
    """
    from grover_qiskit.experiments.problem_config import numbers

    qubits = numbers("objective_qubits", request["objective_qubits"])
    if qubits is None:
        raise InputError("Say which qubits must read 1, as with --objective-qubits 3.")
    options = request.options(*_AMPLITUDE) | request.interaction()
    request.deliver(gq.estimate_amplitude(gq.read_circuit(request["circuit"]), qubits, **options))


@command(
    *_MINIMIZE,
    "yes",
    "output",
    file=argument(str | None, "EXPRESSION", "The same as --expr, or a QUBO's matrix as CSV."),
    expression=reworded("expression", 'The expression, such as "(x-5)**2".'),
)
def minimize(request: Request) -> None:
    """Find the least or greatest value of an expression or a QUBO.

    Example: grover minimize "(x-5)**2" --var x:4
    """
    if (request["expression"] is None) == (request["file"] is None):
        raise InputError('Give one expression, as in: grover minimize --expr "(x-5)**2" --var x:4')
    expression = request["expression"] or request["file"] or ""
    if file_kind(expression) in (".cnf", ".dimacs", ".col", ".qasm", ".toml"):
        raise InputError('minimize takes an expression such as "(x-5)**2", or a QUBO as CSV.')
    objective = gq.read_qubo(expression) if file_kind(expression) in _MATRIX_FILES else expression
    request.deliver(gq.minimize(objective, **request.options(*_MINIMIZE), **request.interaction()))


@command(
    *PROBLEM,
    *_ESTIMATE,
    num_qubits=reworded("num_qubits", "Data qubits. Without a problem, the bits of a key or hash."),
    backend=reworded("backend", "A snapshot or device, for its gate error and size."),
)
def estimate(request: Request) -> None:
    """Estimate the resources of a search too large to run, with error correction.

    Example: grover estimate --num-qubits 128 --oracle-toffolis 13000 --max-depth 2^40
    """
    options = request.options(*_ESTIMATE)
    if "max_depth" in options:
        options["max_depth"] = read_power("max_depth", options["max_depth"])
    if request.config.has_problem:
        request.deliver(gq.estimate_resources(request.config.problem(), **options))
    else:
        request.deliver(gq.estimate_resources(**options, **request.options("num_qubits")))


COMMANDS = (search, count, amplitude, minimize, estimate)
