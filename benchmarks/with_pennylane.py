"""Searches made of PennyLane's multi-controlled gates, exported to Qiskit through OpenQASM."""

import sys
from collections.abc import Iterable
from functools import cache, partial

import pennylane as qml
from pennylane.ops.op_math.decompositions import controlled_decompositions as rules
from qiskit import QuantumCircuit, qasm2

from benchmarks.cases import Case
from benchmarks.frame import Gates, mcz_from_mcx, search_circuit

# Each rule and the work wires that it takes. They are applied directly, since PennyLane's own
# search among them is slow for wide gates.
RULES = {
    "1 work wire": (rules.decompose_mcx_one_worker_explicit, 1),
    "2 work wires": (rules.decompose_mcx_two_workers_explicit, 2),
    "all work wires": (rules.decompose_mcx_many_workers_explicit, sys.maxsize),
}


def ways(problem: Case, iterations: int) -> dict[str, QuantumCircuit]:
    """Return a search for each number of work wires that PennyLane has a rule for."""
    return {
        name: search_circuit(problem, iterations, Gates(partial(_mcz, name), _conjunction))
        for name in RULES
    }


@cache
def _mcz(name: str, width: int) -> QuantumCircuit:
    rule, wanted = RULES[name]
    num_wires = width + min(width - 3, wanted)
    gate = qml.MultiControlledX(
        range(width), work_wires=range(width, num_wires), work_wire_type="zeroed"
    )
    if width == 3:
        return mcz_from_mcx(_exported([qml.Toffoli(gate.wires)], width), width)
    if width - 3 <= wanted:
        rule = rules.decompose_mcx_many_workers_explicit
    with qml.queuing.AnnotatedQueue() as recording:
        rule(wires=gate.wires, **gate.hyperparameters)
    return mcz_from_mcx(_exported(recording.queue, num_wires), width)


@cache
def _conjunction(num_controls: int) -> QuantumCircuit:
    partial_results = [0, *range(num_controls + 1, 2 * num_controls - 1), num_controls]
    chain = [
        qml.TemporaryAND([partial_results[control - 1], control, partial_results[control]])
        for control in range(1, num_controls)
    ]
    return _exported([*chain, *map(qml.adjoint, chain[-2::-1])], 2 * num_controls - 1)


def _exported(operations: Iterable[qml.operation.Operator], num_wires: int) -> QuantumCircuit:
    circuit = QuantumCircuit(num_wires)
    for operation in operations:
        # PennyLane undoes an AND by a measurement or a whole Toffoli. The inverse is cheaper.
        is_undoing = operation.name == "Adjoint(TemporaryAND)"
        tape = qml.tape.QuantumScript([operation.base if is_undoing else operation])
        text = qml.to_openqasm(tape, wires=operation.wires, measure_all=False)
        gate = qasm2.loads(text, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
        gate.remove_final_measurements()
        circuit.compose(gate.inverse() if is_undoing else gate, operation.wires, inplace=True)
    return circuit
