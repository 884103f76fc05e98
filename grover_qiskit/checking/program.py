"""A circuit as the operations that a check simulates, each with its place in the circuit."""

import cmath
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction

from grover_qiskit.circuits.statevector import Amplitudes, apply, basis_state
from grover_qiskit.devices.isa import qubit_places
from grover_qiskit.errors import InputError, TooLargeError
from grover_qiskit.internals import append_unchecked
from grover_qiskit.ir.flatten import Piece, flatten_each
from grover_qiskit.ir.matrices import NOT
from grover_qiskit.ir.operations import OneQubit, Operation, Phase, Toggle, qubits_of, relabelled
from grover_qiskit.loops import placed, unroll_with_origins, unrolled_size

MAX_CHECKED_QUBITS = 22
MAX_CHECKED_GATES = 100_000
# Gates times amplitudes: 65,536 gates on 16 qubits, or 1,024 on 22.
MAX_CHECKED_WORK = 2**32


class Step(NamedTuple):
    """An operation, and the index in ``circuit.data`` that it comes from."""

    operation: Operation
    origin: int


@dataclass(frozen=True, eq=False)
class Program:
    """Steps on wires that start in |0⟩, and the wire that each classical bit is read from.

    A wire has the number of the qubit that it starts on. Higher numbers stand for what a reset
    discards, or for the record of a measurement in mid-circuit.

    Attributes:
        qubits: The qubits that may hold data, in the order of the circuit's source.
        outside: The reset or measurement behind each further wire.
        opening: Gates that were put before the circuit's own.
    """

    circuit: QuantumCircuit
    steps: list[Step]
    readout: dict[int, int]
    qubits: list[int]
    outside: dict[int, "Escape"]
    opening: tuple[OneQubit, ...] = ()

    @classmethod
    def of(cls, circuit: QuantumCircuit, *, refold: bool = False) -> "Program":
        """Flatten a circuit, or refuse one that is past the limits.

        With ``refold``, known decompositions become one gate, and one-qubit gates merge.
        """
        _check_size(circuit)
        plain, origins = _expanded(circuit)
        wiring = _Wiring(plain)
        for piece in flatten_each(plain, refold=refold):
            wiring.add(piece, origins[piece.origin])
        program = cls(circuit, wiring.steps, wiring.readout(), [], wiring.outside)
        program = replace(program, qubits=_qubits(program))
        _check_work(len(program.wires), len(program.steps))
        return program

    def opened(self, gates: Sequence[OneQubit]) -> "Program":
        """Return the program with those gates before it."""
        steps = [*(Step(gate, 0) for gate in gates), *self.steps]
        return replace(self, steps=steps, opening=(*gates, *self.opening))

    @cached_property
    def refolded(self) -> "Program":
        """The same circuit with known decompositions as one gate each."""
        return Program.of(self.circuit, refold=True).opened(self.opening)

    @cached_property
    def used(self) -> set[int]:
        """The wires that some gate acts on."""
        return {wire for step in self.steps for wire in qubits_of(step.operation)}

    @property
    def wires(self) -> list[int]:
        """All wires that are simulated."""
        return [*self.qubits, *sorted(self.used.intersection(self.outside))]

    def final_matrix(self, data: Sequence[int]) -> Amplitudes:
        """Return the state at the end, as a :class:`Simulation` for that data would."""
        width = len(self.wires)
        axes = [width - 1 - self.wires.index(wire) for wire in reversed(data)]
        state = self._final_state.reshape((2,) * width)
        return np.moveaxis(state, axes, range(-len(data), 0)).reshape(-1, 1 << len(data))

    @cached_property
    def _final_state(self) -> Amplitudes:
        return Simulation(self, ()).run(None, self.steps)

    def is_ancilla(self, wire: int) -> bool:
        """Whether the circuit declares a wire as an ancilla."""
        return wire in self.outside or self.circuit.qubits[wire] in self.circuit.ancillas


class Escape(NamedTuple):
    """A reset or an early measurement, which takes a qubit's value out of the circuit."""

    name: str
    qubit: int
    origin: int


