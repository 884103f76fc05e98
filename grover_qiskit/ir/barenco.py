"""Multi-controlled gates as Barenco et al. decompose them (quant-ph/9503016), which Cirq exports.

They serve only as patterns to look for, so each choice that the paper leaves open is Cirq's.
"""

import math
from collections.abc import Sequence

from qiskit import QuantumCircuit


def barenco_circuit(width: int, *, is_toggle: bool) -> QuantumCircuit:
    """Return X or Z on the last qubit under the control of all others, by lemma 7.5."""
    circuit, target = QuantumCircuit(width), width - 1
    angle = math.pi
    for last in reversed(range(1, target)):
        angle /= 2
        for sign in (1, -1):
            _controlled_root(circuit, last, sign * angle, is_toggle)
            _toggle(circuit, range(last), last, [*range(last + 1, target), target])
    _controlled_root(circuit, 0, angle, is_toggle)
    return circuit


def _controlled_root(circuit: QuantumCircuit, control: int, angle: float, is_toggle: bool) -> None:
    """Apply the power angle/π of X or Z to the last qubit under one control, by lemma 5.1."""
    target = circuit.num_qubits - 1
    first = -math.copysign(math.pi / 2, angle) if is_toggle else -angle / 2
    rotate, second = (circuit.ry, abs(angle) / 2) if is_toggle else (circuit.p, -angle / 2)
    circuit.p(angle / 2, control)
    circuit.p(first, target)
    circuit.cx(control, target)
    rotate(second, target)
    circuit.cx(control, target)
    rotate(-second, target)
    circuit.p(-first, target)


def _toggle(
    circuit: QuantumCircuit, controls: Sequence[int], target: int, spare: Sequence[int]
) -> None:
    """Apply a multi-controlled X that borrows spare qubits in any state."""
    count = len(controls)
    if count <= 2:
        circuit.mcx(list(controls), target)
    elif len(spare) >= count - 2:
        # Lemma 7.2: down a ladder of Toffolis and up again, twice.
        rungs = [(controls[i + 2], spare[i], spare[i + 1]) for i in range(count - 3)]
        ladder = [*rungs[::-1], (controls[0], controls[1], spare[0]), *rungs]
        for _ in range(2):
            circuit.ccx(controls[-1], spare[count - 3], target)
            for rung in ladder:
                _toffoli_up_to_sign(circuit, *rung)
    else:
        # Lemma 7.3: each half of the controls borrows the other half.
        half = (count + 1 + len(spare)) // 2
        low, high = controls[:half], controls[half:]
        for _ in range(2):
            _toggle(circuit, low, spare[0], [*high, target, *spare[1:]])
            _toggle(circuit, [*high, spare[0]], target, [*low, *spare[1:]])


def _toffoli_up_to_sign(circuit: QuantumCircuit, first: int, second: int, target: int) -> None:
    circuit.ry(-math.pi / 4, target)
    for control, sign in ((second, -1), (first, 1), (second, 1)):
        circuit.cx(control, target)
        circuit.ry(sign * math.pi / 4, target)
