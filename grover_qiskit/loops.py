"""Qiskit's ``for`` loops and boxes, written out."""

from collections.abc import Iterator
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction, Parameter
from qiskit.circuit.library import GlobalPhaseGate

from grover_qiskit.errors import TooLargeError

_MAX_UNROLLED = 5_000_000


def unroll_loops(circuit: QuantumCircuit) -> QuantumCircuit:
    """Return the circuit with each round of each ``for`` loop written out, in its own order."""
    if not circuit.has_control_flow_op():
        return circuit
    return unroll_with_origins(circuit)[0]


def unroll_with_origins(circuit: QuantumCircuit) -> tuple[QuantumCircuit, list[int]]:
    """Also return, for each instruction, the index of the one that it comes from."""
    if unrolled_size(circuit) > _MAX_UNROLLED:
        raise TooLargeError(
            f"The loops unroll to more than {_MAX_UNROLLED:,} gates. Use fewer rounds."
        )
    result, origins = circuit.copy_empty_like(), []
    for index, item in enumerate(circuit.data):
        for inner in _written_out(item):
            if inner.name == "global_phase":
                result.global_phase += inner.params[0]
            else:
                result.append(inner, copy=False)
                origins.append(index)
    return result, origins


def unrolled_size(circuit: QuantumCircuit) -> int:
    """Return the number of instructions and rounds, without writing any out."""
    total = len(circuit)
    if circuit.has_control_flow_op():
        for item in circuit.data:
            if item.is_control_flow():
                rounds = len(item.operation.params[0]) if item.name == "for_loop" else 1
                total += rounds * (1 + sum(map(unrolled_size, item.operation.blocks)))
    return total


def _written_out(item: Any) -> Iterator[Any]:
    if not item.is_control_flow():
        yield item
        return
    operation = item.operation
    blocks = [unroll_loops(block) for block in operation.blocks]
    if item.name == "box":
        yield from placed(blocks[0], item)
    elif item.name == "for_loop" and not _jumps(blocks[0]) and not blocks[0].num_input_vars:
        values, counter, _ = operation.params
        if _depends_on(blocks[0], counter):
            for value in values:
                yield from placed(blocks[0].assign_parameters({counter: value}), item)
        else:
            body = blocks[0].assign_parameters({counter: 0}, strict=False) if counter else blocks[0]
            yield from placed(body, item) * len(values)
    else:
        yield item.replace(operation=operation.replace_blocks(blocks))


def _depends_on(body: QuantumCircuit, counter: Parameter | None) -> bool:
    # The OpenQASM importer puts an unused counter in the global phase, as counter − counter.
    phase = body.global_phase
    if counter in getattr(phase, "parameters", ()) and phase.gradient(counter) != 0:
        return True
    values = (value for item in body.data for value in item.params)
    return any(counter in getattr(value, "parameters", ()) for value in values)


def placed(body: QuantumCircuit, item: Any) -> list[Any]:
    """Return a block's instructions on the qubits and bits of the one that holds it."""
    outer = dict(zip([*body.qubits, *body.clbits], [*item.qubits, *item.clbits], strict=True))
    items = [
        inner.replace(
            qubits=[outer[qubit] for qubit in inner.qubits],
            clbits=[outer[bit] for bit in inner.clbits],
        )
        for inner in body.data
    ]
    if body.global_phase:
        items.append(CircuitInstruction(GlobalPhaseGate(body.global_phase)))
    return items


def _jumps(body: QuantumCircuit) -> bool:
    return any(
        item.name in ("break_loop", "continue_loop")
        or (item.name in ("if_else", "switch_case") and any(map(_jumps, item.operation.blocks)))
        for item in body.data
    )
