"""The main job: ``run``, ``inspect`` and ``transpile``."""

import grover_qiskit as gq
from grover_qiskit.cli.annotations import argument
from grover_qiskit.cli.flags import ORACLE, PROBLEM, RUN, SCHEDULE, reworded
from grover_qiskit.cli.request import Request, command, tell
from grover_qiskit.errors import InputError
from grover_qiskit.views.terminal import print_comparison, printable

_PLAN = (
    "backend",
    "shots",
    "seed",
    *SCHEDULE,
    *ORACLE,
    "instance",
    "fractional_gates",
    "twirling",
    "layouts",
)
_MAX_DRAWN_GATES = 2000


@command(*PROBLEM, *RUN, "state_preparation", "yes", "output", "plot")
def run(request: Request) -> None:
    """Build a search, run it, and compare the counts with theory."""
    request.run(gq.run, *RUN)


@command(*PROBLEM, *_PLAN, "state_preparation", "draw", "qasm", "plot")
def inspect(request: Request) -> None:
    """Show depth, gates and forecast beside Qiskit's. Spends nothing."""
    from grover_qiskit.circuits.qasm import write_qasm

    config = request.config
    plan = gq.plan(
        config.problem(), state_preparation=config.preparation(), **request.options(*_PLAN)
    )
    baselines = {}
    if plan.layout is not None:
        baselines = {"stock": plan.baseline(), "tuned": plan.baseline(tuned=True)}
    if request["draw"]:
        circuit = plan.logical_circuit
        if len(circuit) > _MAX_DRAWN_GATES:
            raise InputError(f"{len(circuit):,} gates are too many to draw. Use --iterations 1.")
        (tell if request["json"] else print)(printable(str(circuit.draw("text"))))
    if baselines and not request["json"]:
        print_comparison(plan, {f"{name} Qiskit": each for name, each in baselines.items()})
    else:
        theirs = {
            name: baselines[name].to_dict() if baselines else None for name in ("stock", "tuned")
        }
        request.show(plan.to_dict() | theirs, plan.summary())
    if request["qasm"]:
        write_qasm(plan.circuit, request["qasm"])
    request.plot(plan)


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
    from grover_qiskit.circuits.qasm import write_qasm
    from grover_qiskit.transpiler.stock import transpile_stock

    circuit = gq.read_qasm(request["circuit"])
    backend = gq.get_backend(
        **{"backend": "fake_kingston", **request.options("backend", "instance", "fractional_gates")}
    )
    lowered = gq.transpile_for(circuit, backend, seed=request["seed"])
    cost = gq.circuit_cost(lowered, backend)
    stock = gq.circuit_cost(transpile_stock(circuit, backend.target, request["seed"]), backend)
    layout = lowered.layout.final_index_layout()[: circuit.num_qubits] if lowered.layout else None
    theirs = dict(stock.summary())
    request.show(
        {
            "backend": backend.name,
            "cost": cost.to_dict(),
            "stock": stock.to_dict(),
            "layout": layout,
        },
        [(label, text, theirs.get(label, "")) for label, text in cost.summary()],
        (backend.name, "grover_qiskit", "stock Qiskit"),
    )
    if request["output"]:
        write_qasm(lowered, request["output"])


COMMANDS = (run, inspect, transpile)
