"""A user's own circuit: ``transpile``, and what ``run`` and ``inspect`` do with a whole search."""

from typing import TYPE_CHECKING

import grover_qiskit as gq
from grover_qiskit.cli.flags import BACKEND, argument, reworded
from grover_qiskit.cli.request import Request, command
from grover_qiskit.errors import InputError
from grover_qiskit.files import file_kind
from grover_qiskit.views.terminal import progress_bar

if TYPE_CHECKING:
    from qiskit import QuantumCircuit


def whole_search(request: Request) -> "QuantumCircuit | None":
    """Return the circuit of an OpenQASM file that measures. One that does not is an oracle."""
    path = request.config.file
    circuit = gq.read_qasm(path) if path and file_kind(path) == ".qasm" else None
    if circuit is None or "measure" not in circuit.count_ops():
        return None
    for name in ("method", "state_preparation", "postselect", "correct_readout", "layouts"):
        if request[name]:
            raise InputError(
                f"{path} measures, so it is run as it is written, and --{name.replace('_', '-')} "
                "does not apply. Leave that out, or give a file with the oracle alone."
            )
    return circuit


def run_whole(request: Request, circuit: "QuantumCircuit") -> None:
    """Show the counts, judged if the problem is given beside the file."""
    from grover_qiskit.workflows.own_circuit import run_circuit

    problem = _stated_problem(request)
    if request["plot"] and problem is None:
        raise InputError("A plot shows the solutions, so give --marked and --iterations too.")
    options = request.options("iterations", "shots", *BACKEND)
    with progress_bar("Simulating") as progress:
        result = run_circuit(
            circuit, problem=problem, progress=progress, **options, **request.interaction()
        )
    request.deliver(result)


def compare_with_qiskit(request: Request, circuit: "QuantumCircuit", output: str | None) -> None:
    """Show a circuit's cost and forecast beside Qiskit's, and save it for the chip."""
    from grover_qiskit.circuits.qasm import write_qasm
    from grover_qiskit.devices.isa import qubit_places
    from grover_qiskit.loops import unroll_loops
    from grover_qiskit.transpiler.stock import transpile_stock
    from grover_qiskit.workflows.own_circuit import expected_rates
    from grover_qiskit.workflows.plan import Baseline

    problem = _stated_problem(request)
    ideal, chance = expected_rates(
        circuit, problem, request.options("iterations").get("iterations")
    )
    choice = {
        "backend": "fake_kingston",
        **request.options("backend", "instance", "fractional_gates"),
    }
    backend, seed = gq.get_backend(**choice), request["seed"]
    lowered = gq.transpile_for(circuit, backend, seed=seed)
    ours, stock = (
        Baseline(
            cost=gq.circuit_cost(each, backend),
            forecast=gq.forecast(each, backend, ideal=ideal, chance=chance),
        )
        for each in (lowered, transpile_stock(unroll_loops(circuit), backend.target, seed))
    )
    theirs = dict(stock.summary())
    names = {} if problem else {"expected success": "shots with no error"}
    rows = [
        (names.get(label, label), text, theirs.get(label, "")) for label, text in ours.summary()
    ]
    starts, ends = qubit_places(lowered) or (None, None)
    if starts:
        rows += [("qubits start on", str(starts), ""), ("qubits end on", str(ends), "")]
    data = {"backend": backend.name, **ours.to_dict(), "layout": ends, "initial_layout": starts}
    data |= {"stock": stock.cost.to_dict(), "stock_forecast": stock.forecast.to_dict()}
    request.show(data, rows, (backend.name, "grover_qiskit", "stock Qiskit"))
    if output:
        write_qasm(lowered, output)


def _stated_problem(request: Request) -> "gq.Problem | None":
    rest = request.config.model_copy(update={"file": None})
    return rest.problem() if rest.has_problem else None


@command(
    "seed",
    "instance",
    "fractional_gates",
    circuit=argument(str, "FILE", "An OpenQASM 2 or 3 circuit."),
    backend=reworded("backend", "A snapshot or a device. Default fake_kingston."),
    output=reworded("output", "Save the transpiled circuit as OpenQASM 3."),
)
def transpile(request: Request) -> None:
    """Transpile your own circuit, and show its cost beside Qiskit's."""
    compare_with_qiskit(request, gq.read_qasm(request["circuit"]), request["output"])


COMMANDS = (transpile,)
