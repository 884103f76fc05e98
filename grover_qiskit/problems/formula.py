"""Problems written as an expression or a Python function over named integers."""

import copy
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any, Self

from grover_qiskit.errors import InputError, shorten, suggestion, warn
from grover_qiskit.problems.expressions.arithmetic import Arithmetic
from grover_qiskit.problems.expressions.entries import described
from grover_qiskit.problems.expressions.parser import parse
from grover_qiskit.problems.expressions.program import (
    Call,
    Program,
    index_ranges,
    names_in,
    program_to_json,
)
from grover_qiskit.problems.expressions.semantics import condition
from grover_qiskit.problems.expressions.tables import Tables, checked_tables
from grover_qiskit.problems.expressions.tracing import trace
from grover_qiskit.problems.functions.checks import TracedFunction
from grover_qiskit.problems.logic.graph import FALSE, TRUE, Logic, Signal
from grover_qiskit.problems.logic.planes import evaluate, transposed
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
        expression: Python's operators on Booleans, integers and decimals. It is parsed, never run.
            Where Python would raise an error, the state is no solution. A function is passed on to
            ``from_function``.
        variables: Bits or a ``range`` for each name, in qubit order from qubit 0. Other names
            follow in natural order (``x2`` before ``x10``), with one bit unless they index a table.
        tables: For the expression to index: a list, an array or a file for each name, or a data
            frame or CSV file, whose columns are the tables. Entries are numbers, text or rows.
        exactly: How many of some variables' bits are 1, as in ``{"a,b,c": 2}``. Only such states
            are searched.

    Raises:
        InputError: If the expression breaks a rule. The message gives the column.

    Example:
        >>> factors = Formula("x*y == 35 and x < y", variables={"x": 3, "y": 3})
        >>> factors.count_solutions(), factors.decode("111101")
        (1, {'x': 5, 'y': 7})
        >>> Formula("names[i] == 'Cy'", tables={"names": ["Bo", "Cy", "Al"]}).describe(1)
        "i=1 (names[i]='Cy')"
    """

    _program: Program
    _scope: Scope
    # The text and the tables, or nothing for a traced function.
    _source: dict[str, Any]
    _function: TracedFunction | None = None

    def __init__(
        self,
        expression: str | Callable[..., Any],
        *,
        variables: Variables | None = None,
        tables: Tables | None = None,
        exactly: Exactly | None = None,
    ) -> None:
        declared = declared_variables(variables)
        if callable(expression):
            self._trace(expression, declared, tables, exactly)
            return
        named = named_tables(tables, declared)
        program = parse_text("expression", expression, named)
        warn_if_no_table(program, named, declared)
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
        """Return the problem of making an ordinary Python function true.

        Args:
            function: It may branch, loop, index lists and call helpers. It is traced with a symbol
                for each variable, and called with integers to check sample states and every answer.
                A state in which it raises an error is no solution.
            variables: Bits or a ``range`` for each parameter, in qubit order. Other parameters
                without a default follow in their own order, as for ``Formula``.
            exactly: As for ``Formula``.

        Returns:
            The problem. It is stored as the function's steps, and opens without the function.

        Raises:
            InputError: If the function cannot be traced, with the line and a spelling that works,
                or if it disagrees with its trace, with the input.

        Example:
            >>> odd = Formula.from_function(lambda x: 2 < x < 8 and x % 2, variables={"x": 4})
            >>> odd.count_solutions()
            3
        """
        formula = cls.__new__(cls)
        cls._trace(formula, function, declared_variables(variables), None, exactly)
        return formula

    @property
    def variables(self) -> dict[str, Domain]:
        """The bits or the range of each name, in qubit order."""
        return dict(self._scope.domains)

    def is_solution(self, state: int | str) -> bool:
        """Check one state classically. A traced function is called too, and must agree.

        Args:
            state: An integer, or a bit string with qubit 0 rightmost.

        Returns:
            Whether it is a solution.

        Raises:
            InputError: If the state does not fit the problem's qubits, or a traced function
                disagrees with its trace.

        Example:
            >>> Formula("x * x == 49", variables={"x": 4}).is_solution(7)
            True
        """
        return self.are_solutions([state])[0]

    def are_solutions(self, states: Iterable[int | str]) -> list[bool]:
        """Check many states, as ``is_solution`` does, with one pass over the logic.

        Args:
            states: Integers or bit strings.

        Returns:
            Whether each is a solution.

        Raises:
            InputError: If a traced function disagrees with its trace.

        Example:
            >>> Formula("a & ~b").are_solutions(range(4))
            [False, True, False, False]
        """
        numbers = [state_number(state, self.num_qubits) for state in states]
        if not numbers:
            return []
        plane = evaluate(self.logic, transposed(numbers, self.num_qubits), len(numbers))
        verdicts = [bool(plane >> place & 1) for place in range(len(numbers))]
        for number, holds in zip(numbers, verdicts, strict=True):
            if self._function and number in self._space:
                self._function.check(self._scope, number, holds)
        return verdicts

    def decode(self, state: int | str) -> dict[str, int]:
        """Split a state into its variables.

        Args:
            state: An integer, or a bit string with qubit 0 rightmost.

        Returns:
            The value of each variable, in qubit order.

        Raises:
            InputError: If the state does not fit the problem's qubits.

        Example:
            >>> Formula("x < y", variables={"x": 2, "y": 2}).decode("1001")
            {'x': 1, 'y': 2}
        """
        return self._scope.decode(state)

    def encode(self, values: Mapping[str, int]) -> int:
        """Join values of the variables into a state. This undoes ``decode``.

        Args:
            values: One for each variable.

        Returns:
            The state, as an integer.

        Raises:
            InputError: If a variable is missing, or a value is outside its range.

        Example:
            >>> Formula("x < y", variables={"x": 2, "y": 2}).encode({"x": 1, "y": 2})
            9
        """
        return self._scope.encode(values)

    def describe(self, state: int | str) -> str:
        """Show a state as values of the variables.

        Args:
            state: An integer, or a bit string with qubit 0 rightmost.

        Returns:
            One line of text, with the table entries that those values pick.

        Raises:
            InputError: If the state does not fit the problem's qubits.

        Example:
            >>> Formula("cost[i] < 5", tables={"cost": [7, 2, 9]}).describe(1)
            'i=1 (cost[i]=2)'
        """
        return described(self._program, self._source.get("tables", {}), self.decode(state))

    def to_dict(self) -> dict[str, Any]:
        """Write the problem as JSON values.

        Returns:
            The variables, with the expression and its tables or the steps of a traced function.

        Example:
            >>> Formula("x > 5", variables={"x": 3}).to_dict()
            {'kind': 'formula', 'variables': [['x', 3]], 'expression': 'x > 5'}
        """
        data = {"kind": "formula", **self._scope.to_dict()}
        if self._source:
            return {**data, **copy.deepcopy(self._source)}
        steps = program_to_json(self._program)
        notes = {"notes": list(self.notes)} if self.notes else {}
        return {**data, "description": self.description, "steps": steps, **notes}

    def _trace(
        self,
        function: Callable[..., Any],
        declared: Mapping[str, Domain],
        tables: Tables | None,
        exactly: Exactly | None,
    ) -> None:
        if tables is not None:
            raise InputError("tables is for an expression. A function indexes its own lists.")
        traced = trace(function, declared)
        description = abridged(call_text(function, list(traced.domains)))
        self._define(traced.program, Scope.of(traced.domains, exactly), description, {}, warns=True)
        self._freeze(_function=traced, notes=traced.notes)
        self._warn_if_undeclared_integers(declared)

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
        if undeclared and has_numbers and self.logic.output in (FALSE, TRUE):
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


def formula_of(
    program: Program,
    scope: Scope,
    description: str,
    *,
    warns: bool = False,
    notes: tuple[str, ...] = (),
) -> Formula:
    """Return the formula of steps that are already parsed or traced."""
    formula = Formula.__new__(Formula)
    formula._define(program, scope, abridged(description), {}, warns=warns)  # noqa: SLF001 (same module)
    formula._freeze(notes=notes)  # noqa: SLF001 (same module)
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


def warn_if_no_table(
    program: Program, tables: Mapping[str, Any], declared: Mapping[str, Domain]
) -> None:
    """Warn of an indexed name that is no table and has no width, as a misspelt column would be."""
    if not tables:
        return
    indexed = (
        program[s.operands[0]] for s in program if isinstance(s, Call) and s.operator == "index"
    )
    for name in indexed:
        if isinstance(name, str) and name not in declared:
            warn(
                f"{shorten(name)} is indexed but is no table, so it is a variable of one bit."
                f"{suggestion(name, tables)} The tables are {abridged(', '.join(tables))}."
            )
            return


def parse_text(name: str, text: object, tables: Mapping[str, Any]) -> Program:
    """Parse an argument that should be the text of an expression."""
    if not isinstance(text, str):
        raise InputError(
            f"{name} must be text such as 'a & ~b' or a function, got {shorten(text)}."
        )
    return parse(text, tables)


def call_text(function: object, names: list[str]) -> str:
    """Return a traced function as a description, such as ``cost(x, y)``."""
    name = getattr(function, "__name__", "")
    return f"{name if name.isidentifier() else 'function'}({', '.join(names)})"


def abridged(text: str, limit: int = 80) -> str:
    """Return text on one line of at most ``limit`` characters."""
    line = " ".join(text.split())
    return line if len(line) <= limit else line[: limit - 3] + "..."
