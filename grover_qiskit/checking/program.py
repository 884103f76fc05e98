"""A circuit as the operations that a check simulates, each with its place in the circuit."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from qiskit import QuantumCircuit

from grover_qiskit.checking.wiring import Collapse, Step, Wiring, expanded
from grover_qiskit.circuits.statevector import Amplitudes, apply, basis_state
from grover_qiskit.devices.isa import qubit_places
from grover_qiskit.errors import InputError, TooLargeError
from grover_qiskit.ir.flatten import flatten_each
from grover_qiskit.ir.operations import Operation, qubits_of, relabelled
from grover_qiskit.loops import unrolled_size

MAX_CHECKED_QUBITS = 22
MAX_CHECKED_GATES = 100_000
# Gates times amplitudes: 65,536 gates on 16 qubits, or 1,024 on 22.
MAX_CHECKED_WORK = 2**32
# Gates times amplitudes that may go into the search for a cause. Each gate has a fixed cost too.
_EXPLAINING_WORK = 3 * 2**29
_GATE_OVERHEAD = 2**14
MIN_RUNS = 3

_NO_GATES = ("barrier", "measure", "delay", "reset")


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
    outside: dict[int, Collapse]
    opening: tuple[Operation, ...] = ()

    @classmethod
    def of(cls, circuit: QuantumCircuit, *, refold: bool = False) -> "Program":
        """Flatten a circuit, or refuse one that is past the limits.

        With ``refold``, known decompositions become one gate, and one-qubit gates merge.
        """
        _check_size(circuit)
        plain, origins = expanded(circuit)
        wiring = Wiring(plain)
        for piece in flatten_each(plain, refold=refold):
            wiring.add(piece, origins[piece.origin])
            _check_work(0, len(wiring.steps))
        program = cls(circuit, wiring.steps, wiring.readout(), [], wiring.outside)
        program = replace(program, qubits=_qubits(program))
        _check_work(len(program.wires), len(program.steps))
        return program

    def opened(self, gates: Sequence[Operation]) -> "Program":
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

    @property
    def affordable_runs(self) -> int:
        """How many times it may be simulated in search of a cause. A large one gets the fewest."""
        cost = (1 + len(self.steps)) * ((1 << len(self.wires)) + _GATE_OVERHEAD)
        return max(MIN_RUNS, _EXPLAINING_WORK // cost)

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


def _qubits(program: Program) -> list[int]:
    """Return the qubits in use, and as many idle ones as may be data."""
    circuit = program.circuit
    source, _ = qubit_places(circuit) or ([], [])
    order = list(dict.fromkeys([*source, *range(circuit.num_qubits)]))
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
        gates = (item for item in circuit.data if item.name not in _NO_GATES)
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
