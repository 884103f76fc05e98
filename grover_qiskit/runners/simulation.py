"""Run a search on noiseless Aer, by whichever of two methods should be faster.

An oracle that computes has too many ancillas to simulate. Its gates are evaluated on every input
instead, and Aer applies the phase flips that they produce.
"""

import cmath
import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit.library import DiagonalGate

from grover_qiskit.circuits.oracles.choice import marked_by
from grover_qiskit.circuits.oracles.forms import ComputedOracle
from grover_qiskit.circuits.search import GroverSearch
from grover_qiskit.errors import TooLargeError
from grover_qiskit.ir.emit import append_operations
from grover_qiskit.ir.operations import OneQubit, Operation, relabelled
from grover_qiskit.problems.logic.planes import MAX_ENUMERATED_QUBITS, set_bits
from grover_qiskit.problems.marked import MarkedStates
from grover_qiskit.problems.problem import Problem
from grover_qiskit.records import amount
from grover_qiskit.runners.runner import Progress
from grover_qiskit.simulators.drawing import MANY_SHOTS
from grover_qiskit.simulators.ideal import (
    MATRIX_PRODUCT,
    STATEVECTOR,
    append_loop,
    sample_ideal,
    statevector_fits,
)
from grover_qiskit.simulators.ladder import ladder_sites, on_ladder
from grover_qiskit.simulators.noisy import MAX_SECONDS
from grover_qiskit.theory.schedules import Iteration

# Past this, one state's weight nears the size that Aer rounds to zero.
MAX_SIMULATED_QUBITS = 40
_MAX_LADDER_STATES = 2000
_MAX_DIAGONAL_QUBITS = 24
_CHUNK_SECONDS = 1.0
_CHUNK_GATES = 60_000
# Setting up a loop takes about this long.
_LOOP_SECONDS = 0.1
_ALTERNATIVES = "`grover inspect` and `grover estimate` work at any size."


def check_width(problem: Problem, more_qubits: int = 0) -> None:
    """Refuse a problem that no method can simulate, however short its circuit."""
    limit = MAX_SIMULATED_QUBITS if isinstance(problem, MarkedStates) else MAX_ENUMERATED_QUBITS
    width = problem.num_qubits + more_qubits
    if problem.num_qubits > limit or width > MAX_SIMULATED_QUBITS:
        raise TooLargeError(
            f"Simulating {width} qubits is past the limit of {limit} for this kind of problem. "
            f"Use a smaller one; {_ALTERNATIVES}"
        )


class _Method(NamedTuple):
    seconds_per_step: float
    name: str
    uses_diagonal: bool


