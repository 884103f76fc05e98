"""What each wire's own gates say about its role, without a simulation."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from grover_qiskit.checking.program import Program
from grover_qiskit.checking.wiring import Step
from grover_qiskit.ir.matrices import HADAMARD, IDENTITY, NOT, Matrix
from grover_qiskit.ir.operations import OneQubit, Operation, Phase, Toggle

# Files often round their angles to five or six digits.
TOLERANCE = 1e-4

PLUS, MINUS = HADAMARD


def keeps_states(matrix: Matrix) -> bool:
    """Whether a one-qubit gate changes phases only."""
    return bool(abs(matrix[0, 1]) < TOLERANCE)


def superposes(matrix: Matrix) -> bool:
    """Whether a one-qubit gate takes |0⟩ to neither |0⟩ nor |1⟩."""
    return bool(abs(matrix[0, 0] * matrix[1, 0]) > TOLERANCE)


def is_parallel(first: Matrix, second: Matrix) -> bool:
    """Whether two arrays of the same norm are equal up to a phase."""
    overlap = np.vdot(first, second)
    return bool(abs(overlap) > 0 and abs(first * overlap / abs(overlap) - second).max() < TOLERANCE)


def conditions(operation: Toggle | Phase) -> Iterator[tuple[int, Matrix]]:
    """Yield each wire of a gate, with the state that it must be in for the gate to act.

    An X under controls is a sign on the states in which its target is |−⟩.
    """
    for wire, value in operation.literals:
        yield wire, IDENTITY[value]
    if isinstance(operation, Toggle):
        yield operation.target, MINUS


@dataclass
class WireUse:
    """How a wire is used.

    Attributes:
        frame: The product of its one-qubit gates.
        entry: Its state when it first meets another wire.
        is_superposed: Whether one of its gates makes a superposition.
        wanted: For each gate that it shares, the state that it would have to start in to let that
            gate act, if only its one-qubit gates came before.
        written_by: How many controls write to it before it is first read.
    """

    frame: Matrix = field(default_factory=IDENTITY.copy)
    entry: Matrix = field(default_factory=IDENTITY[0].copy)
    is_superposed: bool = False
    wanted: list[Matrix] = field(default_factory=list)
    written_by: int = 0
    is_read: bool = False

    @property
    def acting_chance(self) -> float:
        """The chance that it lets its first shared gate act: 1 for a kickback qubit in |−⟩."""
        return round(float(abs(self.wanted[0][0]) ** 2), 3) if self.wanted else 0

    @property
    def is_passive(self) -> bool:
        """Whether every gate asks the same of it, as of a kickback qubit."""
        is_phased = keeps_states(self.frame) and not is_parallel(self.frame, IDENTITY)
        same = (is_parallel(self.wanted[0], each) for each in self.wanted)
        return bool(self.wanted) and not is_phased and all(same)

    @property
    def starts_in_minus(self) -> bool:
        """Whether it starts as a kickback qubit should."""
        return self.acting_chance == 1 and is_parallel(self.entry, MINUS)

    @property
    def is_kickback(self) -> bool:
        """Whether a qubit that holds no data serves for kickback, rightly prepared or not."""
        return self.is_passive or self.starts_in_minus


def wire_uses(steps: Sequence[Step]) -> dict[int, WireUse]:
    """Return how each wire is used. An idle wire has an entry too."""
    uses: dict[int, WireUse] = defaultdict(WireUse)
    for operation, _ in steps:
        if isinstance(operation, OneQubit):
            use = uses[operation.qubit]
            use.frame = operation.matrix @ use.frame
            use.is_superposed = use.is_superposed or superposes(operation.matrix)
            continue
        members = list(conditions(operation))
        for wire, state in members:
            use = uses[wire]
            if not use.wanted:
                use.entry = use.frame[:, 0]
            use.wanted.append(wanted := use.frame.conj().T @ state)
            use.is_read = use.is_read or bool(abs(wanted[0] * wanted[1]) < TOLERANCE)
            if not use.is_read:
                use.written_by += len(members) - 1
    return uses


def search_data(program: Program, uses: dict[int, WireUse]) -> list[list[int]]:
    """Return the sets of qubits that may be a search's data, the likeliest first."""
    qubits = [qubit for qubit in program.qubits if not program.is_ancilla(qubit)] or program.qubits

    def is_kickback(qubit: int) -> bool:
        use = uses[qubit]
        is_stuck = use.is_passive and use.acting_chance == 0
        return is_stuck or is_parallel(use.frame[:, 0], MINUS)

    measured = set(program.readout.values())
    spread = {qubit for qubit in qubits if superposes(uses[qubit].frame)}
    superposed = {qubit for qubit in qubits if uses[qubit].is_superposed}
    kickback = set(filter(is_kickback, qubits))
    steady = {qubit for qubit in qubits if uses[qubit].is_passive}
    choices = [
        spread - kickback,
        measured,
        superposed - kickback,
        superposed - steady,
        (superposed | measured) - kickback,
        spread,
        set(qubits),
    ]
    return _distinct(choices, program.qubits)


def part_data(program: Program, uses: dict[int, WireUse], *, is_oracle: bool) -> list[list[int]]:
    """Return the sets of qubits that may be the data of an oracle or a diffuser alone."""
    qubits = {qubit for qubit in program.qubits if not program.is_ancilla(qubit)}

    def is_ancilla(use: WireUse) -> bool:
        if not is_oracle:
            return not use.is_superposed and bool(use.wanted)
        # One CX onto a qubit is how two data qubits are compared, so work takes more.
        return use.acting_chance == 0.5 and (use.is_passive or use.written_by > 1)

    likely = {qubit for qubit in qubits if not is_ancilla(uses[qubit])}
    unwritten = {qubit for qubit in qubits if not uses[qubit].written_by}
    prepared = {qubit for qubit in likely if uses[qubit].is_passive and uses[qubit].starts_in_minus}
    choices = [likely, qubits, likely & program.used, unwritten, likely - prepared]
    return _distinct([*choices, set(program.qubits)], program.qubits)


def is_plain(operations: Sequence[Operation]) -> bool:
    """Whether every gate is a controlled X or Z, or is made of H, X and S."""
    phases = (op.angle for op in operations if isinstance(op, Phase))
    if any(abs(np.sin(2 * angle)) > TOLERANCE for angle in phases):
        return False
    gates = np.array([op.matrix.ravel() for op in operations if isinstance(op, OneQubit)])
    if not len(gates):
        return True
    largest = gates[np.arange(len(gates)), abs(gates).argmax(axis=1)]
    powers = (gates / largest[:, None]) ** 4
    return bool(np.all((abs(powers) < TOLERANCE**2) | (abs(powers - 1) < TOLERANCE)))


def is_as_written(operations: Sequence[Operation]) -> bool:
    """Whether every one-qubit gate is H, X or Z, so that none was merged with another."""
    gates = {op.matrix.tobytes(): op.matrix for op in operations if isinstance(op, OneQubit)}
    known = (HADAMARD, NOT, HADAMARD @ NOT @ HADAMARD)
    return all(any(is_parallel(gate, each) for each in known) for gate in gates.values())


def _distinct(choices: list[set[int]], order: list[int]) -> list[list[int]]:
    ordered = (tuple(qubit for qubit in order if qubit in choice) for choice in choices)
    return [list(choice) for choice in dict.fromkeys(ordered) if choice]