class Simulation:
    """States as matrices, with a column for each state of ``data`` and a row for the rest."""

    def __init__(self, program: Program, data: Sequence[int]) -> None:
        self.others = [wire for wire in program.wires if wire not in data]
        self.shape = (1 << len(self.others), 1 << len(data))
        order = [*data, *self.others]
        self._places = [0] * (1 + max(order))
        for place, wire in enumerate(order):
            self._places[wire] = place

    def run(self, state: Amplitudes | None, steps: Iterable[Step]) -> Amplitudes:
        """Return the state after the steps, from |0…0⟩ by default. It may overwrite ``state``."""
        rows, columns = self.shape
        flat = basis_state(0, (rows * columns).bit_length() - 1) if state is None else state.ravel()
        for step in steps:
            flat = apply(flat, relabelled(step.operation, self._places))
        return flat.reshape(self.shape)


class _Wiring:
    """Follows swaps, resets and measurements, so that the steps hold none."""

    def __init__(self, circuit: QuantumCircuit) -> None:
        self.steps: list[Step] = []
        self.outside: dict[int, Escape] = {}
        self._circuit = circuit
        self._wire_at = list(range(circuit.num_qubits))
        self._touched: set[int] = set()
        # For each wire that is measured and not yet used again, its bits and where.
        self._measured: dict[int, list[tuple[int, int]]] = {}
        self._readout: dict[int, int] = {}
        # In a circuit that may be a part, a swap is a gate like any other.
        self._follows_swaps = "measure" in circuit.count_ops() or circuit.layout is not None

    def readout(self) -> dict[int, int]:
        return dict(sorted(self._readout.items()))

    def add(self, piece: Piece, origin: int) -> None:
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
                self.steps.append(Step(_as_one_qubit(operation), origin))
                self._follow_swap()
        _check_work(0, len(self.steps))

    def _new_wire(self, escape: Escape) -> int:
        wire = len(self._wire_at) + len(self.outside)
        self.outside[wire] = escape
        return wire

    def _keep_record(self, wire: int) -> None:
        """A measurement in mid-circuit acts as a copy onto a qubit that is never touched again."""
        bits = self._measured.pop(wire)
        origin = bits[0][1]
        record = self._new_wire(Escape("measure", wire, origin))
        self.steps.append(Step(Toggle(((wire, 1),), record), origin))
        for bit, _ in bits:
            if self._readout[bit] == wire:
                self._readout[bit] = record

    def _reset(self, wire: int, origin: int) -> None:
        if wire in self._measured:
            self._keep_record(wire)
        if wire in self._touched:
            self._touched.remove(wire)
            away = self._new_wire(Escape("reset", wire, origin))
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


def _as_one_qubit(operation: Operation) -> Operation:
    match operation:
        case Toggle((), target):
            return OneQubit(target, NOT)
        case Phase([(qubit, value)], angle):
            entries = np.ones(2, dtype=complex)
            entries[value] = cmath.exp(1j * angle)
            return OneQubit(qubit, np.diag(entries))
    return operation


def _expanded(circuit: QuantumCircuit) -> tuple[QuantumCircuit, list[int]]:
    """Write out loops, and the instructions that hold resets or measurements."""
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


def _qubits(program: Program) -> list[int]:
    """Return the qubits in use, and as many idle ones as may be data."""
    circuit = program.circuit
    source = (qubit_places(circuit) or [None])[0]
    order = list(dict.fromkeys([*(source or ()), *range(circuit.num_qubits)]))
    wanted = set(program.readout.values())
    if not wanted and (source or circuit.layout is None):
        wanted = set(source or order)
    if len(wanted | program.used) > MAX_CHECKED_QUBITS and program.used:
        wanted = set()
    return [qubit for qubit in order if qubit in program.used or qubit in wanted]


def _check_size(circuit: QuantumCircuit) -> None:
    """Refuse what is plainly too large before any of it is flattened."""
    if not circuit.num_qubits:
        raise InputError("The circuit has no qubits. Check that it is the one that you meant.")
    _check_work(0, unrolled_size(circuit))
    # Routing moves data through qubits that turn out to do nothing.
    if circuit.layout is None:
        gates = (item for item in circuit.data if item.name not in ("barrier", "measure", "delay"))
        _check_work(len({qubit for item in gates for qubit in item.qubits}), 0)


def _check_work(width: int, gates: int) -> None:
    if width > MAX_CHECKED_QUBITS:
        raise TooLargeError(
            f"A check simulates up to {MAX_CHECKED_QUBITS} qubits, and this circuit needs {width}. "
            "Check a smaller case of the same construction."
        )
    if gates > (limit := min(MAX_CHECKED_GATES, MAX_CHECKED_WORK >> width)):
        raise TooLargeError(
            f"A check takes up to {limit:,} gates at this size, and the circuit has more. "
            "Check its oracle alone, or fewer iterations."
        )
