"""Put Qiskit's and Cirq's decompositions of multi-controlled gates back together.

A match is by the gates on each wire, so their order in the list does not matter, and nor does how
the one-qubit gates between them were merged or renamed. Nothing is simulated.
"""

import cmath
import math
from collections import defaultdict
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import rustworkx
from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction
from qiskit.circuit.library import (
    GlobalPhaseGate,
    MCPhaseGate,
    MCXGate,
    RC3XGate,
    RCCXGate,
    UnitaryGate,
)

from grover_qiskit.ir.barenco import barenco_circuit
from grover_qiskit.ir.matrices import IDENTITY, Matrix

# The gates that those decompositions use on more than one qubit.
_JOINTS = frozenset(("cx", "ccx", "rccx", "cp", "cu1", "crx", "crz"))
_PLAIN = frozenset(("h", "x", "z", "cx", "cz", "ccx", "ccz", "mcx", "barrier", "measure"))
_MAX_WIDTH = 24
_MAX_DEPTH = 3
# Cirq rounds its angles to ten digits, which is exact only this far.
_BARENCO_WIDTHS = range(4, 12)
_MATCH_TOLERANCE = 1e-10


class _Joint(NamedTuple):
    """An instruction that is no one-qubit gate, and the product of those before it on each wire."""

    item: Any
    wires: tuple[int, ...]
    before: list[Matrix]
    origin: int


class _Wiring:
    """A circuit as joints, each linked to the next and the last on each of its wires."""

    def __init__(self, circuit: QuantumCircuit) -> None:
        index = {bit: place for place, bit in enumerate(circuit.qubits)}
        self.joints: list[_Joint] = []
        self.trailing: dict[int, Matrix] = {}
        self.links: dict[tuple[int, int, int], int] = {}
        self.phase = circuit.global_phase
        last: dict[int, int] = {}
        for origin, item in enumerate(circuit.data):
            wires = tuple(index[qubit] for qubit in item.qubits)
            if len(wires) == 1 and item.is_standard_gate() and not item.is_parameterized():
                self.trailing[wires[0]] = item.matrix @ self.trailing.get(wires[0], IDENTITY)
                continue
            for wire in wires:
                if wire in last:
                    self.links[last[wire], wire, 1] = len(self.joints)
                    self.links[len(self.joints), wire, -1] = last[wire]
                last[wire] = len(self.joints)
            before = [self.trailing.pop(wire, IDENTITY) for wire in wires]
            self.joints.append(_Joint(item, wires, before, origin))


class _Match(NamedTuple):
    gate: Any
    template: _Wiring
    # The circuit's joint for each of the template's, and likewise its wire.
    joints: dict[int, int]
    wires: dict[int, int]
    phase: float


def refolded(circuit: QuantumCircuit) -> list[tuple[int, Any]]:
    """Return the circuit's instructions, with each decomposition that is found as one gate.

    Each comes with the index in the circuit that it stands at, or stands just before.
    """
    counts = circuit.count_ops()
    size = sum(counts.get(name, 0) for name in _JOINTS)
    if size < 3 or counts.keys() <= _PLAIN or circuit.num_qubits < 3:
        return list(enumerate(circuit.data))
    wiring, matches, taken = _Wiring(circuit), [], set[int]()
    templates = [each for width in _widths(wiring, size) for each in _templates(width)]
    for gate, template in sorted(templates, key=lambda each: -len(each[1].joints)):
        for start in range(len(wiring.joints) - len(template.joints) + 1):
            found = None if start in taken else _match(wiring, start, gate, template)
            if found and taken.isdisjoint(found.joints.values()):
                matches.append(found)
                taken.update(found.joints.values())
    return (matches and _rebuilt(circuit, wiring, matches)) or list(enumerate(circuit.data))


def _widths(wiring: _Wiring, size: int) -> range:
    """A decomposition on w qubits joins one of them to all the others, in w²/4 gates or more."""
    partners: dict[int, set[int]] = defaultdict(set)
    for item, wires, *_ in wiring.joints:
        for wire in wires if item.name in _JOINTS else ():
            partners[wire].update(wires)
    return range(3, 1 + min(_MAX_WIDTH, 2 * math.isqrt(size) + 1, max(map(len, partners.values()))))


