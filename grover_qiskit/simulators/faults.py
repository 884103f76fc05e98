"""A noisy circuit as one-qubit gates, controlled phases, and faults that strike by chance.

No fault's chance depends on the state, so a shot's faults are drawn before it is simulated.
Relaxation is put in that form without a twirl: now and then a qubit is damped strongly, with a
real jump to |0⟩, and the rest of its dephasing is a Z.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from qiskit import QuantumCircuit
from qiskit.circuit import Gate
from qiskit.circuit.library import HGate, RZGate
from qiskit.transpiler import Target

from grover_qiskit.devices.calibration import Calibration
from grover_qiskit.devices.isa import count_placements, used_qubits
from grover_qiskit.ir.matrices import Matrix
from grover_qiskit.simulators.noise_model import depolarizing

# As T2 nears 2·T1, exact damping needs ever more and weaker faults. This floor adds at most 1.3%
# to the dephasing of such a qubit.
_WEAKEST_DAMPING = 0.05


class Fault(NamedTuple):
    """With this chance, the qubits get a Pauli other than the identity, a Z, or damping.

    A detuning always strikes. Its ``strength`` is its angle at one standard deviation.
    """

    kind: str
    chance: float
    qubits: tuple[int, ...]
    strength: float = 0.0


# What happens to one qubit between two of its controlled phases.
Stretch = list[Matrix | Fault]


class Link(NamedTuple):
    """A stretch on each of two qubits, then a controlled phase and its faults."""

    qubits: tuple[int, int]
    before: tuple[Stretch, Stretch]
    angle: float
    faults: list[Fault]


class Readout(NamedTuple):
    """A last stretch, then a measurement that is misread with the chance ``error``."""

    qubit: int
    before: Stretch
    clbit: int
    error: float


class FaultyCircuit(NamedTuple):
    """A circuit on its used qubits alone."""

    num_qubits: int
    num_clbits: int
    links: list[Link]
    readouts: list[Readout]

    def faults(self) -> list[Fault]:
        """Return every fault that can change a count."""
        parts = [part for link in self.links for part in (*link.before, link.faults)]
        parts += [readout.before for readout in self.readouts]
        return [item for part in parts for item in part if isinstance(item, Fault)]


def with_faults(
    circuit: QuantumCircuit, target: Target, detuning: float = 0.0
) -> FaultyCircuit | None:
    """Return the circuit with the chip's noise, if it is gates and then measurements."""
    calibration, sites = Calibration(target), used_qubits(count_placements(circuit))
    position = {circuit.qubits[site]: index for index, site in enumerate(sites)}
    stretches: list[Stretch] = [[] for _ in sites]
    links: list[Link] = []
    readouts: dict[int, Readout] = {}
    for item in circuit.data:
        if item.name == "barrier" or any(bit not in position for bit in item.qubits):
            continue
        operation, qubits = item.operation, tuple(position[bit] for bit in item.qubits)
        if any(qubit in readouts for qubit in qubits):
            if item.name == "delay":
                continue
            return None
        place = tuple(sites[qubit] for qubit in qubits)
        error, seconds = calibration.error(item.name, place), calibration.seconds(item.name, place)
        lifetimes = [calibration.lifetimes[site] for site in place]
        if item.name == "measure":
            clbit = circuit.find_bit(item.clbits[0]).index
            readouts[qubits[0]] = Readout(qubits[0], stretches[qubits[0]], clbit, error)
            continue
        if item.name == "delay":
            seconds = calibration.delay_seconds(operation)
            if detuning:
                angle = math.tau * detuning * seconds
                stretches[qubits[0]].append(Fault("detuning", 1, qubits, angle))
        elif not isinstance(operation, Gate) or len(qubits) > 2:
            return None
        else:
            known = len(links)
            _unroll(operation, qubits, stretches, links)
            if len(qubits) == 2 and len(links) == known:
                return None
            if error and (mixed := depolarizing(error, seconds, lifetimes)):
                fault = Fault("pauli", mixed * (1 - 4.0 ** -len(qubits)), qubits)
                # Depolarizing commutes with the one-qubit gates that may end a two-qubit gate.
                (links[-1].faults if len(qubits) == 2 else stretches[qubits[0]]).append(fault)
        if seconds:
            for qubit, (t1, t2) in zip(qubits, lifetimes, strict=True):
                stretches[qubit] += relaxation(qubit, seconds, t1, t2)
    return FaultyCircuit(len(sites), circuit.num_clbits, links, list(readouts.values()))


def relaxation(qubit: int, seconds: float, t1: float, t2: float) -> Iterator[Fault]:
    """Yield the rarest faults that average to this much decay and dephasing."""
    decayed, dephased = -math.expm1(-seconds / t1), -math.expm1(-seconds / t2)
    coherent = 1.0
    if decayed:
        # Damping of strength s takes 1 / (1 + √(1 − s)) as much coherence as it takes population.
        root = decayed / dephased - 1 if dephased < decayed else 0.0
        strength = max(1 - root**2, _WEAKEST_DAMPING, decayed)
        yield Fault("damping", decayed / strength, (qubit,), strength)
        coherent -= decayed / (1 + math.sqrt(1 - strength))
    if coherent > 1 - dephased:
        yield Fault("z", (1 - (1 - dephased) / coherent) / 2, (qubit,))


def _unroll(
    gate: Gate, qubits: tuple[int, ...], stretches: list[Stretch], links: list[Link]
) -> None:
    def link(angle: float) -> None:
        a, b = qubits
        links.append(Link((a, b), (stretches[a], stretches[b]), angle, []))
        stretches[a], stretches[b] = [], []

    if len(qubits) == 1:
        stretches[qubits[0]].append(gate.to_matrix())
    elif gate.name == "cz":
        link(math.pi)
    elif gate.name == "cx":
        _unroll(HGate(), qubits[1:], stretches, links)
        link(math.pi)
        _unroll(HGate(), qubits[1:], stretches, links)
    elif gate.name == "rzz":
        angle = float(gate.params[0])
        link(-2 * angle)
        for qubit in qubits:
            _unroll(RZGate(angle), (qubit,), stretches, links)
    elif body := gate.definition:
        for item in body.data:
            inner = tuple(qubits[body.find_bit(bit).index] for bit in item.qubits)
            _unroll(item.operation, inner, stretches, links)
