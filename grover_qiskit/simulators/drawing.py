"""Counts from one run on Aer. Very many shots are drawn at once from its final probabilities."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit_aer import AerSimulator

from grover_qiskit.errors import BackendError, TooLargeError

# Aer draws one shot at a time, and keeps each. Up to here that is no more than the simulation.
MANY_SHOTS = 100_000
_MAX_LISTED_BITS = 24
_MPS = "matrix_product_state"
# After one of these, the state differs from shot to shot.
_RANDOM = ("reset", "initialize", "kraus", "quantum_channel")


def run_on_aer(simulator: AerSimulator, circuit: QuantumCircuit, **options: Any) -> Any:
    """Return the data of one run."""
    result = simulator.run(circuit, **options).result()
    if not result.success:
        status = " ".join(str(result.status).split())
        kind = TooLargeError if "memory" in status.lower() else BackendError
        raise kind(f"Aer could not simulate the circuit ({status}). Try a smaller one.")
    return result.data(0)


def run_up_to_last(
    simulator: AerSimulator, chunks: Iterable[QuantumCircuit], method: str
) -> QuantumCircuit:
    """Run all chunks but the last, and return that one, starting from the state that they left.

    Between chunks, Python can report progress and hear Ctrl-C. Each chunk is changed in place.
    """
    waiting = iter(chunks)
    circuit = next(waiting)
    for following in waiting:
        getattr(circuit, f"save_{method}")()
        state = run_on_aer(simulator, circuit, shots=1, method=method)[method]
        circuit = following.copy_empty_like()
        getattr(circuit, f"set_{method}")(state)
        circuit.compose(following, inplace=True, copy=False)
    return circuit


def draw_counts(
    simulator: AerSimulator,
    circuit: QuantumCircuit,
    *,
    shots: int,
    seed: int,
    misread: Mapping[int, float] | None = None,
    **options: Any,
) -> dict[str, int]:
    """Return counts over all classical bits, with bit 0 rightmost.

    Args:
        misread: The readout error of each qubit, if the simulator's noise is known to end in one
            state for all shots. Without it, the shots are left to Aer.
    """
    read = final_measurements(circuit) if misread is not None and shots > MANY_SHOTS else None
    is_mps = options.get("method") == _MPS
    if not read or (len(read) > _MAX_LISTED_BITS and not is_mps):
        data = run_on_aer(simulator, circuit, shots=shots, seed_simulator=seed, **options)
        # The raw keys are hexadecimal numbers over all classical bits, whatever the registers are.
        drawn = {int(key, 16): count for key, count in data.get("counts", {"0": shots}).items()}
    else:
        gates, generator = circuit.copy_empty_like(), np.random.default_rng(seed)
        gates.data = [item for item in circuit.data if item.name != "measure"]
        if is_mps:
            gates.save_matrix_product_state()
            tensors, bonds = run_on_aer(simulator, gates, shots=1, **options)[_MPS]
            drawn = _from_mps(tensors, bonds, read, shots, generator)
        else:
            gates.save_probabilities(list(read))
            chances = run_on_aer(simulator, gates, shots=1, **options)["probabilities"]
            drawn = _from_chances(chances, read, misread or {}, shots, generator)
    return {f"{bits:0{circuit.num_clbits}b}": int(count) for bits, count in sorted(drawn.items())}


def final_measurements(circuit: QuantumCircuit) -> dict[int, int] | None:
    """Return the bit that each qubit is read into, if that is the last thing done to either."""
    read: dict[int, int] = {}
    for item in circuit.data:
        if item.name in _RANDOM or item.is_control_flow():
            return None
        if item.name in ("barrier", "delay"):
            continue
        qubits = [circuit.find_bit(qubit).index for qubit in item.qubits]
        if not read.keys().isdisjoint(qubits):
            return None
        if item.name == "measure":
            read[qubits[0]] = circuit.find_bit(item.clbits[0]).index
    return read if len(set(read.values())) == len(read) else None


def _from_chances(
    chances: Any,
    read: Mapping[int, int],
    misread: Mapping[int, float],
    shots: int,
    generator: np.random.Generator,
) -> dict[int, int]:
    for place, qubit in enumerate(read):
        if error := misread.get(qubit):
            pairs = chances.reshape(-1, 2, 1 << place)
            chances = ((1 - error) * pairs + error * pairs[:, ::-1]).ravel()
    chances = np.maximum(chances, 0)
    counts = generator.multinomial(shots, chances / chances.sum())

    def as_clbits(state: int) -> int:
        return sum((state >> place & 1) << clbit for place, clbit in enumerate(read.values()))

    return {as_clbits(state): counts[state] for state in np.flatnonzero(counts).tolist()}


def _from_mps(
    tensors: Any, bonds: Any, read: Mapping[int, int], shots: int, generator: np.random.Generator
) -> Counter[int]:
    """Split the shots between 0 and 1 at each site of a matrix product state in turn."""
    vectors, counts, values = np.ones((1, 1), complex), np.array([shots]), np.zeros(1, np.int64)
    for site, (tensor, bond) in enumerate(zip(tensors, [*bonds, 1], strict=True)):
        branches = np.stack([vectors @ matrix * bond for matrix in tensor])
        weights = np.sum(abs(branches) ** 2, axis=2)
        ones = generator.binomial(counts, weights[1] / weights.sum(axis=0))
        split = np.stack([counts - ones, ones])
        marked = np.stack([values, values | (1 << read[site] if site in read else 0)])
        vectors, counts, values = (part[split > 0] for part in (branches, split, marked))
    drawn: Counter[int] = Counter()
    for value, count in zip(values.tolist(), counts.tolist(), strict=True):
        drawn[value] += count
    return drawn
