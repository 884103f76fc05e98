"""Run a reversible oracle on some inputs, at any size. That is a sample, and no proof."""

import math
import random
from collections.abc import Iterable, Mapping, Sequence
from statistics import mode
from typing import Any, NamedTuple

from qiskit import QuantumCircuit

from grover_qiskit.circuits.oracles.choice import check_problem
from grover_qiskit.errors import InputError, listed, whole_number
from grover_qiskit.ir.flatten import flatten_gates
from grover_qiskit.ir.layers import simplified
from grover_qiskit.ir.matrices import keeps_basis_states
from grover_qiskit.ir.operations import (
    OneQubit,
    Operation,
    Toggle,
    as_toggles_and_phases,
    is_hadamard,
)
from grover_qiskit.problems.formula import Formula
from grover_qiskit.problems.logic.planes import lowest_set_bit, set_bits, transposed
from grover_qiskit.problems.problem import Problem, space_of, state_number

MAX_GIVEN_INPUTS = 10_000
# Each input that is tried costs a call of the user's function.
_MAX_NEIGHBOURS = 1_024
_MAX_RANDOM_INPUTS = 100_000
_ANGLE_TOLERANCE = 1e-6


class OracleSample(NamedTuple):
    """What an oracle's gates did to some inputs. States are integers, with qubit 0 lowest.

    Attributes:
        given: The inputs that were asked for.
        states: All that were tried: those, their neighbours by one bit, and random ones.
        solutions: Those of them that solve the problem.
        missed: Solutions that the circuit does not mark.
        wrongly_marked: Other states that it does mark.
        wrong_phases: States whose phase is neither that of the others nor its opposite.
        dirty: For each qubit that does not end as it began, a state that shows it.
        output_qubit: The qubit that a bit-flip oracle flips, or ``None`` for a phase oracle.
    """

    given: list[int]
    states: list[int]
    solutions: list[int]
    missed: list[int]
    wrongly_marked: list[int]
    wrong_phases: list[int]
    dirty: dict[int, int]
    output_qubit: int | None

    @property
    def ok(self) -> bool:
        """Whether nothing was wrong. Without ``solutions``, marking itself went untested."""
        return not (self.missed or self.wrongly_marked or self.wrong_phases or self.dirty)


class _NotReversible(Exception):
    """The gates make a superposition."""


def sample_oracle(
    circuit: QuantumCircuit,
    problem: Problem,
    inputs: Any = (),
    *,
    num_random: int = 256,
    seed: int = 0,
) -> OracleSample:
    """Run an oracle's gates on bit vectors, and compare what it marks with the problem.

    A traced function is itself called on every state. A global phase is ignored.

    Args:
        circuit: A phase or bit-flip oracle, with the data qubits first and the others at 0.
        problem: What it should mark.
        inputs: One or more states: integers, bit strings, or for a formula ``{"key": 5}``.
        num_random: How many random states of the problem's space to add.
        seed: Fixes those.

    Returns:
        What was tried, and what was wrong.

    Raises:
        InputError: If an input does not fit, or the gates make a superposition.

    Example:
        >>> import grover_qiskit as gq
        >>> problem = gq.Formula("x * 3 == 3 << 39", variables={"x": 40})
        >>> found = sample_oracle(gq.phase_oracle(problem), problem, {"x": 2**39})
        >>> found.ok, len(found.states), found.solutions == [2**39]
        (True, 297, True)
    """
    check_problem(problem)
    operations = flatten_gates(circuit, "An oracle")
    width, num_qubits = circuit.num_qubits, problem.num_qubits
    if width < num_qubits:
        raise InputError(f"The circuit has {width} qubits, and the problem needs {num_qubits}.")
    given = _given(problem, inputs)
    count = whole_number("num_random", num_random, minimum=1, maximum=_MAX_RANDOM_INPUTS)
    states = _with_others(problem, given, count, random.Random(whole_number("seed", seed)))
    before = transposed(states, num_qubits) + [0] * (width - num_qubits)
    after, phases = _run(operations, before, len(states))
    verdicts = (
        problem.are_solutions(states)
        if isinstance(problem, Formula)
        else map(problem.is_solution, states)
    )
    wanted = sum(holds << place for place, holds in enumerate(verdicts))

    changed = {
        qubit: a ^ b for qubit, (a, b) in enumerate(zip(before, after, strict=True)) if a != b
    }
    # The global phase is the one that leaves most states right.
    offsets = [each - (wanted >> place & 1) for place, each in enumerate(phases)]
    common = mode(round(each, 9) % 2 for each in offsets)
    relative = [each - common for each in phases]
    marked = sum(round(each) % 2 << place for place, each in enumerate(relative))
    output = None
    if marked in (0, (1 << len(states)) - 1) and changed:
        output = next((q for q in changed if q >= num_qubits and changed[q] == wanted), None)
        marked = marked if output is None else changed.pop(output)
    errors = [abs(each - round(each)) for each in relative]
    return OracleSample(
        given,
        states,
        [states[place] for place in set_bits(wanted)],
        [states[place] for place in set_bits(wanted & ~marked)],
        [states[place] for place in set_bits(marked & ~wanted)],
        [state for state, error in zip(states, errors, strict=True) if error > _ANGLE_TOLERANCE],
        {qubit: states[lowest_set_bit(plane)] for qubit, plane in changed.items()},
        output,
    )


