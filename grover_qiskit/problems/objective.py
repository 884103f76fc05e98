"""An integer expression to minimise or maximise, as a family of search problems."""

import numbers
from collections.abc import Callable, Hashable
from typing import Any

from grover_qiskit.errors import InputError, shorten, warn
from grover_qiskit.problems.expressions.program import (
    COMPARISONS,
    Call,
    Program,
    ProgramWriter,
    index_ranges,
    names_in,
)
from grover_qiskit.problems.expressions.semantics import value_at, values_at
from grover_qiskit.problems.expressions.tables import Tables
from grover_qiskit.problems.expressions.tracing import trace, warn_if_constant
from grover_qiskit.problems.formula import (
    Formula,
    abridged,
    call_text,
    formula_of,
    named_tables,
    parse_text,
)
from grover_qiskit.problems.functions.checks import TracedFunction
from grover_qiskit.problems.logic.graph import FALSE
from grover_qiskit.problems.problem import Frozen, state_number
from grover_qiskit.problems.variables import (
    Domain,
    Exactly,
    Scope,
    Variables,
    declared_variables,
    with_undeclared,
)

# Text in the language of `Formula`, or a function to trace.
Expression = str | Callable[..., Any]


class Objective(Frozen):
    """An expression whose best value is sought among the states that meet a constraint.

    Args:
        expression: An integer expression in the language of :class:`Formula`, or a function.
        variables: As for :class:`Formula`, like ``tables`` and ``exactly``.
        constraint: An expression or a function that a state must make true.

    Example:
        >>> cost = Objective("(x - 5) ** 2", variables={"x": 3}, constraint="x % 2 == 0")
        >>> cost.value(2), cost.feasible().count_solutions(), cost.below(9).count_solutions()
        (9, 4, 2)
    """

    num_qubits: int
    description: str
    _program: Program
    _constraint: Program
    _scope: Scope
    _feasible: Formula
    _functions: list[TracedFunction]

    def __init__(
        self,
        expression: Expression,
        *,
        variables: Variables | None,
        constraint: Expression | None = None,
        tables: Tables | None = None,
        exactly: Exactly | None = None,
    ) -> None:
        declared = declared_variables(variables)
        named = named_tables(tables, declared)
        program, text, function = _read("expression", expression, declared, named)
        condition, rule, check = _read(
            "constraint", "true" if constraint is None else constraint, declared, named
        )
        description = abridged(text if constraint is None else f"{text} where {rule}")
        # A state in which the expression has no value is not feasible.
        writer = ProgramWriter()
        number = writer.apply("plus", writer.include(program))
        has_value = writer.apply("==", number, number)
        both = writer.finish(writer.apply("and", writer.include(condition), has_value))
        implied: dict[str, Domain] = dict(index_ranges(both))
        functions = [each for each in (function, check) if each]
        parameters = [name for each in functions for name in each.names]
        listed = {name: implied.get(name, 1) for name in parameters if name not in declared}
        scope = Scope.of(with_undeclared(declared | listed, names_in(both), implied), exactly)
        # Built now, so that a fault such as x % 0 is reported before a search starts.
        feasible = formula_of(both, scope, f"any value of {description}", warns=True)
        for each in functions:
            each.check_samples(scope)
            warn_if_constant(each)
        self._freeze(
            _functions=functions,
            _program=program,
            _constraint=condition,
            _scope=scope,
            _feasible=feasible,
            num_qubits=scope.space.num_qubits,
            description=description,
        )
        bits = [name for name, domain in scope.domains if domain == 1]
        is_odd = (
            self.num_qubits == 1 or feasible.logic.output == FALSE or _treats_as_wide(both, bits)
        )
        if variables is None and bits and is_odd:
            warn(
                "No widths are given, so each variable has one bit. Give them, as in "
                f'variables={{"{bits[0]}": 4}} (--var {bits[0]}:4).'
            )

    def value(self, state: int | str) -> int:
        """Return the expression's value in a state, whether or not it meets the constraint."""
        number = state_number(state, self.num_qubits)
        for function in self._functions if number in self._scope.space else ():
            [traced] = values_at(function.program, self._scope, [number])
            function.check(self._scope, number, traced)
        return value_at(self._program, self._scope, number)

    def decode(self, state: int | str) -> dict[str, int]:
        """Return the value of each variable."""
        return self._scope.decode(state)

    def feasible(self) -> Formula:
        """Return the problem of meeting the constraint."""
        return self._feasible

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
        return formula_of(program, self._scope, description)

    def _key(self) -> Hashable:
        return self._program, self._constraint, self._scope

    def __repr__(self) -> str:
        return f"<Objective: {self.description}>"


def _read(
    name: str, expression: Expression, declared: dict[str, Domain], tables: Tables
) -> tuple[Program, str, TracedFunction | None]:
    """Return the program, a description, and the function if it is one."""
    if not callable(expression):
        return parse_text(name, expression, tables), expression, None
    traced = trace(expression, declared, takes_all=False, is_condition=name == "constraint")
    return traced.program, call_text(expression, traced.names), traced


def _treats_as_wide(program: Program, bits: list[str]) -> bool:
    """Whether something is done to a one-bit variable that only makes sense for an integer."""
    for step in program:
        if isinstance(step, Call) and len(step.operands) == 2:
            left, right = (program[position] for position in step.operands)
            other = right if left in bits else left if right in bits else None
            is_large = isinstance(other, int) and other > 1
            if (
                (left in bits and step.operator in ("**", "//", "%", ">>", "index"))
                or (is_large and step.operator in ("-", "&", "|", "^", *COMPARISONS))
                or (left in bits and left == right and step.operator == "*")
            ):
                return True
    return False
