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
_ENTANGLING = frozenset(("cx", "ccx", "rccx", "cp", "cu1", "crx", "crz"))
_PLAIN = frozenset(("h", "x", "z", "cx", "cz", "ccx", "ccz", "mcx", "barrier", "measure"))
_MAX_WIDTH = 24
_MAX_DEPTH = 3
# Cirq rounds its angles to ten digits, which is exact only this far.
_BARENCO_WIDTHS = range(4, 12)
_MATCH_TOLERANCE = 1e-10


class _Node(NamedTuple):
    """An instruction that is no one-qubit gate, and the product of those before it on each wire."""

    item: Any
    wires: tuple[int, ...]
    before: list[Matrix]
    origin: int


class _Wiring:
    """A circuit as nodes, each linked to the next and the last on each of its wires."""

    def __init__(self, circuit: QuantumCircuit) -> None:
        index = {bit: place for place, bit in enumerate(circuit.qubits)}
        self.nodes: list[_Node] = []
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
                    self.links[last[wire], wire, 1] = len(self.nodes)
                    self.links[len(self.nodes), wire, -1] = last[wire]
                last[wire] = len(self.nodes)
            before = [self.trailing.pop(wire, IDENTITY) for wire in wires]
            self.nodes.append(_Node(item, wires, before, origin))


class _Match(NamedTuple):
    gate: Any
    template: _Wiring
    # The circuit's node for each of the template's, and likewise its wire.
    nodes: dict[int, int]
    wires: dict[int, int]
    phase: float


def refolded(circuit: QuantumCircuit) -> list[tuple[int, Any]]:
    """Return the circuit's instructions, with each decomposition that is found as one gate.

    Each comes with the index in the circuit that it stands at, or stands just before.
    """
    counts = circuit.count_ops()
    size = sum(counts.get(name, 0) for name in _ENTANGLING)
    if size < 3 or counts.keys() <= _PLAIN or circuit.num_qubits < 3:
        return list(enumerate(circuit.data))
    wiring, matches, taken = _Wiring(circuit), [], set[int]()
    templates = [each for width in _widths(wiring, size) for each in _templates(width)]
    for gate, template in sorted(templates, key=lambda each: -len(each[1].nodes)):
        for start in range(len(wiring.nodes) - len(template.nodes) + 1):
            found = None if start in taken else _match(wiring, start, gate, template)
            if found and taken.isdisjoint(found.nodes.values()):
                matches.append(found)
                taken.update(found.nodes.values())
    return (matches and _rebuilt(circuit, wiring, matches)) or list(enumerate(circuit.data))


def _widths(wiring: _Wiring, size: int) -> range:
    """A decomposition on w qubits joins one of them to all the others, in w²/4 gates or more."""
    partners: dict[int, set[int]] = defaultdict(set)
    for item, wires, *_ in wiring.nodes:
        if item.name in _ENTANGLING:
            for wire in wires:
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
            names = [node.item.name for node in wiring.nodes]
            if len(names) > 2 and names not in seen:
                seen.append(names)
                templates.append((gate, wiring))
    if width in _BARENCO_WIDTHS:
        templates.append((gates[0], _Wiring(barenco_circuit(width, is_toggle=True))))
        templates.append((gates[1], _Wiring(barenco_circuit(width, is_toggle=False))))
    return templates


def _match(wiring: _Wiring, start: int, gate: Any, template: _Wiring) -> _Match | None:
    """Follow the template's wires, forwards and backwards, from its first node."""
    nodes, wires, phase, waiting = {0: start}, dict[int, int](), 0.0, [0]
    for place in waiting:
        wanted, found = template.nodes[place], wiring.nodes[nodes[place]]
        if not _is_same(wanted.item, found.item):
            return None
        for own, theirs, expected, actual in zip(
            wanted.wires, found.wires, wanted.before, found.before, strict=True
        ):
            if wires.setdefault(own, theirs) != theirs:
                return None
            for direction in (-1, 1):
                if (other := template.links.get((place, own, direction))) is None:
                    continue
                partner = wiring.links.get((nodes[place], theirs, direction))
                if other not in nodes:
                    waiting.append(other)
                if partner is None or nodes.setdefault(other, partner) != partner:
                    return None
            if (place, own, -1) in template.links and not (expected is actual is IDENTITY):
                angle = cmath.phase(np.vdot(expected, actual))
                if abs(actual - cmath.exp(1j * angle) * expected).max() > _MATCH_TOLERANCE:
                    return None
                phase += angle
    if len(nodes) < len(template.nodes) or len(set(wires.values())) < gate.num_qubits:
        return None
    return _Match(gate, template, nodes, wires, phase - template.phase)


def _is_same(wanted: Any, found: Any) -> bool:
    if wanted.name != found.name.replace("cu1", "cp") or not found.is_standard_gate():
        return False
    pairs = zip(wanted.params, found.params, strict=True)
    return not found.is_parameterized() and all(abs(a - b) < _MATCH_TOLERANCE for a, b in pairs)


def _rebuilt(
    circuit: QuantumCircuit, wiring: _Wiring, matches: list[_Match]
) -> list[tuple[int, Any]] | None:
    """Return the instructions in order, or ``None`` if a gate runs in the middle of a match."""
    leader = {node: max(m.nodes.values()) for m in matches for node in m.nodes.values()}
    led = {leader[match.nodes[0]]: match for match in matches}
    graph = rustworkx.PyDiGraph()
    graph.add_nodes_from(range(len(wiring.nodes)))
    edges = [(a, b) for (a, _, direction), b in wiring.links.items() if direction > 0]
    edges += pairwise(place for place, node in enumerate(wiring.nodes) if node.item.clbits)
    edges = [(leader.get(a, a), leader.get(b, b)) for a, b in edges]
    graph.add_edges_from_no_data([(a, b) for a, b in edges if a != b])
    if not rustworkx.is_directed_acyclic_graph(graph):
        return None
    items: list[tuple[int, Any]] = []
    origin = 0

    def add_gate(wire: int, matrix: Matrix) -> None:
        if matrix is not IDENTITY:
            gate = UnitaryGate(matrix, check_input=False)
            items.append((origin, CircuitInstruction(gate, [circuit.qubits[wire]])))

    for place in rustworkx.lexicographical_topological_sort(graph, key=lambda p: f"{p:012}"):
        item, wires, before, origin = wiring.nodes[place]
        if place not in leader:
            for wire, matrix in zip(wires, before, strict=True):
                add_gate(wire, matrix)
            items.append((origin, item))
        elif match := led.get(place):
            template = match.template
            for own, node in match.nodes.items():
                wanted, found = template.nodes[own], wiring.nodes[node]
                for wire, expected, actual in zip(
                    wanted.wires, wanted.before, found.before, strict=True
                ):
                    if (own, wire, -1) not in template.links:
                        add_gate(match.wires[wire], expected.conj().T @ actual)
            qubits = [circuit.qubits[match.wires[wire]] for wire in sorted(match.wires)]
            items.append((origin, CircuitInstruction(match.gate, qubits)))
            items.append((origin, CircuitInstruction(GlobalPhaseGate(match.phase), [])))
            for wire, matrix in template.trailing.items():
                add_gate(match.wires[wire], matrix.conj().T)
    origin = len(circuit) - 1
    for wire, matrix in wiring.trailing.items():
        add_gate(wire, matrix)
    return items
