"""A search for one marked state in plain Qiskit: as its tutorial has it, and tuned by hand."""

from collections.abc import Callable
from functools import cache

import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import DiagonalGate, MCMTGate, UnitaryGate, ZGate, grover_operator
from qiskit.synthesis import synth_mcx_1_clean_kg24, synth_mcx_2_clean_kg24, synth_mcx_n_clean_m15

from grover_qiskit.ir.matrices import NOT

_SYNTHESES: dict[str, Callable[[int], QuantumCircuit]] = {
    "n_clean_m15": synth_mcx_n_clean_m15,
    "1_clean_kg24": synth_mcx_1_clean_kg24,
    "2_clean_kg24": synth_mcx_2_clean_kg24,
}
# A diagonal takes about 2^n gates, which past this is more than any other synthesis.
_MAX_DIAGONAL_QUBITS = 5


def textbook_search(bits: str, iterations: int) -> QuantumCircuit:
    """Return the search with ``grover_operator`` and a multi-controlled Z."""
    width = len(bits)
    flip = QuantumCircuit(width)
    flip.append(MCMTGate(ZGate(), width - 1, 1), range(width))
    oracle = _between_x_gates(flip, _qubits_with("0", bits))
    return _repeated(grover_operator(oracle), width, iterations)


def syntheses(width: int) -> list[str]:
    """Return the names of Qiskit's ways to build the reflections, which an expert would try."""
    names = ["no ancillas", *(_SYNTHESES if width > 3 else ())]
    return names + (["diagonal"] if width <= _MAX_DIAGONAL_QUBITS else [])


def tuned_search(bits: str, iterations: int, synthesis: str) -> QuantumCircuit:
    """Return the search with that synthesis, and with the marked state at |0…0⟩ in the oracle."""
    width, flip = len(bits), _flip_of_zero(len(bits), synthesis)
    step = _between_x_gates(flip, _qubits_with("1", bits))
    step.h(range(width))
    step.compose(flip, inplace=True)
    step.h(range(width))
    return _repeated(step, width, iterations)


@cache
def _flip_of_zero(width: int, synthesis: str) -> QuantumCircuit:
    """Return a sign flip of |0…0⟩ whose data qubits wait in |0⟩, as they do in our circuits.

    It is the flip of |1…1⟩ with an X pushed through each gate. X gates at its ends would leave the
    qubits in |1⟩, which decays.
    """
    built = _SYNTHESES[synthesis](width - 1) if synthesis in _SYNTHESES else None
    ones = QuantumCircuit(built.num_qubits if built else width)
    if synthesis == "diagonal":
        ones.append(DiagonalGate([1] * (2**width - 1) + [-1]), range(width))
    else:
        ones.h(width - 1)
        if built:
            ones.compose(built, inplace=True)
        else:
            ones.mcx(list(range(width - 1)), width - 1)
        ones.h(width - 1)
    ones = transpile(
        ones, basis_gates=["u", "cx"], optimization_level=1, qubits_initially_zero=False
    )
    flip, data = ones.copy_empty_like(), ones.qubits[:width]
    for item in ones.data:
        if item.name == "u" and item.qubits[0] in data:
            flip.append(UnitaryGate(NOT @ np.asarray(item.matrix) @ NOT), item.qubits)
            continue
        flip.append(item)
        if item.name == "cx" and item.qubits[0] in data:
            flip.x(item.qubits[1])
    return flip


def _qubits_with(value: str, bits: str) -> list[int]:
    return [qubit for qubit, bit in enumerate(reversed(bits)) if bit == value]


def _between_x_gates(middle: QuantumCircuit, qubits: list[int]) -> QuantumCircuit:
    mask = middle.copy_empty_like()
    for qubit in qubits:
        mask.x(qubit)
    return mask.compose(middle).compose(mask)


def _repeated(step: QuantumCircuit, width: int, iterations: int) -> QuantumCircuit:
    circuit = QuantumCircuit(step.num_qubits, width)
    circuit.h(range(width))
    for _ in range(iterations):
        # On two qubits an optimiser would replace the whole search by its answer.
        if width == 2:
            circuit.barrier()
        circuit.compose(step, inplace=True)
    circuit.measure(range(width), range(width))
    return circuit