def _given(problem: Problem, inputs: Any) -> list[int]:
    if isinstance(inputs, Sequence) and not isinstance(inputs, str) and not inputs:
        return []
    given = [inputs] if isinstance(inputs, Mapping) else listed("inputs", inputs, MAX_GIVEN_INPUTS)
    states = []
    for each in given:
        if isinstance(each, Mapping) and isinstance(problem, Formula):
            each = problem.encode(each)
        states.append(state_number(each, problem.num_qubits))
    return states


def _with_others(
    problem: Problem, given: list[int], count: int, generator: random.Random
) -> list[int]:
    space = space_of(problem)
    flips = [
        (state, qubit) for state in given[:_MAX_NEIGHBOURS] for qubit in range(space.num_qubits)
    ]
    if len(flips) > _MAX_NEIGHBOURS:
        flips = generator.sample(flips, _MAX_NEIGHBOURS)
    neighbours = [state ^ 1 << qubit for state, qubit in flips]
    others = [*neighbours, *(space.random_state(generator) for _ in range(count))]
    return list(dict.fromkeys([*given, *(state for state in others if state in space)]))


def _run(
    operations: list[Operation], planes: list[int], size: int
) -> tuple[list[int], list[float]]:
    """Return each wire's plane at the end, and each state's phase in units of π."""
    try:
        return _follow(operations, list(planes), size)
    except _NotReversible:
        # Merging gates is slow at full size, so it is kept for circuits that need it.
        try:
            return _follow(simplified(operations), list(planes), size)
        except _NotReversible:
            raise InputError(
                "This oracle makes superpositions, so it cannot be run on bit vectors. Write it "
                "with X, controlled-X and phase gates."
            ) from None


def _follow(
    operations: Iterable[Operation], planes: list[int], size: int
) -> tuple[list[int], list[float]]:
    """After an H a wire holds |+⟩ or |−⟩, and a toggle on it kicks back a sign."""
    ones, signs = (1 << size) - 1, 0
    phases = [0.0] * size
    in_x_basis: set[int] = set()
    for operation in operations:
        if isinstance(operation, OneQubit) and is_hadamard(operation):
            in_x_basis ^= {operation.qubit}
            continue
        if isinstance(operation, OneQubit) and not keeps_basis_states(operation.matrix):
            raise _NotReversible
        for step in as_toggles_and_phases(operation):
            where = ones
            for qubit, value in step.literals:
                if qubit in in_x_basis:
                    raise _NotReversible
                where &= planes[qubit] if value else ~planes[qubit]
            if isinstance(step, Toggle) and step.target in in_x_basis:
                signs ^= where & planes[step.target]
            elif isinstance(step, Toggle):
                planes[step.target] ^= where
            elif step.angle == math.pi:
                signs ^= where
            elif where != ones:
                for place in set_bits(where):
                    phases[place] += step.angle / math.pi
    if in_x_basis:
        raise _NotReversible
    return planes, [each + (signs >> place & 1) for place, each in enumerate(phases)]
