"""The main job: ``run`` and ``inspect``."""

from typing import TYPE_CHECKING

import grover_qiskit as gq
from grover_qiskit.cli.flags import PROBLEM, RUN
from grover_qiskit.cli.own_circuit import compare_with_qiskit, run_whole, whole_search
from grover_qiskit.cli.request import Request, command, tell
from grover_qiskit.errors import InputError, printable
from grover_qiskit.options.table import OPTIONS
from grover_qiskit.views.terminal import print_comparison

if TYPE_CHECKING:
    from grover_qiskit.workflows.plan import Baseline

_PLAN = ("backend", "instance", *(name for name in RUN if OPTIONS[name].stored))
_MAX_DRAWN_GATES = 2000


@command(*PROBLEM, *RUN, "state_preparation", "yes", "output", "plot")
def run(request: Request) -> None:
    """Build a search, run it, and compare the counts with theory."""
    if (circuit := whole_search(request)) is None:
        request.run(gq.run, *RUN)
    else:
        run_whole(request, circuit)


@command(*PROBLEM, *_PLAN, "state_preparation", "draw", "qasm", "plot")
def inspect(request: Request) -> None:
    """Show depth, gates and forecast beside Qiskit's. Spends nothing."""
    from grover_qiskit.circuits.qasm import write_qasm
    from grover_qiskit.workflows.plan import HOPELESS_GATES

    if (circuit := whole_search(request)) is not None:
        compare_with_qiskit(request, circuit, request["qasm"])
        return
    config = request.config
    options = {"on_status": tell, **request.options(*_PLAN)}
    plan = gq.plan(config.problem(), state_preparation=config.preparation(), **options)
    baselines = {}
    if plan.has_chip:
        if plan.cost.two_qubit_gates > HOPELESS_GATES and not plan.extrapolated:
            tell("Compiling it with Qiskit too, for comparison.")
        baselines = {"stock": plan.baseline(quick=True), "tuned": plan.baseline(tuned=True)}
    gain = plan.with_fractional_gates()
    if request["draw"]:
        circuit = plan.logical_circuit
        if len(circuit) > _MAX_DRAWN_GATES:
            raise InputError(f"{len(circuit):,} gates are too many to draw. Use --iterations 1.")
        (tell if request["json"] else print)(printable(str(circuit.draw("text"))))
    if baselines and not request["json"]:
        rows = _gain_rows(gain)
        if baselines["stock"].extrapolated and not plan.extrapolated:
            rows.append(("note", "Stock Qiskit's figures are scaled up from one iteration."))
        print_comparison(plan, {f"{name} Qiskit": each for name, each in baselines.items()}, rows)
    else:
        theirs = {
            name: baselines[name].to_dict() if baselines else None for name in ("stock", "tuned")
        }
        request.show(
            plan.to_dict() | theirs | {"fractional": gain and gain.to_dict()}, plan.summary()
        )
    if request["qasm"]:
        write_qasm(plan.circuit, request["qasm"])
    request.plot(plan)


def _gain_rows(gain: "Baseline | None") -> list[tuple[str, str]]:
    if gain is None:
        return []
    rows = dict(gain.summary())
    return [("with --fractional-gates", f"{rows['expected success']}, in {rows['duration']}")]


COMMANDS = (run, inspect)
