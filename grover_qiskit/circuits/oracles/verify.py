"""Prove, from its gates alone, what a phase oracle does to every input."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NoReturn

import numpy as np
from numpy.typing import NDArray
from qiskit import QuantumCircuit

from grover_qiskit.circuits.oracles.real_states import NotRealProduct, RealStates
from grover_qiskit.circuits.statevector import MAX_DENSE_QUBITS, basis_state, evolve
from grover_qiskit.errors import InputError, TooLargeError, warn, whole_number
from grover_qiskit.ir.flatten import flatten_gates
from grover_qiskit.ir.layers import simplified
from grover_qiskit.ir.matrices import keeps_basis_states
from grover_qiskit.ir.operations import (
    Literals,
    OneQubit,
    Operation,
    Toggle,
    as_toggles_and_phases,
    relabelled,
    wrap_angle,
)
from grover_qiskit.problems.logic.planes import (
    MAX_ENUMERATED_QUBITS,
    complement,
    input_blocks,
    is_mostly_ones,
    lowest_set_bit,
    set_bits,
    unpack,
)

# OpenQASM files often round their angles to a few digits more than this.
_TOLERANCE = 1e-6
# Gates times amplitudes, and literals times inputs: each a minute or two.
_MAX_DENSE_WORK = 2 * 10**10
_MAX_CLASSICAL_WORK = 2 * 10**13
_MAX_ROTATION_WORK = 10**11
# Arrays for this many qubits' inputs stay in the processor's cache.
_CACHED_QUBITS = 15


@dataclass(frozen=True)
class Verification:
    """What ``verify_oracle`` proved about an oracle.

    The oracle multiplies ``solutions`` by −1, and every input by e^{i global_phase}.

    Attributes:
        num_qubits: Data qubits. Every input on them was checked.
        num_ancillas: The other qubits. Each returns to 0 for every input.
        global_phase: 0 if the oracle's phases are ±1. If not, the rarer phase marks solutions.
        table: Bit x is 1 if state x is a solution.

    Example:
        >>> circuit = QuantumCircuit(2)
        >>> _ = circuit.cz(0, 1)
        >>> found = verify_oracle(circuit)
        >>> found.solutions, found.num_ancillas
        ([3], 0)
    """

    num_qubits: int
    num_ancillas: int
    global_phase: float
    table: int = field(repr=False)

    @property
    def num_solutions(self) -> int:
        """How many inputs the oracle marks."""
        return self.table.bit_count()

    @cached_property
    def solutions(self) -> list[int]:
        """The marked inputs, in order."""
        return set_bits(self.table)


def verify_oracle(circuit: QuantumCircuit, *, num_qubits: int | None = None) -> Verification:
    """Prove that a circuit is a phase oracle, and find the states that it marks.

    A phase oracle multiplies each input by 1 or −1, up to a global phase. It must also return its
    ancillas to 0.

    X, controlled-X and phase gates are evaluated on all inputs at once, with any number of
    ancillas. So are real rotations that entangle nothing, as in a Fourier sum. Other circuits are
    simulated, up to 24 qubits in all.

    Args:
        circuit: A circuit or a gate. Its data are its first qubits outside ancilla registers.
        num_qubits: How many of its qubits are data. By default, all but its ancilla registers.

    Returns:
        The marked states, the number of ancillas and the global phase.

    Raises:
        InputError: If a qubit or a phase is wrong. The message gives an input that shows it.
        TooLargeError: If the circuit is too large to check on every input.

    Example:
        >>> circuit = QuantumCircuit(2)
        >>> _ = circuit.cz(0, 1)
        >>> verify_oracle(circuit).solutions
        [3]
    """
    operations = flatten_gates(circuit, "An oracle")
    data = declared_data(circuit, num_qubits)
    width = circuit.num_qubits
    found = verify_operations(data_first(operations, data, width), width, len(data))
    if not found.table:
        warn("The oracle marks nothing: it leaves every input as it is. `grover check` says more.")
    return found


def ancilla_qubits(circuit: QuantumCircuit) -> list[int]:
    """Return the qubits of a circuit's ancilla registers. A gate has none."""
    return [circuit.find_bit(bit).index for bit in getattr(circuit, "ancillas", ())]


