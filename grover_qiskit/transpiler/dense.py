"""Rewrite small oracles with many phases as diagonals, for Qiskit's phase-polynomial synthesis.

That takes about 2^n gates however many states are marked, so it beats the tree when many are.
"""

import numpy as np
from numpy.typing import NDArray
from qiskit import QuantumCircuit
from qiskit.circuit.library import DiagonalGate

from grover_qiskit.ir.blocks import Block
from grover_qiskit.ir.emit import append_operations
from grover_qiskit.ir.layers import LayeredCircuit
from grover_qiskit.ir.operations import OneQubit, is_unbound
from grover_qiskit.transpiler.gadgets import two_qubit_count
from grover_qiskit.transpiler.lowering import Lowering, block_qubits

_MAX_QUBITS = 10


def is_tabulable(block: Block) -> bool:
    """Whether a block is phases alone, each of a known angle."""
    return not block.compute and not any(is_unbound(phase.angle) for phase in block.phases)


def dense_blocks(program: LayeredCircuit, tree: Lowering | None) -> set[Block]:
    """Return the blocks for which a diagonal may be cheaper than the tree."""
    return {
        block
        for block in program.block_counts()
        if len(block.phases) > 1 and is_tabulable(block)
        if (width := len(block_qubits(block))) <= _MAX_QUBITS
        if width <= 4 or tree is None or two_qubit_count(tree.steps[block]) > 2**width
    }


def with_diagonals(
    source: QuantumCircuit, program: LayeredCircuit, dense: set[Block]
) -> QuantumCircuit:
    """Return the program on the source's qubits, with those blocks as diagonal gates."""
    circuit = source.copy_empty_like()
    circuit.global_phase = program.global_phase
    diagonals = {block: _diagonal(block) for block in dense}
    for gates, blocks in program.layers:
        append_operations(circuit, [OneQubit(*gate) for gate in gates.items()])
        for block in blocks:
            if block in dense:
                circuit.append(diagonals[block], sorted(block_qubits(block)))
            else:
                append_operations(circuit, [*block.compute, *block.phases, *block.compute[::-1]])
    for qubit, clbit in program.measurements:
        circuit.measure(qubit, clbit)
    return circuit


def _diagonal(block: Block) -> DiagonalGate:
    return DiagonalGate(np.exp(1j * phase_angles(block, sorted(block_qubits(block)))).tolist())


def phase_angles(block: Block, order: list[int]) -> NDArray[np.float64]:
    """Return the angle that a block gives each state, where bit i of a state is ``order[i]``."""
    states = np.arange(1 << len(order))
    angles = np.zeros(len(states))
    for literals, angle in block.phases:
        mask = sum(1 << order.index(qubit) for qubit, _ in literals)
        wanted = sum(value << order.index(qubit) for qubit, value in literals)
        angles[states & mask == wanted] += angle
    return angles
