"""An oracle and a start state, and the whole circuits that they make with a phase schedule."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np
from qiskit import AncillaRegister, ClassicalRegister, QuantumCircuit, QuantumRegister

from grover_qiskit.circuits.oracles.choice import choose_oracle, solution_table
from grover_qiskit.circuits.oracles.forms import Oracle
from grover_qiskit.circuits.oracles.verify import unpack
from grover_qiskit.circuits.start import StartState
from grover_qiskit.circuits.statevector import MAX_DENSE_QUBITS, basis_state, evolve
from grover_qiskit.errors import (
    InputError,
    TooLargeError,
    one_of,
    probability,
    shorten,
    whole_number,
)
from grover_qiskit.ir.emit import append_operations
from grover_qiskit.ir.matrices import HADAMARD
from grover_qiskit.ir.operations import MAX_GATES, Literals, OneQubit, Operation, Phase
from grover_qiskit.problems.problem import Problem
from grover_qiskit.theory.schedules import METHODS, Schedule, exact_schedule, fixed_point_schedule
from grover_qiskit.theory.standard import best_iterations, solution_share

DEFAULT_FAILURE = 0.1


@dataclass(frozen=True, eq=False)
class Reflections:
    """The two reflections of a search."""

    problem: Problem
    oracle: Oracle
    start: StartState

    @classmethod
    def of(
        cls,
        problem: Problem,
        state_preparation: QuantumCircuit | None = None,
        oracle: str = "logic",
        max_ancillas: int | None = None,
    ) -> "Reflections":
        """Synthesise the oracle and check the start state."""
        chosen = choose_oracle(problem, oracle, max_ancillas)
        start = StartState.of(problem.num_qubits, problem.num_states, state_preparation)
        return cls(problem, chosen, start)

    def share(
        self, num_solutions: int | None = None, initial_probability: float | None = None
    ) -> Fraction:
        """Return the chance that the start state is a solution, from what is given or computed."""
        problem = self.problem
        if initial_probability is not None:
            if self.start.is_uniform:
                raise InputError(
                    "initial_probability describes a state_preparation, and none is given. "
                    "Give num_solutions instead."
                )
            return Fraction(probability("initial_probability", initial_probability))
        if self.start.is_uniform:
            count = problem.count_solutions() if num_solutions is None else num_solutions
            return solution_share(num_states=problem.num_states, num_solutions=count)
        return self._prepared_share

    def schedule(
        self,
        method: str,
        iterations: int | None,
        share: Callable[[], Fraction],
        min_solutions: int | None,
        failure: float | None,
    ) -> Schedule:
        """Return the method's schedule. ``share`` may count solutions, so it is asked if needed."""
        one_of("method", method, METHODS)
        if method == "fixed-point":
            states, fewest = self.problem.num_states, 1 if min_solutions is None else min_solutions
            least = Fraction(
                whole_number("min_solutions", fewest, minimum=1, maximum=states), states
            )
            if not self.start.is_uniform and min_solutions is None:
                least = share() or least
            failure = DEFAULT_FAILURE if failure is None else failure
            return fixed_point_schedule(least, failure, iterations)
        if min_solutions is not None or failure is not None:
            raise InputError(
                f'min_solutions and failure belong to method="fixed-point", not "{method}". '
                "Choose that method or leave them out."
            )
        if method == "exact":
            return exact_schedule(share(), iterations)
        steps = best_iterations(share()) if iterations is None else iterations
        return Schedule(whole_number("iterations", steps))

    @cached_property
    def _prepared_share(self) -> Fraction:
        width = self.problem.num_qubits
        if width > MAX_DENSE_QUBITS:
            raise TooLargeError(
                f"The success chance of a state_preparation is computed up to {MAX_DENSE_QUBITS} "
                f"qubits, and this has {width}. Give initial_probability."
            )
        chances = abs(evolve(basis_state(0, width), self.start.operations)) ** 2
        exact = float(np.sum(chances, where=unpack(solution_table(self.problem), 1 << width)))
        # Rounding must not turn 0 into 1e-33, or 1/4 into a hair less, which changes the steps.
        simple = Fraction(exact).limit_denominator(1 << 16)
        return simple if abs(simple - exact) <= 1e-12 * exact + 1e-24 else Fraction(min(exact, 1))