def declared_data(circuit: QuantumCircuit, num_qubits: int | None) -> list[int]:
    """Return the first ``num_qubits`` qubits that are in no ancilla register, or all of those."""
    ancillas = set(ancilla_qubits(circuit))
    if num_qubits is None:
        num_qubits = circuit.num_qubits - len(ancillas)
    count = whole_number("num_qubits", num_qubits, minimum=1, maximum=max(1, circuit.num_qubits))
    ancillas_last = sorted(range(max(1, circuit.num_qubits)), key=ancillas.__contains__)
    return sorted(ancillas_last[:count])


def data_first(operations: list[Operation], data: list[int], width: int) -> list[Operation]:
    """Return the operations with those qubits moved to the front, in that order."""
    order = [*data, *sorted(set(range(width)) - set(data))]
    places = sorted(range(width), key=order.__getitem__)
    return [relabelled(operation, places) for operation in operations]


def verify_operations(operations: list[Operation], width: int, num_qubits: int) -> Verification:
    """Verify an oracle on ``width`` wires that is already flat."""
    if num_qubits > MAX_ENUMERATED_QUBITS:
        raise TooLargeError(
            f"Checking every input of {num_qubits} qubits is past the limit of "
            f"{MAX_ENUMERATED_QUBITS}. Use a smaller problem; `grover inspect` and "
            "`grover estimate` work on larger ones."
        )
    short = simplified(operations)
    gates = [operation.matrix for operation in short if isinstance(operation, OneQubit)]
    if all(map(keeps_basis_states, gates)):
        return _verification(_evaluate(short, width, num_qubits), width, num_qubits)
    try:
        return _verification(_evaluate_rotations(operations, width, num_qubits), width, num_qubits)
    except NotRealProduct:
        return _verification(_simulate(short, width, num_qubits), width, num_qubits)


# First input, number of inputs, a plane of signs, and further angles: one each, or one for all.
_Block = tuple[int, int, int, NDArray[np.float64]]


def _verification(blocks: Iterator[_Block], width: int, num_qubits: int) -> Verification:
    reference, pieces = None, []
    for first, size, signs, angles in blocks:
        reference = float(angles[0]) if reference is None else reference
        in_pi = (angles - reference) / math.pi
        wrong = np.flatnonzero(abs(in_pi - in_pi.round()) > _TOLERANCE)
        if wrong.size:
            raise InputError(
                f"Not a phase oracle: input {first + wrong[0]:0{num_qubits}b} gets a phase of "
                f"{in_pi[wrong[0]] % 1:.4g}π beside input {0:0{num_qubits}b}, up to sign. "
                "Mark solutions with a phase of exactly π."
            )
        odd = np.packbits(np.broadcast_to(in_pi.round() % 2 == 1, size), bitorder="little")
        signs ^= int.from_bytes(odd.tobytes(), "little")
        pieces.append(signs.to_bytes(len(odd), "little"))
    table = int.from_bytes(b"".join(pieces), "little")
    phase = wrap_angle(reference or 0)
    is_real = abs(math.sin(phase)) < _TOLERANCE
    # Solutions are the states that get −1 or, if the phases are not ±1, the rarer ones.
    is_inverted = math.cos(phase) < 0 if is_real else is_mostly_ones(table, num_qubits)
    if is_inverted:
        table, phase = complement(table, num_qubits), wrap_angle(phase + math.pi)
    return Verification(num_qubits, width - num_qubits, 0.0 if is_real else phase, table)