class Simulation:
    """A search that has been found small enough to simulate."""

    def __init__(self, search: GroverSearch, shots: int) -> None:
        self.search, self.shots = search, shots
        problem, oracle = search.reflections.problem, search.reflections.oracle
        # The start state's ancillas are simulated, since it cannot be evaluated as an oracle is.
        self.prepared = problem.num_qubits + search.reflections.start.num_ancillas
        self.width = self.prepared + search.counting_qubits
        check_width(problem, self.width - problem.num_qubits)
        self.is_evaluated = not isinstance(problem, MarkedStates)
        self.table = marked_by(oracle, problem.num_qubits) if self.is_evaluated else 0
        self.num_marked = self.table.bit_count() if self.is_evaluated else len(self._marked)
        self.method = min(self.methods(), default=_Method(math.inf, STATEVECTOR, False))
        sampling = min(shots, MANY_SHOTS) * (
            self.width * 2e-6 if self.method.name == MATRIX_PRODUCT else 1e-6
        )
        steps = search.schedule.repeats + 1
        self.seconds = self.method.seconds_per_step * steps + sampling
        if self.seconds > MAX_SECONDS:
            raise TooLargeError(
                f"Simulating {amount(search.schedule.iterations)} iterations on {self.width} "
                f"qubits for {shots:,} shots would not fit in memory or in {MAX_SECONDS // 60} "
                f"minutes. Use fewer; {_ALTERNATIVES}"
            )

    @property
    def description(self) -> str:
        """How the counts were obtained, for the result."""
        text = f"Aer's {self.method.name} method"
        if self.is_evaluated:
            text += ", applying the phase flips that the oracle's gates give on every input"
        return text

    def sample(self, seed: int, progress: Progress | None = None) -> dict[str, int]:
        """Return counts of the search's measured wires."""
        measured = [self._sites[self._wires[wire]] for wire in self.search.measured_wires]
        return sample_ideal(
            self._chunks(progress), measured, method=self.method.name, shots=self.shots, seed=seed
        )

    def methods(self) -> Iterator[_Method]:
        """Yield each method that applies. The constants are seconds on one core."""
        start, marked, size = self.search.reflections.start, self.num_marked, 2.0**self.width
        gates = 2 * len(start.operations) + 2 * start.num_qubits
        is_product = all(isinstance(op, OneQubit) or not op[0] for op in start.operations)
        is_simple = (start.is_uniform or is_product) and not self.search.counting_qubits
        if is_simple and marked <= _MAX_LADDER_STATES:
            # The state is the start plus the marked states, which bounds the bond at each cut.
            lows = [{state % 2**cut for state in self._marked} for cut in range(self.width)]
            highs = [{state >> cut for state in self._marked} for cut in range(self.width)]
            bonds = np.minimum([*map(len, lows)], [*map(len, highs)]) + (1 if is_product else 3)
            rungs = 2 * self.width * (marked + 1) + (0 if is_product else 2 * gates)
            yield _Method(rungs * 4e-5 * np.mean(1 + (bonds / 10) ** 3), MATRIX_PRODUCT, False)
        if statevector_fits(self.width):
            per_gate = 1e-5 + size * 2.5e-9
            yield _Method(
                (gates + marked * (start.num_qubits / 2 + 3)) * per_gate, STATEVECTOR, False
            )
            entries = 2.0 ** (start.num_qubits + bool(self.search.counting_qubits))
            if start.num_qubits <= _MAX_DIAGONAL_QUBITS:
                yield _Method(gates * per_gate + entries * 1.5e-6, STATEVECTOR, True)

    @cached_property
    def _marked(self) -> list[int]:
        problem = self.search.reflections.problem
        return list(problem.states) if isinstance(problem, MarkedStates) else set_bits(self.table)

    @property
    def _wires(self) -> list[int]:
        """Where each wire of the search goes once the oracle's own ancillas are left out."""
        left_out = [-1] * (self.search.width - self.width)
        return [*range(self.prepared), *left_out, *range(self.prepared, self.width)]

    @property
    def _sites(self) -> list[int]:
        is_ladder = self.method.name == MATRIX_PRODUCT
        return ladder_sites(self.width) if is_ladder else list(range(self.width))

    def _piece(self, operations: list[Operation]) -> QuantumCircuit:
        wires = self._wires
        operations = [relabelled(operation, wires) for operation in operations]
        if self.method.name == MATRIX_PRODUCT:
            operations = list(on_ladder(operations, self.width))
        circuit = QuantumCircuit(self._sites[-1] + 1)
        append_operations(circuit, operations)
        return circuit

    def _step(self, run: Iteration) -> QuantumCircuit:
        problem = self.search.reflections.problem
        reflection = self.search.diffuser(run)
        if not self.method.uses_diagonal:
            oracle = ComputedOracle.of_states(self._marked, problem.num_qubits)
            flips = ComputedOracle(tuple(sorted(oracle.cubes))).phase(
                run.oracle_phase, run.controls
            )
            return self._piece(flips + reflection)
        entries = np.ones(1 << problem.num_qubits, dtype=complex)
        entries[self._marked] = cmath.exp(1j * run.oracle_phase)
        entries = np.pad(entries, (len(entries) * len(run.controls), 0), constant_values=1)
        qubits = [*range(problem.num_qubits), *(self._wires[wire] for wire, _ in run.controls)]
        circuit = self._piece([])
        circuit.append(DiagonalGate(entries.tolist()), qubits, copy=False)
        return circuit.compose(self._piece(reflection), copy=False)

    def _chunks(self, progress: Progress | None) -> Iterator[QuantumCircuit]:
        chunk = self._piece(self.search.opening())
        done, in_chunk, total = 0, 0, self.search.schedule.iterations
        seconds = self.method.seconds_per_step
        capacity = math.ceil(_CHUNK_SECONDS / seconds)
        # On a state vector, Aer's gate fusion loses a loop's counter.
        may_loop = self.method.name == MATRIX_PRODUCT
        for run in self.search.runs():
            step, left = self._step(run), run.repeats
            while left:
                if in_chunk == capacity or len(chunk) > _CHUNK_GATES:
                    yield chunk
                    chunk, done, in_chunk = self._piece([]), done + in_chunk, 0
                    if progress:
                        progress(done, total)
                rounds = min(left, capacity - in_chunk)
                if may_loop and rounds > 2 and rounds * seconds > _LOOP_SECONDS:
                    append_loop(chunk, step, rounds)
                else:
                    rounds = 1
                    chunk.compose(step, inplace=True, copy=False)
                left, in_chunk = left - rounds, in_chunk + rounds
        chunk.compose(self._piece(self.search.closing()), inplace=True, copy=False)
        yield chunk
