"""An integer expression to minimise or maximise, as a family of search problems."""

import numbers
from collections.abc import Hashable

from grover_qiskit.errors import InputError, shorten, warn
from grover_qiskit.problems.expressions.program import Program, ProgramWriter, names_in
from grover_qiskit.problems.expressions.semantics import to_logic, value_at
from grover_qiskit.problems.formula import (
    Formula,
    Variables,
    abridged,
    assignment,
    declared_variables,
    formula_of,
    parse_text,
    total_qubits,
    with_undeclared,
)
from grover_qiskit.problems.problem import Frozen, state_number


class Objective(Frozen):
    """An expression whose best value is sought among the states that meet a constraint.

    Args:
        expression: An integer expression in the language of :class:`Formula`. It may be negative.
        variables: Bits for each name, as for :class:`Formula`.
        constraint: An expression that a state must make true.

    Example:
        >>> cost = Objective("(x - 5) ** 2", variables={"x": 3}, constraint="x % 2 == 0")
        >>> cost.value(2), cost.feasible().count_solutions(), cost.below(9).count_solutions()
        (9, 4, 2)
    """

    num_qubits: int
    description: str
    _program: Program
    _constraint: Program
    _variables: dict[str, int]

    def __init__(
        self, expression: str, *, variables: Variables | None, constraint: str | None = None
    ) -> None:
        program = parse_text("expression", expression)
        condition = parse_text("constraint", "true" if constraint is None else constraint)
        widths = with_undeclared(declared_variables(variables), names_in(program + condition))
        text = expression if constraint is None else f"{expression} where {constraint}"
        self._freeze(
            _program=program,
            _constraint=condition,
            _variables=widths,
            num_qubits=total_qubits(widths),
            description=abridged(text),
        )
        # Lowered now, so that a fault such as x % y is reported before a search starts.
        for part in (program, condition):
            to_logic(part, widths)
        if variables is None:
            first = next(iter(widths))
            warn(
                "No widths are given, so each variable has one bit. Give them, as in "
                f'variables={{"{first}": 4}} (--var {first}:4).'
            )

    @property
    def variables(self) -> dict[str, int]:
        """Bits for each name, in qubit order."""
        return dict(self._variables)

    def value(self, state: int | str) -> int:
        """Return the expression's value in a state, whether or not it meets the constraint."""
        return value_at(self._program, self._variables, state_number(state, self.num_qubits))

    def decode(self, state: int | str) -> dict[str, int]:
        """Return the value of each variable."""
        return assignment(self._variables, state)

    def feasible(self) -> Formula:
        """Return the problem of meeting the constraint."""
        description = f"any value of {self.description}"
        return formula_of(self._constraint, self._variables, description)

    def below(self, value: int) -> Formula:
        """Return the problem of meeting the constraint with a value less than this one."""
        return self._bounded("<", "below", value)

    def above(self, value: int) -> Formula:
        """Return the problem of meeting the constraint with a value greater than this one."""
        return self._bounded(">", "above", value)

    def _bounded(self, comparison: str, word: str, value: object) -> Formula:
        if not isinstance(value, numbers.Integral):
            raise InputError(f"value must be a whole number, got {shorten(value)}.")
        writer = ProgramWriter()
        bound = writer.apply(comparison, writer.include(self._program), writer.write(int(value)))
        program = writer.finish(writer.apply("and", writer.include(self._constraint), bound))
        description = f"{word} {shorten(int(value))}: {self.description}"
        return formula_of(program, self._variables, description)

    def _key(self) -> Hashable:
        return self._program, self._constraint, tuple(self._variables.items())

    def __repr__(self) -> str:
        return f"<Objective: {self.description}>"
