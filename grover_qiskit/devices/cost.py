"""What a circuit costs: depth, gates, qubits and time."""

from collections import Counter

from qiskit import QuantumCircuit
from qiskit.transpiler import Target

from grover_qiskit.devices.calibration import Calibration
from grover_qiskit.devices.timing import PICOSECONDS
from grover_qiskit.loops import unroll_loops
from grover_qiskit.records import Record, amount, seconds


class CircuitCost(Record):
    """The size of a circuit as it is written, with its loops unrolled. A delay is no gate.

    Attributes:
        depth: Layers of gates and measurements.
        two_qubit_gates: Gates on exactly two qubits. Wider ones appear in ``gate_counts``.
        two_qubit_depth: Layers of those gates.
        qubits: Qubits that some gate or measurement touches.
        gate_counts: How often each gate occurs.
        duration: Seconds per shot, if the backend states a time for every gate.

    Example:
        >>> from grover_qiskit import circuit_cost
        >>> circuit = QuantumCircuit(3)
        >>> _ = circuit.h(0), circuit.cx(0, 1), circuit.cx(1, 2)
        >>> cost = circuit_cost(circuit)
        >>> cost.depth, cost.two_qubit_gates
        (3, 2)
    """

    depth: int
    two_qubit_gates: int
    two_qubit_depth: int
    qubits: int
    gate_counts: dict[str, int]
    duration: float | None

    def summary(self) -> list[tuple[str, str]]:
        """List the figures as they are printed.

        Returns:
            A label and a text for each row.

        Example:
            >>> from grover_qiskit import circuit_cost
            >>> circuit = QuantumCircuit(3)
            >>> _ = circuit.h(0), circuit.cx(0, 1), circuit.cx(1, 2)
            >>> circuit_cost(circuit).summary()[0]
            ('two-qubit gates', '2')
        """
        gates = ", ".join(f"{name} {amount(count)}" for name, count in self.gate_counts.items())
        rows = [
            ("two-qubit gates", amount(self.two_qubit_gates)),
            ("two-qubit depth", amount(self.two_qubit_depth)),
            ("depth", amount(self.depth)),
            ("qubits", str(self.qubits)),
            ("gates", gates),
        ]
        return [*rows, ("duration", seconds(self.duration))] if self.duration else rows


def measure_cost(circuit: QuantumCircuit, target: Target | None = None) -> CircuitCost:
    """Return the cost of a circuit, with its duration on a target that it is written for."""
    circuit = unroll_loops(circuit)
    index = {qubit: position for position, qubit in enumerate(circuit.qubits)}
    # For each qubit: depth, two-qubit depth and time so far.
    layers, pair_layers, clock = [0] * len(index), [0] * len(index), [0.0] * len(index)
    names: Counter[str] = Counter()
    durations: dict[tuple[str, tuple[int, ...]], float | None] = {}
    used: set[int] = set()
    pairs, calibration = 0, Calibration(target) if target else None
    for instruction in circuit.data:
        name, sites = instruction.name, tuple(map(index.__getitem__, instruction.qubits))
        if not sites:
            continue
        is_gate = name not in ("barrier", "delay")
        is_pair = is_gate and len(sites) == 2
        if is_gate:
            names[name] += 1
            pairs += is_pair
            used.update(sites)
        if name == "delay":
            waited = calibration.delay_seconds(instruction.operation) if calibration else None
            durations[name, sites] = waited
        elif (name, sites) not in durations:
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
        duration=round(max(clock, default=0), PICOSECONDS) if is_timed else None,
    )


def scale_cost(base: CircuitCost, once: CircuitCost, repeats: int) -> CircuitCost:
    """Return the cost if what ``once`` adds to ``base`` were repeated."""

    def grown(mine: int, theirs: int) -> int:
        return theirs + repeats * max(0, mine - theirs)

    duration = None
    if once.duration is not None and base.duration is not None and repeats < 2**1000:
        duration = base.duration + repeats * max(0, once.duration - base.duration)
    return CircuitCost(
        depth=grown(once.depth, base.depth),
        two_qubit_gates=grown(once.two_qubit_gates, base.two_qubit_gates),
        two_qubit_depth=grown(once.two_qubit_depth, base.two_qubit_depth),
        qubits=once.qubits,
        gate_counts={
            name: grown(count, base.gate_counts.get(name, 0))
            for name, count in once.gate_counts.items()
        },
        duration=duration,
    )


def _duration(target: Target | None, name: str, sites: tuple[int, ...]) -> float | None:
    if target is None or name not in target:
        return None
    duration: float | None = getattr(target[name].get(sites), "duration", None)
    return duration
