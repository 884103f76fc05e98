"""The main job: ``run``, ``inspect`` and ``transpile``."""

from typing import TYPE_CHECKING, Any

import grover_qiskit as gq
from grover_qiskit.cli.flags import RUN, SUBJECT, argument, reworded
from grover_qiskit.cli.request import Request, command, tell
from grover_qiskit.errors import InputError, printable
from grover_qiskit.options.table import OPTIONS
from grover_qiskit.views.terminal import print_comparison

if TYPE_CHECKING:
    from grover_qiskit.workflows.plan import Baseline

_PLAN = ("backend", "instance", *(name for name in RUN if OPTIONS[name].stored))
_MAX_DRAWN_GATES = 2000
# A circuit is inspected to see what a chip makes of it.
_CIRCUIT_BACKEND = "fake_kingston"
# The second is our circuit too. A benchmark's "tuned" arm builds its own.
_COLUMNS = {"stock": "stock Qiskit", "tuned": "Qiskit with ancillas"}


@command(*SUBJECT, *RUN, "state_preparation", "yes", "output", "plot")
def run(request: Request) -> None:
    """Build a search, run it, and compare the counts with theory.

    Example: grover run --marked 101101 --backend fake_kingston --method auto
    """
    request.run(gq.run, request.subject(), *RUN)


@command(*SUBJECT, *_PLAN, "state_preparation", "draw", "qasm", "plot")
def inspect(request: Request) -> None:
    """Show depth, gates and forecast beside Qiskit's. Spends nothing.

    Example: grover inspect --marked 101101 --backend fake_kingston --method auto
    """
    subject, options = request.subject(), {"on_status": tell, **request.options(*_PLAN)}
    if isinstance(subject, gq.CircuitSearch):
        options.setdefault("backend", _CIRCUIT_BACKEND)
    plan = gq.plan(subject, state_preparation=request.config.preparation(), **options)
    _show_plan(request, plan, request["qasm"])


@command(
    "seed",
    "instance",
    "fractional_gates",
    circuit=argument(str, "FILE", "A circuit, as OpenQASM or QPY."),
    backend=reworded("backend", f"A snapshot or a device. Default {_CIRCUIT_BACKEND}."),
    output=reworded("output", "Save the transpiled circuit as OpenQASM 3."),
)
def transpile(request: Request) -> None:
    """Transpile your own circuit, and show its cost beside Qiskit's."""
    from grover_qiskit.workflows.plan import plan_transpiling

    options = request.options("backend", "seed", "instance", "fractional_gates")
    backend = options.pop("backend", _CIRCUIT_BACKEND)
    plan = plan_transpiling(gq.read_circuit(request["circuit"]), backend, **options)
    _show_plan(request, plan, request["output"])


def _show_plan(request: Request, plan: "gq.Plan", qasm: str | None) -> None:
    from grover_qiskit.circuits.qasm import write_qasm
    from grover_qiskit.devices.isa import qubit_places
    from grover_qiskit.workflows.plan import HOPELESS_GATES

    baselines = {}
    if plan.has_chip:
        if plan.cost.two_qubit_gates > HOPELESS_GATES and not plan.extrapolated:
            tell("Compiling it with Qiskit too, for comparison.")
        baselines = {"stock": plan.baseline(quick=True), "tuned": plan.baseline(tuned=True)}
    gain = plan.with_fractional_gates()
    data = plan.to_dict() | {"stock": None, "tuned": None, "fractional": gain and gain.to_dict()}
    data |= {name: each.to_dict() for name, each in baselines.items()}
    rows = _gain_rows(gain)
    if baselines and baselines["stock"].extrapolated and not plan.extrapolated:
        rows.append(("note", "Stock Qiskit's figures are scaled up from one iteration."))
    if plan.bits is not None:
        starts, ends = qubit_places(plan.circuit) or (None, None)
        data |= _circuit_keys(baselines.get("stock", plan)) | {
            "layout": ends,
            "initial_layout": starts,
        }
        if starts:
            rows += [("qubits start on", str(starts)), ("qubits end on", str(ends))]
    if request["draw"]:
        circuit = plan.logical_circuit
        if len(circuit) > _MAX_DRAWN_GATES:
            raise InputError(f"{len(circuit):,} gates are too many to draw. Use --iterations 1.")
        (tell if request["json"] else print)(printable(str(circuit.draw("text"))))
    if baselines and not request["json"]:
        print_comparison(plan, {_COLUMNS[name]: each for name, each in baselines.items()}, rows)
    else:
        request.show(data, plan.summary())
    if qasm:
        write_qasm(plan.circuit, qasm)
    request.plot(plan)


def _circuit_keys(stock: "Baseline | gq.Plan") -> dict[str, Any]:
    """Return the keys under which a user's circuit has always had Qiskit's figures."""
    cost, forecast = stock.cost.to_dict(), stock.forecast.to_dict()
    both = cost | {"cost": cost, "forecast": forecast, "extrapolated": stock.extrapolated}
    return {"stock": both, "stock_forecast": forecast}


def _gain_rows(gain: "Baseline | None") -> list[tuple[str, str]]:
    if gain is None:
        return []
    text = gain.forecast.text()
    return [("with --fractional-gates", f"{text}, in {dict(gain.summary())['duration']}")]


COMMANDS = (run, inspect, transpile)