def _evaluate(operations: Sequence[Operation], width: int, num_qubits: int) -> Iterator[_Block]:
    steps = [step for operation in operations for step in as_toggles_and_phases(operation)]
    _check_work(sum(len(step.literals) + 1 for step in steps) << num_qubits, _MAX_CLASSICAL_WORK)
    for first, size, inputs in input_blocks(num_qubits, min(width + 4, 10**6)):
        ones = (1 << size) - 1
        start = inputs + [0] * (width - num_qubits)
        planes, signs, angles = list(start), 0, np.zeros(1)
        for step in steps:
            where = _holding(step.literals, planes, ones)
            if isinstance(step, Toggle):
                planes[step.target] ^= where
            elif step.angle == math.pi:
                signs ^= where
            elif where == ones:
                angles = angles + step.angle
            elif where:
                angles = angles + step.angle * unpack(where, size)
        for qubit, (before, after) in enumerate(zip(start, planes, strict=True)):
            if changed := before ^ after:
                _refuse(qubit, first + lowest_set_bit(changed), num_qubits)
        yield first, size, signs, angles


def _holding(literals: Literals, planes: list[int], ones: int) -> int:
    required, forbidden = ones, 0
    for qubit, value in literals:
        if value:
            required &= planes[qubit]
        else:
            forbidden |= planes[qubit]
    return required & (forbidden ^ ones) if forbidden else required


def _evaluate_rotations(
    operations: Sequence[Operation], width: int, num_qubits: int
) -> Iterator[_Block]:
    _check_work(len(operations) << num_qubits, _MAX_ROTATION_WORK)
    size = 1 << min(num_qubits, _CACHED_QUBITS)
    for first in range(0, 1 << num_qubits, size):
        inputs = [np.arange(first, first + size) >> qubit & 1 == 1 for qubit in range(num_qubits)]
        states = RealStates(inputs, width)
        for operation in operations:
            states.apply(operation)
        for qubit in range(width):
            ones, unsure = states.bit(qubit)
            if unsure.any():
                # The rounded angles of a file may be to blame, which a state vector forgives.
                raise NotRealProduct
            changed = ones ^ inputs[qubit] if qubit < num_qubits else ones
            if changed.any():
                _refuse(qubit, first + int(changed.argmax()), num_qubits)
        yield first, size, 0, states.phases


def _simulate(operations: Sequence[Operation], width: int, num_qubits: int) -> Iterator[_Block]:
    if width > MAX_DENSE_QUBITS:
        raise TooLargeError(
            f"This oracle makes superpositions, so it must be simulated, and its {width} qubits "
            f"are past the limit of {MAX_DENSE_QUBITS}. Write it with X, MCX and phase gates."
        )
    _check_work(len(operations) << width, _MAX_DENSE_WORK)
    size = 1 << num_qubits
    # With random weights, only a diagonal circuit leaves the size of every amplitude alone.
    generator = np.random.default_rng(0)
    weights = generator.uniform(1, 2, size) * np.exp(1j * generator.uniform(0, math.tau, size))
    ratios = evolve(np.pad(weights, (0, (1 << width) - size)), operations)[:size] / weights
    state = int(np.argmax(abs(abs(ratios) - 1)))
    if abs(abs(ratios[state]) - 1) > _TOLERANCE:
        chances = abs(evolve(basis_state(state, width), operations)) ** 2
        changes = [chances.reshape(-1, 2, 1 << q)[:, ~state >> q & 1].sum() for q in range(width)]
        _refuse(int(np.argmax(changes)), state, num_qubits)
    yield 0, size, 0, np.angle(ratios)


def _check_work(work: int, limit: int) -> None:
    if work > limit:
        raise TooLargeError(
            "Checking this oracle on every input would take too long. Use fewer qubits or gates; "
            "`grover inspect` works at this size."
        )


def _refuse(qubit: int, state: int, num_qubits: int) -> NoReturn:
    shown = f"input {state:0{num_qubits}b}"
    if qubit >= num_qubits:
        raise InputError(
            f"The oracle leaves ancilla qubit {qubit} dirty for {shown}: it does not return to 0. "
            "Uncompute it after the phase. If it is the output bit, wrap with phase_kickback."
        )
    raise InputError(
        f"Not a phase oracle: it changes data qubit {qubit} for {shown}. Undo every gate but the "
        "phase, or give num_qubits if the last qubits are ancillas."
    )
