"""Sampling a long noiseless circuit on Aer, piece by piece, so that memory stays flat."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

import psutil
from qiskit import ClassicalRegister, QuantumCircuit
from qiskit.circuit.classical import expr
from qiskit_aer import AerSimulator

from grover_qiskit.simulators.drawing import draw_counts, run_up_to_last

MATRIX_PRODUCT = "matrix_product_state"
STATEVECTOR = "statevector"

# Below this width, threads cost more than they save.
_THREADED_QUBITS = 22
# On its way from one chunk to the next, the state is held this many times over.
_STATE_COPIES = 7


def statevector_fits(num_qubits: int) -> bool:
    """Whether a run on a state vector of this width stays within the machine's memory."""
    return bool(_STATE_COPIES * 16 << num_qubits < psutil.virtual_memory().total)


def append_loop(circuit: QuantumCircuit, body: QuantumCircuit, rounds: int) -> None:
    """Repeat ``body`` in a loop, since handing Aer a gate takes longer than applying it.

    Aer unrolls a ``for`` loop and cannot subtract, so the rounds are counted down bit by bit.
    """
    left = ClassicalRegister(rounds.bit_length())
    circuit.add_register(left)
    for place, bit in enumerate(left):
        circuit.store(bit, expr.lift(bool(rounds >> place & 1)))
    with circuit.while_loop(expr.not_equal(left, 0)):
        circuit.compose(body, inplace=True, copy=False)
        for place in reversed(range(len(left))):
            borrows = expr.equal(expr.bit_and(left, (1 << place) - 1), 0)
            circuit.store(left[place], expr.bit_xor(left[place], borrows))


def sample_ideal(
    chunks: Iterable[QuantumCircuit], measured: Sequence[int], *, method: str, shots: int, seed: int
) -> dict[str, int]:
    """Run the chunks one after another from |0…0⟩, then measure. Each chunk is changed in place.

    Returns:
        Counts keyed by the ``measured`` qubits, with the first one rightmost.
    """
    simulator = AerSimulator(method=method)
    first = next(waiting := _ending_plainly(chunks))
    if method == MATRIX_PRODUCT or first.num_qubits < _THREADED_QUBITS:
        simulator.set_options(max_parallel_threads=1)
    circuit = run_up_to_last(simulator, chain([first], waiting), method)
    circuit.add_register(ClassicalRegister(len(measured)))
    circuit.measure(measured, circuit.clbits)
    return draw_counts(simulator, circuit, shots=shots, seed=seed, misread={}, method=method)


def _ending_plainly(chunks: Iterable[QuantumCircuit]) -> Iterator[QuantumCircuit]:
    """Aer would run a circuit with a loop once for each shot, so none may be the last."""
    for chunk in chunks:
        yield chunk
    if chunk.num_clbits:
        yield QuantumCircuit(chunk.num_qubits)
