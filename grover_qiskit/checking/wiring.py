"""A circuit's instructions as steps on wires, with no loop, swap, reset or measurement left."""

from collections.abc import Iterator
from typing import NamedTuple

from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction

from grover_qiskit.errors import InputError
from grover_qiskit.internals import append_unchecked
from grover_qiskit.ir.flatten import Piece
from grover_qiskit.ir.operations import Operation, Toggle, as_one_qubit, qubits_of, relabelled
from grover_qiskit.loops import placed, unroll_with_origins


class Step(NamedTuple):
    """An operation, and the index in ``circuit.data`` that it comes from."""

    operation: Operation
    origin: int


class Collapse(NamedTuple):
    """A reset or an early measurement, which takes a qubit's value out of the circuit."""

    name: str
    qubit: int
    origin: int


class Wiring:
    """Follows swaps, resets and measurements, so that the steps hold none."""

    def __init__(self, circuit: QuantumCircuit) -> None:
        self.steps: list[Step] = []
        self.outside: dict[int, Collapse] = {}
        self._circuit = circuit
        self._wire_at = list(range(circuit.num_qubits))
        self._touched: set[int] = set()
        # For each wire that is measured and not yet used again, its bits and where.
        self._measured: dict[int, list[tuple[int, int]]] = {}
        self._readout: dict[int, int] = {}
        # In a circuit that may be a part, a swap is a gate like any other.
        self._follows_swaps = "measure" in circuit.count_ops() or circuit.layout is not None

    def readout(self) -> dict[int, int]:
        """Return the wire that each classical bit is read from, in the order of the bits."""
        return dict(sorted(self._readout.items()))

    def add(self, piece: Piece, origin: int) -> None:
        """Take the next instruction."""
        name = piece.instruction.name
        if name == "measure":
            wire = self._wire_at[piece.qubits[0]]
            bit = self._circuit.find_bit(piece.instruction.clbits[0]).index
            self._readout[bit] = wire
            self._measured.setdefault(wire, []).append((bit, origin))
        elif name == "reset":
            self._reset(self._wire_at[piece.qubits[0]], origin)
        elif piece.instruction.clbits:
            raise InputError(
                f"The circuit holds {name!r}, which depends on measurements, and a search needs "
                "none before its end. Write it with gates alone."
            )
        for operation in piece.operations:
            if wires := qubits_of(operation := relabelled(operation, self._wire_at)):
                for wire in self._measured.keys() & wires:
                    self._keep_record(wire)
                self._touched.update(wires)
                self.steps.append(Step(as_one_qubit(operation), origin))
                self._follow_swap()

    def _new_wire(self, collapse: Collapse) -> int:
        wire = len(self._wire_at) + len(self.outside)
        self.outside[wire] = collapse
        return wire

    def _keep_record(self, wire: int) -> None:
        """A measurement in mid-circuit acts as a copy onto a qubit that is never touched again."""
        bits = self._measured.pop(wire)
        origin = bits[0][1]
        record = self._new_wire(Collapse("measure", wire, origin))
        place = len(self.steps)
        while place and wire not in qubits_of(self.steps[place - 1].operation):
            place -= 1
        self.steps.insert(place, Step(Toggle(((wire, 1),), record), origin))
        for bit, _ in bits:
            if self._readout[bit] == wire:
                self._readout[bit] = record

    def _reset(self, wire: int, origin: int) -> None:
        if wire in self._measured:
            self._keep_record(wire)
        if wire in self._touched:
            self._touched.remove(wire)
            away = self._new_wire(Collapse("reset", wire, origin))
            moves = Toggle(((wire, 1),), away), Toggle(((away, 1),), wire)
            self.steps += [Step(move, origin) for move in moves]

    def _follow_swap(self) -> None:
        match [step.operation for step in self.steps[-3:]]:
            case [Toggle([(one, 1)], other) as first, Toggle() as middle, Toggle() as last]:
                if self._follows_swaps and first == last and middle == (((other, 1),), one):
                    del self.steps[-3:]
                    self._touched.update((one, other))
                    swapped = {one: other, other: one}
                    self._wire_at = [swapped.get(wire, wire) for wire in self._wire_at]


def expanded(circuit: QuantumCircuit) -> tuple[QuantumCircuit, list[int]]:
    """Write out loops and what holds resets or measurements. Also return each one's origin."""
    unrolled, origins = unroll_with_origins(circuit)
    if unrolled.num_parameters:
        raise InputError(
            f"The circuit's parameter {unrolled.parameters[0]} has no value. Use assign_parameters."
        )
    plain, kept = unrolled.copy_empty_like(), []
    for origin, item in zip(origins, unrolled.data, strict=True):
        for inner in _unpacked(item):
            append_unchecked(plain, inner)
            kept.append(origin)
    return plain, kept


def _unpacked(item: CircuitInstruction) -> Iterator[CircuitInstruction]:
    is_packed = item.clbits or item.name == "initialize"
    body = getattr(item.operation, "definition", None) if is_packed else None
    if body is None:
        yield item
        return
    for inner in placed(body, item):
        yield from _unpacked(inner)
