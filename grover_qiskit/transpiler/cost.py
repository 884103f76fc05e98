"""What a circuit costs: depth, gates, qubits and time."""

from collections import Counter
from typing import Any

from qiskit import QuantumCircuit

from grover_qiskit.records import Record


class CircuitCost(Record):
    """The size of a circuit as it is written. Barriers are not counted.

    Attributes:
        depth: Layers of gates and measurements.
        two_qubit_gates: Gates on exactly two qubits. Wider ones appear in ``gate_counts``.
        two_qubit_depth: Layers of those gates.
        qubits: Qubits that some gate or measurement touches.
        gate_counts: How often each gate occurs.
        duration: Seconds per shot, if the backend states a time for every gate.
    """

    depth: int
    two_qubit_gates: int
    two_qubit_depth: int
    qubits: int
    gate_counts: dict[str, int]
    duration: float | None


def circuit_cost(circuit: QuantumCircuit, backend: Any = None) -> CircuitCost:
    """Return the cost of a circuit, with its duration on a ``BackendV2`` that it is written for."""
    target = getattr(backend, "target", None)
    index = {qubit: position for position, qubit in enumerate(circuit.qubits)}
    # For each qubit: depth, two-qubit depth and time so far.
    layers, pair_layers, clock = [0] * len(index), [0] * len(index), [0.0] * len(index)
    names: Counter[str] = Counter()
    durations: dict[tuple[str, tuple[int, ...]], float | None] = {}
    used: set[int] = set()
    pairs = 0
    for instruction in circuit.data:
        name, sites = instruction.name, tuple(map(index.__getitem__, instruction.qubits))
        if not sites:
            continue
        is_gate = name != "barrier"
        is_pair = is_gate and len(sites) == 2
        if is_gate:
            names[name] += 1
            pairs += is_pair
            used.update(sites if name != "delay" else ())
        if (name, sites) not in durations:
            durations[name, sites] = _duration(target, name, sites) if is_gate else 0.0
        depth = max(map(layers.__getitem__, sites)) + is_gate
        pair_depth = max(map(pair_layers.__getitem__, sites)) + is_pair
        time = max(map(clock.__getitem__, sites)) + (durations[name, sites] or 0)
        for site in sites:
            layers[site], pair_layers[site], clock[site] = depth, pair_depth, time
    is_timed = target is not None and None not in durations.values()
    return CircuitCost(
        depth=max(layers, default=0),
        two_qubit_gates=pairs,
        two_qubit_depth=max(pair_layers, default=0),
        qubits=len(used),
        gate_counts=dict(names.most_common()),
        duration=max(clock, default=0) if is_timed else None,
    )


def _duration(target: Any, name: str, sites: tuple[int, ...]) -> float | None:
    if target is None or name not in target:
        return None
    duration: float | None = getattr(target[name].get(sites), "duration", None)
    return duration
