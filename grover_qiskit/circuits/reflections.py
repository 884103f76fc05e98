"""A problem's oracle and start state."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np
from qiskit import QuantumCircuit

from grover_qiskit.circuits.oracles.choice import choose_oracle, solution_table
from grover_qiskit.circuits.oracles.forms import Oracle
from grover_qiskit.circuits.start import StartState
from grover_qiskit.circuits.statevector import MAX_DENSE_QUBITS, basis_state, evolve
from grover_qiskit.errors import InputError, TooLargeError, probability
from grover_qiskit.problems.logic.planes import unpack
from grover_qiskit.problems.problem import Problem
from grover_qiskit.theory.standard import solution_share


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
        *,
        everywhere: bool = True,
    ) -> "Reflections":
        """Synthesise the oracle and check the start state.

        Unless ``everywhere``, the oracle is right only on the states that the search can reach.
        """
        everywhere = everywhere or state_preparation is not None
        chosen = choose_oracle(problem, oracle, max_ancillas, everywhere=everywhere)
        return cls(problem, chosen, StartState.for_problem(problem, state_preparation))

    def ancillas_for(self, angle: float) -> int:
        """Return the ancillas of a step at this phase. The two reflections share them."""
        return max(self.oracle.ancillas_for(angle), self.start.num_ancillas)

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

    @cached_property
    def _prepared_share(self) -> Fraction:
        width = self.problem.num_qubits
        if width > MAX_DENSE_QUBITS:
            raise TooLargeError(
                f"The success chance of a state_preparation is computed up to {MAX_DENSE_QUBITS} "
                f"qubits, and this has {width}. Give initial_probability."
            )
        state = evolve(basis_state(0, width + self.start.num_ancillas), self.start.operations)
        chances = abs(state[: 1 << width]) ** 2
        exact = float(np.sum(chances, where=unpack(solution_table(self.problem), 1 << width)))
        # Rounding must not turn 0 into 1e-33, or 1/4 into a hair less, which changes the steps.
        simple = Fraction(exact).limit_denominator(1 << 16)
        return simple if abs(simple - exact) <= 1e-12 * exact + 1e-24 else Fraction(min(exact, 1))
