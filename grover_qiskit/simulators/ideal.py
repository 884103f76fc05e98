"""Sampling a long noiseless circuit on Aer, piece by piece, so that memory stays flat."""

from collections.abc import Iterable, Sequence
from typing import Any

from qiskit import ClassicalRegister, QuantumCircuit
from qiskit_aer import AerSimulator

from grover_qiskit.errors import BackendError

MATRIX_PRODUCT = "matrix_product_state"
STATEVECTOR = "statevector"

# Below this width, threads cost more than they save.
_THREADED_QUBITS = 22


def sample_ideal(
    chunks: Iterable[QuantumCircuit], measured: Sequence[int], *, method: str, shots: int, seed: int
) -> dict[str, int]:
    """Run the chunks one after another from |0…0⟩, then measure. Each chunk is changed in place.

    Returns:
        Counts keyed by the ``measured`` qubits, with the first one rightmost.
    """
    simulator = AerSimulator(method=method)
    waiting = iter(chunks)
    circuit = next(waiting)
    if method == MATRIX_PRODUCT or circuit.num_qubits < _THREADED_QUBITS:
        simulator.set_options(max_parallel_threads=1)
    for following in waiting:
        getattr(circuit, f"save_{method}")()
        state = _run(simulator, circuit, shots=1)[method]
        circuit = following.copy_empty_like()
        getattr(circuit, f"set_{method}")(state)
        circuit.compose(following, inplace=True, copy=False)
    circuit.add_register(ClassicalRegister(len(measured)))
    circuit.measure(measured, circuit.clbits)
    counts = _run(simulator, circuit, shots=shots, seed_simulator=seed)["counts"]
    return dict(sorted((f"{int(key, 16):0{len(measured)}b}", n) for key, n in counts.items()))


def _run(simulator: AerSimulator, circuit: QuantumCircuit, **options: int) -> Any:
    result = simulator.run(circuit, **options).result()
    if not result.success:
        status = " ".join(str(result.status).split())
        raise BackendError(f"Aer could not simulate the circuit ({status}). Try a smaller one.")
    return result.data(0)
