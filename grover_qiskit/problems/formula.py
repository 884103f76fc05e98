"""Problems written as an expression or a Python function over named integers."""

import copy
from collections.abc import Callable, Hashable, Mapping
from typing import Any, Self

from grover_qiskit.errors import InputError, shorten, warn
from grover_qiskit.problems.expressions.arithmetic import Arithmetic
from grover_qiskit.problems.expressions.parser import parse
from grover_qiskit.problems.expressions.program import (
    Program,
    index_ranges,
    names_in,
    program_to_json,
)
from grover_qiskit.problems.expressions.semantics import condition
from grover_qiskit.problems.expressions.tables import Tables, checked_tables
from grover_qiskit.problems.expressions.tracing import trace, warn_if_constant
from grover_qiskit.problems.functions.checks import TracedFunction
from grover_qiskit.problems.logic.graph import Logic, Signal
from grover_qiskit.problems.problem import LogicProblem, state_number
from grover_qiskit.problems.variables import (
    Domain,
    Exactly,
    Scope,
    Variables,
    declared_variables,
    with_undeclared,
)


class Formula(LogicProblem):
    """The problem of making an expression true, which is to say not 0.

    Args:
        expression: Python's operators on Booleans and integers. It is parsed, never run. Where
            Python would raise an error, the state is no solution.
        variables: Bits or a ``range`` for each name, in qubit order from qubit 0. Other names
            follow in natural order (``x2`` before ``x10``), with one bit unless they index a table.
        tables: Lists of whole numbers, of text or of such lists, for the expression to index.
        exactly: How many of some variables' bits are 1, as in ``{"a,b,c": 2}``. Only such states
            are searched.

    Example:
        >>> factors = Formula("x*y == 35 and x < y", variables={"x": 3, "y": 3})
        >>> factors.count_solutions(), factors.decode("111101")
        (1, {'x': 5, 'y': 7})
        >>> Formula("names[i] == 'Cy'", tables={"names": ["Bo", "Cy", "Al"]}).is_solution(1)
        True
    """

    _program: Program
    _scope: Scope
    # The text and the tables, or nothing for a traced function.
    _source: dict[str, Any]
    _function: TracedFunction | None = None

    def __init__(
        self,
        expression: str,
        *,
        variables: Variables | None = None,
        tables: Tables | None = None,
        exactly: Exactly | None = None,
    ) -> None:
        declared = declared_variables(variables)
        named = named_tables(tables, declared)
        program = parse_text("expression", expression, named)
        domains = with_undeclared(declared, names_in(program), index_ranges(program))
        source = {"expression": expression, **({"tables": named} if named else {})}
        self._define(program, Scope.of(domains, exactly), abridged(expression), source, warns=True)
        self._warn_if_undeclared_integers(declared)

    @classmethod
    def from_function(
        cls,
        function: Callable[..., Any],
        *,
        variables: Variables | None = None,
        exactly: Exactly | None = None,
    ) -> Self:
        """Trace a function that applies operators to its arguments and does not branch on them.

        Args:
            function: Called with a symbol for each variable, and then with integers, to check
                the trace on sample states and on every answer. Write ``& | ~`` for
                ``and or not``, and :func:`lookup` to index a table. Loops over constants and
                calls to other functions are fine.
            variables: Bits or a ``range`` for each parameter, in qubit order. Other parameters
                without a default follow in their own order, as for :class:`Formula`.
            exactly: As for :class:`Formula`.

        Example:
            >>> Formula.from_function(lambda x: x * x == 49, variables={"x": 4}).is_solution(7)
            True
        """
        declared = declared_variables(variables)
        traced = trace(function, declared)
        program, names = traced.program, traced.names
        known: dict[str, Domain] = {**index_ranges(program), **declared}
        scope = Scope.of({name: known.get(name, 1) for name in names}, exactly)
        formula = cls.__new__(cls)
        cls._define(formula, program, scope, abridged(call_text(function, names)), {}, warns=True)
        cls._freeze(formula, _function=traced)
        traced.check_samples(scope)
        warn_if_constant(traced)
        cls._warn_if_undeclared_integers(formula, declared)
        return formula

    @property
    def variables(self) -> dict[str, Domain]:
        """The bits or the range of each name, in qubit order."""
        return dict(self._scope.domains)

    def is_solution(self, state: int | str) -> bool:
        """Check one state classically. A traced function is called too, and must agree."""
        number = state_number(state, self.num_qubits)
        holds = super().is_solution(number)
        if self._function and number in self._space:
            self._function.check(self._scope, number, holds)
        return holds

    def decode(self, state: int | str) -> dict[str, int]:
        """Return the value of each variable."""
        return self._scope.decode(state)

    def to_dict(self) -> dict[str, Any]:
        """Return the problem as JSON values: its text, or the steps of a traced function."""
        data = {"kind": "formula", **self._scope.to_dict()}
        if self._source:
            return {**data, **copy.deepcopy(self._source)}
        return {**data, "description": self.description, "steps": program_to_json(self._program)}

    def _define(
        self,
        program: Program,
        scope: Scope,
        description: str,
        source: dict[str, Any],
        *,
        warns: bool,
    ) -> None:
        self._freeze(
            _program=program,
            _scope=scope,
            _space=scope.space,
            _source=source,
            num_qubits=scope.space.num_qubits,
            description=description,
        )
        # Built now, so that a fault such as x % 0 is reported where the formula is written.
        self._freeze(logic=self._build_logic(warns=warns))

    def _warn_if_undeclared_integers(self, declared: Mapping[str, Domain]) -> None:
        undeclared = [n for n, bits in self._scope.domains if n not in declared and bits == 1]
        has_numbers = any(isinstance(step, int) and abs(step) > 1 for step in self._program)
        if undeclared and has_numbers and self.logic.output < 2:
            warn(
                f"The formula is {'always' if self.logic.output else 'never'} true with one bit "
                f"for {abridged(', '.join(undeclared))}. Give widths, as in "
                f'variables={{"{undeclared[0]}": 4}} (--var {undeclared[0]}:4).'
            )

    def _build_logic(self, *, everywhere: bool = True, warns: bool = False) -> Logic:
        builder = Arithmetic(self.num_qubits)
        return builder.finish(self._output(builder, everywhere, warns))

    def _output(self, builder: Arithmetic, everywhere: bool, warns: bool) -> Signal:
        rules = self._scope.space.rules(builder) if everywhere else []
        return builder.all_of([*rules, condition(builder, self._program, self._scope, warns=warns)])

    def _key(self) -> Hashable:
        return self._program, self._scope


