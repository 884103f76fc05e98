"""Ways to cut a search into a start and the points at which an oracle or a diffuser may end.

As people write it, any point between two gates will do. A transpiler reorders and merges the
one-qubit gates, so that no point in its list is the end of an oracle. Then each run of them is
split again, into what closes the gate before it and what opens the gate after it.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import accumulate, islice, takewhile
from typing import NamedTuple

import numpy as np

from grover_qiskit.checking.program import Program
from grover_qiskit.checking.wires import TOLERANCE, WireUse, is_parallel, keeps_states, superposes
from grover_qiskit.checking.wiring import Step
from grover_qiskit.ir.matrices import HADAMARD, IDENTITY, Matrix, is_close
from grover_qiskit.ir.operations import OneQubit, Toggle, qubits_of

_MAX_PREPARATIONS = 2


class Reading(NamedTuple):
    """A program as its start, then groups of steps. All together they equal the program."""

    program: Program
    data: list[int]
    start: list[Step]
    groups: list[list[Step]]
    # Whether the start is taken to be the preparation of an amplitude amplification.
    is_prepared: bool = False


def readings(program: Program, data: list[int], uses: dict[int, WireUse]) -> Iterator[Reading]:
    """Yield the readings for one choice of data qubits, the most literal first."""
    yield _literal(program, data, _first_layer(program.steps, data))
    even = dict.fromkeys(data, HADAMARD)
    # Without this, a circuit that has no H at all would be read in the Hadamard basis.
    is_spread = 2 * sum(superposes(uses[qubit].frame) for qubit in data) >= len(data)
    if set(program.refolded.wires) == set(program.wires):
        if is_spread:
            yield _realigned(program.refolded, data, even)
        # In a whole search, a qubit's later gates cancel and leave its first.
        uneven = {q: uses[q].frame for q in data if not _is_even(uses[q].frame)}
        if uneven:
            yield _realigned(program.refolded, data, even | uneven)
    if is_spread and any(_is_small_phase(step) for step in program.steps):
        yield _realigned(program, data, even, skips_phases=True)
    for start in islice(_preparations(program.steps, data), _MAX_PREPARATIONS):
        yield _literal(program, data, start)._replace(is_prepared=True)


def _literal(program: Program, data: list[int], start: set[int]) -> Reading:
    rest = [[step] for index, step in enumerate(program.steps) if index not in start]
    return Reading(program, data, [program.steps[index] for index in sorted(start)], rest)


def _is_even(matrix: Matrix) -> bool:
    return bool(abs(abs(matrix[0, 0]) ** 2 - 0.5) < TOLERANCE)


def _is_small_phase(step: Step) -> bool:
    """Whether a step is a phase such as T, which belongs to some decomposition."""
    if not isinstance(step.operation, OneQubit) or not keeps_states(step.operation.matrix):
        return False
    low, high = np.diag(step.operation.matrix)
    return bool(abs((high / low).imag) > TOLERANCE)


def _first_layer(steps: Sequence[Step], data: Sequence[int]) -> set[int]:
    """Return where each data qubit's gates are, up to its first H, if it meets no other before."""
    waiting: dict[int, list[int]] = {qubit: [] for qubit in data}
    chosen: set[int] = set()
    for index, (operation, _) in enumerate(steps):
        if not isinstance(operation, OneQubit):
            for wire in qubits_of(operation):
                waiting.pop(wire, None)
        elif operation.qubit in waiting:
            waiting[operation.qubit].append(index)
            if superposes(operation.matrix):
                chosen.update(waiting.pop(operation.qubit))
    return chosen


