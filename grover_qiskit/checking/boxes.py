"""A search with its oracle and its diffuser as one gate each, as a textbook draws it."""

from collections.abc import Sequence

from qiskit import ClassicalRegister, QuantumCircuit

from grover_qiskit.checking.following import FollowedSearch
from grover_qiskit.circuits.reflections import Reflections
from grover_qiskit.circuits.search import GroverSearch
from grover_qiskit.errors import InputError
from grover_qiskit.ir.emit import append_operations
from grover_qiskit.ir.operations import OneQubit, Operation, qubits_of, relabelled
from grover_qiskit.problems.problem import Problem
from grover_qiskit.theory.schedules import Schedule


def boxed_problem(problem: Problem, iterations: int) -> QuantumCircuit:
    """Return a problem's standard search in boxes."""
    search = GroverSearch(Reflections.of(problem), Schedule(1))
    oracle, diffuser = search.step(next(search.runs()))
    circuit, data = search.blank(), list(range(problem.num_qubits))
    _append_layer(circuit, "Start", search.opening())
    for _ in range(iterations):
        _append_box(circuit, "Oracle", oracle, data)
        _append_box(circuit, "Diffuser", diffuser, data)
    circuit.add_register(ClassicalRegister(len(data), "meas"))
    circuit.measure(data, data)
    return circuit


def boxed_search(followed: FollowedSearch) -> QuantumCircuit:
    """Return a user's search in boxes, with the same outcomes."""
    structure, reading = followed.structure, followed.structure.reading
    if reading.program.outside:
        raise InputError("The circuit resets or measures in its middle. Draw it with circuit.draw.")
    parts = [[step.operation for step in stretch.steps] for stretch in structure.stretches]
    # The gates that put a kickback qubit in |−⟩ belong to the start.
    start, met = [step.operation for step in reading.start], set(reading.data)
    first_oracle = []
    for operation in parts[0]:
        if isinstance(operation, OneQubit) and operation.qubit not in met:
            start.append(operation)
        else:
            met.update(qubits_of(operation))
            first_oracle.append(operation)
    circuit = reading.program.circuit.copy_empty_like()
    _append_layer(circuit, "Start", start)
    for stretch, operations in zip(followed.stretches, [first_oracle, *parts[1:]], strict=False):
        _append_box(circuit, stretch.role.capitalize(), operations, reading.data)
    _append_layer(circuit, "Rest", [*parts[-1], *(step.operation for step in structure.tail)])
    for bit, wire in reading.program.readout.items():
        circuit.measure(wire, bit)
    return circuit


def _append_layer(circuit: QuantumCircuit, name: str, operations: Sequence[Operation]) -> None:
    """Append one-qubit gates as they are, and anything more as a box."""
    if all(isinstance(operation, OneQubit) for operation in operations):
        append_operations(circuit, operations)
    else:
        _append_box(circuit, name, operations, ())


def _append_box(
    circuit: QuantumCircuit, name: str, operations: Sequence[Operation], data: Sequence[int]
) -> None:
    wires = sorted({*data, *(wire for operation in operations for wire in qubits_of(operation))})
    places = [0] * circuit.num_qubits
    for place, wire in enumerate(wires):
        places[wire] = place
    body = QuantumCircuit(len(wires), name=name)
    append_operations(body, [relabelled(operation, places) for operation in operations])
    circuit.append(body.to_gate(), wires)