def formula_of(program: Program, scope: Scope, description: str, *, warns: bool = False) -> Formula:
    """Return the formula of steps that are already parsed or traced."""
    formula = Formula.__new__(Formula)
    formula._define(program, scope, abridged(description), {}, warns=warns)  # noqa: SLF001 (same module)
    return formula


def build_with(builder: Arithmetic, formula: Formula, *, everywhere: bool) -> Signal:
    """Build a formula in another builder's way. ``everywhere`` is as for ``logic_of``."""
    return formula._output(builder, everywhere, False)  # noqa: SLF001 (same module)


def named_tables(tables: Tables | None, declared: Mapping[str, Domain]) -> dict[str, list[Any]]:
    """Check the ``tables`` argument beside the variables."""
    named = checked_tables(tables)
    for name in named.keys() & declared.keys():
        raise InputError(f"{shorten(name)} names both a table and a variable. Rename one.")
    return named


def parse_text(name: str, text: object, tables: Tables) -> Program:
    """Parse an argument that should be the text of an expression."""
    if not isinstance(text, str):
        hint = " Only Formula.from_function takes a function." if callable(text) else ""
        raise InputError(f"{name} must be text such as 'a & ~b', got {shorten(text)}.{hint}")
    return parse(text, tables)


def call_text(function: object, names: list[str]) -> str:
    """Return a traced function as a description, such as ``cost(x, y)``."""
    name = getattr(function, "__name__", "")
    return f"{name if name.isidentifier() else 'function'}({', '.join(names)})"


def abridged(text: str, limit: int = 80) -> str:
    """Return text on one line of at most ``limit`` characters."""
    line = " ".join(text.split())
    return line if len(line) <= limit else line[: limit - 3] + "..."