def _preparations(steps: Sequence[Step], data: Sequence[int]) -> Iterator[set[int]]:
    """Amplitude amplification ends with the same gates that prepare its start."""
    shared = [
        index
        for index, (operation, _) in enumerate(steps)
        if not isinstance(operation, OneQubit) and set(qubits_of(operation)) & set(data)
    ]
    gates = [steps[index].operation for index in shared]
    for size in range(1, len(shared) // 3 + 1):
        if gates[size - 1] != gates[-1] or gates[:size] != gates[-size:]:
            continue
        start = set(shared[:size]) | _first_layer(steps, data)
        last_uses = {
            wire: index for index in shared[:size] for wire in qubits_of(steps[index].operation)
        }
        final_uses = {
            wire: index for index in shared[-size:] for wire in qubits_of(steps[index].operation)
        }
        for wire, last in last_uses.items():
            start.update(i for i in range(last) if qubits_of(steps[i].operation) == [wire])
            # Of the gates that follow on this wire, the start has those that end the circuit.
            wanted = _product([steps[i] for i in _run_after(steps, final_uses[wire], wire)])
            run = _run_after(steps, last, wire)
            prefixes = (run[:count] for count in range(len(run) + 1))
            matching = (p for p in prefixes if is_parallel(_product([steps[i] for i in p]), wanted))
            start.update(next(matching, ()))
        yield start


def _run_after(steps: Sequence[Step], index: int, wire: int) -> list[int]:
    """Return where a wire's one-qubit gates are, from a step to the next gate that it shares."""
    own = (i for i in range(index + 1, len(steps)) if wire in qubits_of(steps[i].operation))
    return list(takewhile(lambda i: isinstance(steps[i].operation, OneQubit), own))


def _realigned(
    program: Program, data: list[int], start: dict[int, Matrix], *, skips_phases: bool = False
) -> Reading:
    """Put each data qubit back in its own basis after every gate that it shares."""
    runs: dict[int, list[list[Step]]] = defaultdict(lambda: [[]])
    shared = []
    targeted: set[tuple[int, int]] = set()
    for step in program.steps:
        if isinstance(step.operation, OneQubit):
            runs[step.operation.qubit][-1].append(step)
        else:
            shared.append(step)
            if isinstance(step.operation, Toggle):
                targeted.add((step.operation.target, len(runs[step.operation.target]) - 1))
            for wire in qubits_of(step.operation):
                runs[wire].append([])
    first = [Step(OneQubit(qubit, start[qubit]), 0) for qubit in data]
    splitters = {qubit: _Splitter(qubit, skips_phases) for qubit in data}
    upcoming = {wire: enumerate(runs[wire]) for wire in program.wires}
    opening: dict[int, list[Step]] = {}
    groups: list[list[Step]] = []

    def close(wires: Sequence[int], group: list[Step], origin: int) -> None:
        phases = []
        for wire in wires:
            number, run = next(upcoming[wire])
            if wire not in splitters:
                opening[wire] = run
                continue
            if wire not in opening:
                run = [Step(OneQubit(wire, start[wire].conj().T), 0), *run]
            closing, between, opening[wire] = splitters[wire].split(
                run, origin, is_target=(wire, number) in targeted
            )
            group += closing
            phases += between
        groups.extend(filter(None, (group, phases)))

    close(program.wires, [], 0)
    for step in shared:
        wires = qubits_of(step.operation)
        close(wires, [*(each for wire in wires for each in opening[wire]), step], step.origin)
    groups.append([step for run in opening.values() for step in run])
    return Reading(program, data, first, groups)


class _Splitter:
    """Follows the basis that one qubit is in, from each run of its gates to the next."""

    def __init__(self, qubit: int, skips_phases: bool) -> None:
        self._qubit = qubit
        self._skips_phases = skips_phases
        self._basis = IDENTITY
        # The first run begins by undoing the start, so it cannot be restored before that.
        self._earliest = 1

    def split(self, run: list[Step], origin: int, *, is_target: bool) -> tuple[list[Step], ...]:
        """Return the gates that restore the basis, the phases after them, and the rest."""
        matrices = [
            IDENTITY if self._skips_phases and _is_small_phase(step) else _gate(step).matrix
            for step in run
        ]
        bases = list(accumulate(matrices, lambda done, gate: gate @ done, initial=self._basis))
        restored = (i for i in range(self._earliest, len(bases)) if is_parallel(bases[i], IDENTITY))
        first, self._earliest = next(restored, None), 0
        if first is None:
            undo = Step(OneQubit(self._qubit, self._basis.conj().T), origin)
            redo = Step(OneQubit(self._qubit, self._basis), origin)
            self._basis = bases[-1]
            return _merged([undo]), [], _merged([redo, *run])
        last = first
        for count in range(first + 1, len(bases)):
            # H X H makes a Z, but before an X under controls it opens a diffuser.
            opens = is_target and count == len(run) and not _is_small_phase(run[-1])
            if superposes(matrices[count - 1]) or opens:
                break
            last = count if keeps_states(bases[count]) else last
        self._basis = bases[-1] @ bases[last].conj().T
        return _merged(run[:first]), _merged(run[first:last]), _merged(run[last:])


def _merged(run: list[Step]) -> list[Step]:
    """Return a run of one qubit's gates as one gate, or as none."""
    if not run:
        return []
    product = _product(run)
    if is_close(product, product[0, 0] * IDENTITY):
        return []
    return [Step(OneQubit(_gate(run[0]).qubit, product), run[-1].origin)]


def _product(run: list[Step]) -> Matrix:
    return reduce(lambda done, step: _gate(step).matrix @ done, run, IDENTITY)


def _gate(step: Step) -> OneQubit:
    assert isinstance(step.operation, OneQubit)
    return step.operation