@cache
def _templates(width: int) -> list[tuple[Any, _Wiring]]:
    gates = [MCXGate(width - 1), MCPhaseGate(math.pi, width - 1)]
    gates += {3: [RCCXGate()], 4: [RC3XGate(), RC3XGate().inverse()]}.get(width, [])
    templates = []
    for gate in gates:
        circuit = QuantumCircuit(width)
        circuit.append(gate, circuit.qubits)
        seen = []
        for _ in range(_MAX_DEPTH):
            circuit = circuit.decompose()
            wiring = _Wiring(circuit)
            names = [joint.item.name for joint in wiring.joints]
            if names[2:] and names not in seen:
                seen.append(names)
                templates.append((gate, wiring))
    if width in _BARENCO_WIDTHS:
        templates.append((gates[0], _Wiring(barenco_circuit(width, is_toggle=True))))
        templates.append((gates[1], _Wiring(barenco_circuit(width, is_toggle=False))))
    return templates


def _match(wiring: _Wiring, start: int, gate: Any, template: _Wiring) -> _Match | None:
    """Follow the template's wires, forwards and backwards, from its first joint."""
    joints, wires, phase, waiting = {0: start}, dict[int, int](), 0.0, [0]
    for place in waiting:
        wanted, found = template.joints[place], wiring.joints[joints[place]]
        if not _is_same(wanted.item, found.item):
            return None
        for own, theirs, expected, actual in zip(
            wanted.wires, found.wires, wanted.before, found.before, strict=True
        ):
            if wires.setdefault(own, theirs) != theirs:
                return None
            for way in (-1, 1):
                if (other := template.links.get((place, own, way))) is None:
                    continue
                partner = wiring.links.get((joints[place], theirs, way))
                waiting += [other] * (other not in joints)
                if partner is None or joints.setdefault(other, partner) != partner:
                    return None
            if (place, own, -1) in template.links and not (expected is actual is IDENTITY):
                turn = cmath.phase(np.vdot(expected, actual))
                if abs(actual - cmath.exp(1j * turn) * expected).max() > _MATCH_TOLERANCE:
                    return None
                phase += turn
    if len(joints) < len(template.joints) or len(set(wires.values())) < gate.num_qubits:
        return None
    return _Match(gate, template, joints, wires, phase - template.phase)


def _is_same(wanted: Any, found: Any) -> bool:
    if wanted.name != found.name.replace("cu1", "cp") or not found.is_standard_gate():
        return False
    pairs = zip(wanted.params, found.params, strict=True)
    return not found.is_parameterized() and all(abs(a - b) < _MATCH_TOLERANCE for a, b in pairs)


def _rebuilt(
    circuit: QuantumCircuit, wiring: _Wiring, matches: list[_Match]
) -> list[tuple[int, Any]] | None:
    """Return the instructions in order, or ``None`` if a gate runs in the middle of a match."""
    leader = {joint: max(m.joints.values()) for m in matches for joint in m.joints.values()}
    led = {leader[match.joints[0]]: match for match in matches}
    graph = rustworkx.PyDiGraph()
    graph.add_nodes_from(range(len(wiring.joints)))
    edges = [(a, b) for (a, _, way), b in wiring.links.items() if way > 0]
    edges += pairwise(place for place, joint in enumerate(wiring.joints) if joint.item.clbits)
    edges = [(leader.get(a, a), leader.get(b, b)) for a, b in edges]
    graph.add_edges_from_no_data([(a, b) for a, b in edges if a != b])
    if not rustworkx.is_directed_acyclic_graph(graph):
        return None
    items: list[tuple[int, Any]] = []
    origin = 0

    def turn(wire: int, matrix: Matrix) -> None:
        if matrix is not IDENTITY:
            gate = UnitaryGate(matrix, check_input=False)
            items.append((origin, CircuitInstruction(gate, [circuit.qubits[wire]])))

    for place in rustworkx.lexicographical_topological_sort(graph, key=lambda p: f"{p:012}"):
        item, wires, before, origin = wiring.joints[place]
        if place not in leader:
            for wire, matrix in zip(wires, before, strict=True):
                turn(wire, matrix)
            items.append((origin, item))
        elif match := led.get(place):
            template = match.template
            for own, joint in match.joints.items():
                wanted, found = template.joints[own], wiring.joints[joint]
                for wire, expected, actual in zip(
                    wanted.wires, wanted.before, found.before, strict=True
                ):
                    if (own, wire, -1) not in template.links:
                        turn(match.wires[wire], expected.conj().T @ actual)
            qubits = [circuit.qubits[match.wires[wire]] for wire in sorted(match.wires)]
            items.append((origin, CircuitInstruction(match.gate, qubits)))
            items.append((origin, CircuitInstruction(GlobalPhaseGate(match.phase), [])))
            for wire, matrix in template.trailing.items():
                turn(match.wires[wire], matrix.conj().T)
    origin = len(circuit) - 1
    for wire, matrix in wiring.trailing.items():
        turn(wire, matrix)
    return items
