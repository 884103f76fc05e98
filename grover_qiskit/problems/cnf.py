"""Satisfiability of a formula in conjunctive normal form."""

import numbers
from collections.abc import Hashable, Iterable
from typing import Any

from grover_qiskit.errors import InputError, shorten, whole_number
from grover_qiskit.problems.limits import (
    MAX_CLAUSES,
    MAX_LITERALS,
    MAX_QUBITS,
    check_count,
    check_limit,
    limited,
)
from grover_qiskit.problems.logic.builder import LogicBuilder
from grover_qiskit.problems.logic.graph import Logic, Signal
from grover_qiskit.problems.problem import LogicProblem, members, state_number
from grover_qiskit.records import counted

Clauses = tuple[tuple[int, ...], ...]


class CNF(LogicProblem):
    """The problem of satisfying every clause. Variable 1 is qubit 0.

    Args:
        clauses: Lists of literals, of which one must hold: 2 is variable 2, and -2 its negation.
        num_variables: Defaults to the highest variable. An unused variable keeps its qubit.
        xor_clauses: Lists of literals, of which an odd number must hold.

    Raises:
        InputError: If a literal is 0 or past ``num_variables``, or there is no variable.

    Example:
        >>> problem = CNF([[1, 2], [-1]])
        >>> problem.count_solutions(), problem.decode("10")
        (1, {'x1': 0, 'x2': 1})
    """

    clauses: Clauses
    xor_clauses: Clauses

    def __init__(
        self,
        clauses: Iterable[Iterable[int]],
        *,
        num_variables: int | None = None,
        xor_clauses: Iterable[Iterable[int]] = (),
    ) -> None:
        ors, xors = _checked("clauses", clauses), _checked("xor_clauses", xor_clauses)
        check_limit("clauses", len(ors) + len(xors), MAX_CLAUSES)
        highest = max((abs(literal) for clause in ors + xors for literal in clause), default=0)
        declared = (
            highest if num_variables is None else whole_number("num_variables", num_variables)
        )
        check_limit("variables", declared, MAX_QUBITS)
        if highest > declared:
            raise InputError(
                f"Variable {shorten(highest)} exceeds the {declared} declared. "
                "Fix the clause or raise num_variables."
            )
        if declared == 0:
            raise InputError("The formula has no variables to search. Give it at least one.")
        size = f"{counted(declared, 'variable')} and {counted(len(ors) + len(xors), 'clause')}"
        self._freeze(
            clauses=ors, xor_clauses=xors, num_qubits=declared, description=f"CNF with {size}"
        )

    @property
    def num_variables(self) -> int:
        """How many variables there are, used or not."""
        return self.num_qubits

    def decode(self, state: int | str) -> dict[str, int]:
        """Split a state into its variables.

        Args:
            state: An integer, or a bit string with qubit 0 rightmost.

        Returns:
            0 or 1 for each variable, from ``x1`` up.

        Raises:
            InputError: If the state does not fit the problem's qubits.

        Example:
            >>> CNF([[1, -2]]).decode("01")
            {'x1': 1, 'x2': 0}
        """
        number = state_number(state, self.num_qubits)
        return {f"x{qubit + 1}": number >> qubit & 1 for qubit in range(self.num_qubits)}

    def to_dict(self) -> dict[str, Any]:
        """Write the problem as JSON values.

        Returns:
            The clauses and the number of variables.

        Example:
            >>> CNF([[1, -2]]).to_dict()
            {'kind': 'cnf', 'num_variables': 2, 'clauses': [[1, -2]], 'xor_clauses': []}
        """
        return {
            "kind": "cnf",
            "num_variables": self.num_variables,
            "clauses": [list(clause) for clause in self.clauses],
            "xor_clauses": [list(clause) for clause in self.xor_clauses],
        }

    def _build_logic(self, *, everywhere: bool = True) -> Logic:
        builder = LogicBuilder(self.num_qubits)
        satisfied = [builder.any_of(map(_signal, clause)) for clause in self.clauses]
        satisfied += [builder.parity(map(_signal, clause)) for clause in self.xor_clauses]
        return builder.finish(builder.all_of(satisfied))

    def _key(self) -> Hashable:
        return self.clauses, self.xor_clauses, self.num_qubits


def _signal(literal: int) -> Signal:
    positive = 2 * abs(literal)
    return positive if literal > 0 else positive ^ 1


def _checked(name: str, clauses: object) -> Clauses:
    checked: list[tuple[int, ...]] = []
    num_literals = 0
    listed = members(name, clauses, "[[1, -2], [2, 3]]")
    for position, clause in enumerate(limited("clauses", listed, MAX_CLAUSES), 1):
        literals = []
        for literal in members(f"Clause {position}", clause, "[1, -2]"):
            is_whole = isinstance(literal, numbers.Integral) and not isinstance(literal, bool)
            if not is_whole or literal == 0:
                raise InputError(
                    f"Clause {position} has the literal {shorten(literal)}. Use whole numbers "
                    "other than 0: variables start at 1, and a minus sign negates."
                )
            literals.append(int(literal))
            num_literals += 1
            check_count("literals", num_literals, MAX_LITERALS)
        checked.append(tuple(literals))
    return tuple(checked)