class Iteration(NamedTuple):
    """One step of a search, and how many times in a row it is taken."""

    oracle_phase: float
    diffuser_phase: float
    controls: Literals
    repeats: int


@dataclass(frozen=True)
class GroverSearch:
    """A whole circuit, not yet built. Its wires are data, ancillas, then counting qubits.

    With counting qubits it is phase estimation: qubit j controls 2^j standard steps, and those
    qubits are measured in place of the data.
    """

    reflections: Reflections
    schedule: Schedule
    counting_qubits: int = 0

    @property
    def num_ancillas(self) -> int:
        """Ancillas that the oracle needs at this schedule's phases."""
        is_standard = self.schedule.failure is None and self.schedule.phase == math.pi
        return self.reflections.oracle.ancillas_for(math.pi if is_standard else 1)

    @property
    def width(self) -> int:
        """All qubits."""
        return self.reflections.problem.num_qubits + self.num_ancillas + self.counting_qubits

    @property
    def measured(self) -> list[int]:
        """The wires that are measured, lowest bit first."""
        if self.counting_qubits:
            return self._counters[::-1]
        return list(range(self.reflections.problem.num_qubits))

    @property
    def _counters(self) -> list[int]:
        return list(range(self.width - self.counting_qubits, self.width))

    def opening(self) -> list[Operation]:
        """Return the preparation."""
        return [
            *self.reflections.start.operations,
            *(OneQubit(q, HADAMARD) for q in self._counters),
        ]

    def runs(self) -> Iterator[Iteration]:
        """Yield the steps in order."""
        for power, wire in enumerate(self._counters):
            yield Iteration(math.pi, math.pi, ((wire, 1),), 1 << power)
        if not self.counting_qubits:
            yield from (Iteration(a, b, (), repeats) for a, b, repeats in self.schedule.runs())

    def closing(self) -> list[Operation]:
        """Return the inverse Fourier transform, whose bit reversal is left to :attr:`measured`."""
        operations: list[Operation] = []
        for wire in reversed(self._counters):
            for done in range(wire + 1, self.width):
                operations.append(Phase(((wire, 1), (done, 1)), -math.pi / 2 ** (done - wire)))
            operations.append(OneQubit(wire, HADAMARD))
        return operations

    def step(self, run: Iteration) -> tuple[list[Operation], list[Operation]]:
        """Return the oracle and the diffuser of a step."""
        return (
            self.reflections.oracle.phase(run.oracle_phase, run.controls),
            self.reflections.start.reflection(run.diffuser_phase, run.controls),
        )

    def blank(self, *parts: Iterable[Operation], name: str = "grover") -> QuantumCircuit:
        """Return a circuit with this search's registers, holding the given operations."""
        registers = [
            QuantumRegister(self.reflections.problem.num_qubits, "q"),
            AncillaRegister(self.num_ancillas, "ancilla"),
            QuantumRegister(self.counting_qubits, "counting"),
        ]
        circuit = QuantumCircuit(*filter(len, registers), name=name)
        for part in parts:
            append_operations(circuit, part)
        return circuit

    def circuit(self, *, measure: bool = True) -> QuantumCircuit:
        """Build the circuit in standard gates."""
        circuit = self.blank(self.opening())
        for position, run in enumerate(self.runs()):
            halves = [self.blank(half) for half in self.step(run)]
            if position == 0:
                self._check_size(sum(map(len, halves)))
            for half in halves * run.repeats:
                # On two qubits an optimiser would replace the whole search by its answer.
                if self.reflections.problem.num_qubits <= 2:
                    circuit.barrier()
                circuit.compose(half, inplace=True, copy=False)
        append_operations(circuit, self.closing())
        if measure:
            circuit.add_register(ClassicalRegister(len(self.measured), "meas"))
            circuit.measure(self.measured, circuit.clbits)
        return circuit

    def _check_size(self, gates_per_step: int) -> None:
        if gates_per_step * self.schedule.iterations > MAX_GATES:
            raise TooLargeError(
                f"{shorten(self.schedule.iterations)} iterations of {gates_per_step:,} gates are "
                f"past the limit of {MAX_GATES:,} gates. Use fewer iterations; `grover inspect` "
                "and `grover estimate` give the cost without building the circuit."
            )
