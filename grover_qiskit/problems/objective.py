"""An expression to minimise or maximise, as a family of search problems."""

import inspect
import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from grover_qiskit.errors import InputError, shorten, suggestion, warn
from grover_qiskit.problems.expressions.decimals import exact, simplest
from grover_qiskit.problems.expressions.entries import described
from grover_qiskit.problems.expressions.program import (
    COMPARISONS,
    Call,
    Program,
    ProgramWriter,
    index_ranges,
    names_in,
)
from grover_qiskit.problems.expressions.semantics import scale_of, values_at
from grover_qiskit.problems.expressions.tables import Tables
from grover_qiskit.problems.expressions.tracing import trace
from grover_qiskit.problems.formula import (
    Formula,
    abridged,
    call_text,
    formula_of,
    named_tables,
    parse_text,
    warn_if_no_table,
)
from grover_qiskit.problems.functions.checks import TracedFunction
from grover_qiskit.problems.logic.graph import FALSE
from grover_qiskit.problems.problem import Frozen, state_number
from grover_qiskit.problems.qubo import is_qubo, qubo_of
from grover_qiskit.problems.variables import (
    Domain,
    Exactly,
    Scope,
    Variables,
    declared_variables,
    with_undeclared,
)
from grover_qiskit.records import counted

# Text in the language of `Formula`, or a function to trace.
Expression = str | Callable[..., Any]
# Also a QUBO: a square matrix, or a dictionary of weights.
Cost = Expression | Mapping[Any, Any] | Sequence[Any] | Any
Constraints = Expression | Sequence[Expression]


class _Part(NamedTuple):
    """The objective or one constraint."""

    program: Program
    text: str
    function: TracedFunction | None = None


class Objective(Frozen):
    """An expression whose best value is sought among the states that meet some constraints.

    Args:
        expression: Text in the language of ``Formula``, a function, or a QUBO. That is a square
            matrix or a dictionary such as ``{(0, 1): 2.5}``, over the bits ``x0``, ``x1``, ….
        variables: As for ``Formula``, like ``tables`` and ``exactly``.
        constraint: An expression or a function that a state must make true, or a list of them.
            Beside a QUBO, a function of one parameter ``x`` gets the list of all the bits.

    Attributes:
        notes: What was rounded or assumed, as sentences.

    Raises:
        InputError: If an expression, a function or the QUBO breaks a rule.

    Example:
        >>> cost = Objective("(x - 5) ** 2", variables={"x": 3}, constraint="x % 2 == 0")
        >>> cost.value(2), cost.feasible().count_solutions(), cost.below(9).count_solutions()
        (9, 4, 2)
        >>> Objective([[-1, 2.5], [0, -2]]).value("11")
        -0.5
    """

    num_qubits: int
    description: str
    notes: tuple[str, ...]
    _program: Program
    _constraint: Program
    _both: Program
    _scale: int
    _scope: Scope
    _tables: dict[str, Any]
    _feasible: Formula
    _functions: list[TracedFunction]

    def __init__(
        self,
        expression: Cost,
        *,
        variables: Variables | None = None,
        constraint: Constraints | None = None,
        tables: Tables | None = None,
        exactly: Exactly | None = None,
    ) -> None:
        declared = declared_variables(variables)
        rules = _listed(constraint)
        cost = expression
        notes: list[str] = []
        if is_qubo(expression):
            program, names, notes = qubo_of(expression)
            cost = _Part(program, f"QUBO of {counted(len(names), 'variable')}")
            declared = dict.fromkeys(names, 1) | declared
            rules = [_taking_bits(rule, names, declared) for rule in rules]
        named = named_tables(tables, declared)
        parts = _read(cost, rules, declared, named)
        condition, both = _conditions([part.program for part in parts])
        warn_if_no_table(both, named, declared)
        if is_qubo(expression):
            _check_known(names_in(both), declared)
        functions = [part.function for part in parts if part.function]
        implied: dict[str, Domain] = dict(index_ranges(both))
        listed = {n: implied.get(n, 1) for f in functions for n in f.domains if n not in declared}
        scope = Scope.of(with_undeclared(declared | listed, names_in(both), implied), exactly)
        if any(
            implied.get(n, d) != d for f in functions for n, d in f.domains.items() if n in listed
        ):
            # A function took for one bit what another part uses to index a table.
            parts = _read(cost, rules, dict(scope.domains), named)
            condition, both = _conditions([part.program for part in parts])
            functions = [part.function for part in parts if part.function]
        where = f" where {' and '.join(part.text for part in parts[1:])}" if rules else ""
        description = abridged(parts[0].text + where)
        # Built now, so that a fault such as x % 0 is reported before a search starts.
        feasible = formula_of(both, scope, f"any value of {description}", warns=True)
        self._freeze(
            _program=parts[0].program,
            _constraint=condition,
            _both=both,
            _scale=scale_of(parts[0].program, scope),
            _scope=scope,
            _tables=named,
            _feasible=feasible,
            _functions=functions,
            num_qubits=scope.space.num_qubits,
            description=description,
            notes=tuple(dict.fromkeys([*notes, *(n for each in functions for n in each.notes)])),
        )
        if variables is None and not is_qubo(expression):
            self._warn_if_widths_are_missing()

    def value(self, state: int | str) -> int | float:
        """Return the expression's value in a state, whether or not it meets the constraints.

        It is in the expression's own units: an ``int``, or a ``float`` if there are decimals.
        Functions are called too, and must agree with their traces.
        """
        number = state_number(state, self.num_qubits)
        [value] = values_at(self._program, self._scope, [number])
        if number in self._scope.space:
            for function in self._functions:
                function.check(
                    self._scope, number, *values_at(function.program, self._scope, [number])
                )
        if value is None:
            raise InputError(f"The objective has no value at {self.describe(number)}.")
        return int(value) if self._scale == 1 else float(value)

    def decode(self, state: int | str) -> dict[str, int]:
        """Return the value of each variable."""
        return self._scope.decode(state)

    def describe(self, state: int | str) -> str:
        """Return the variables' values as a line of text, with the table entries that they pick."""
        return described(self._both, self._tables, self.decode(state))

    def feasible(self) -> Formula:
        """Return the problem of meeting the constraints."""
        return self._feasible

    def below(self, value: float) -> Formula:
        """Return the problem of meeting the constraints with a value less than this one."""
        return self._bounded("<", "below", value)

    def above(self, value: float) -> Formula:
        """Return the problem of meeting the constraints with a value greater than this one."""
        return self._bounded(">", "above", value)

    def _bounded(self, comparison: str, word: str, value: float) -> Formula:
        if (limit := exact(value)) is None:
            raise InputError(f"value must be a number, got {shorten(value)}.")
        if isinstance(value, float) and self._scale > 1:
            # Every value that ``value`` would round to this float counts as equal to it.
            beyond = math.nextafter(value, -math.inf if comparison == "<" else math.inf)
            limit = (Fraction(value) + Fraction(beyond)) / 2
        rounded = (math.ceil if comparison == "<" else math.floor)(limit * self._scale)
        writer = ProgramWriter()
        cost = writer.include(self._program)
        bound = writer.apply(
            comparison, cost, writer.number(simplest(Fraction(rounded, self._scale)))
        )
        program = writer.finish(writer.apply("and", writer.include(self._constraint), bound))
        shown = shorten(float(value) if isinstance(limit, Fraction) else limit)
        return formula_of(program, self._scope, f"{word} {shown}: {self.description}")

    def _warn_if_widths_are_missing(self) -> None:
        bits = [name for name, domain in self._scope.domains if domain == 1]
        is_never = self._feasible.logic.output == FALSE
        if bits and (self.num_qubits == 1 or is_never or _treats_as_wide(self._both, bits)):
            warn(
                "No widths are given, so each variable has one bit. Give them, as in "
                f'variables={{"{bits[0]}": 4}} (--var {bits[0]}:4).'
            )

    def _key(self) -> Hashable:
        return self._program, self._constraint, self._scope

    def __repr__(self) -> str:
        return f"<Objective: {self.description}>"


def _listed(constraint: Constraints | None) -> list[Any]:
    if isinstance(constraint, list | tuple):
        return list(constraint)
    return [] if constraint is None else [constraint]


def _read(
    cost: Any, rules: list[Any], declared: Mapping[str, Domain], tables: Mapping[str, Any]
) -> list[_Part]:
    """Return the objective and then each constraint."""

    def read(name: str, given: Any) -> _Part:
        if isinstance(given, _Part):
            return given
        if not callable(given):
            return _Part(parse_text(name, given, tables), given)
        traced = trace(given, declared, takes_all=False, is_condition=name == "constraint")
        return _Part(traced.program, call_text(given, list(traced.domains)), traced)

    return [read("expression", cost), *(read("constraint", rule) for rule in rules)]


def _conditions(programs: list[Program]) -> tuple[Program, Program]:
    """Return all the constraints as one, and that with the objective having a value."""
    cost, *rules = programs
    writer = ProgramWriter()
    first, *others = map(writer.include, rules or [parse_text("constraint", "true", {})])
    for other in others:
        first = writer.apply("and", first, other)
    condition = writer.finish(first)
    writer = ProgramWriter()
    number = writer.apply("plus", writer.include(cost))
    has_value = writer.apply("==", number, number)
    return condition, writer.finish(writer.apply("and", writer.include(condition), has_value))


def _taking_bits(rule: Any, names: list[str], declared: Mapping[str, Domain]) -> Any:
    """Let a function of one parameter, which names no variable, take the list of a QUBO's bits."""
    if not inspect.isfunction(rule):
        return rule
    parameters = inspect.signature(rule).parameters.values()
    required = [each for each in parameters if each.default is each.empty]
    if (
        len(required) != 1
        or required[0].name in declared
        or required[0].kind != required[0].POSITIONAL_OR_KEYWORD
    ):
        return rule

    def constraint(**values: Any) -> Any:
        return rule([values[name] for name in names])

    return constraint


def _check_known(used: list[str], declared: Mapping[str, Domain]) -> None:
    for name in used:
        if name not in declared:
            raise InputError(
                f"A constraint uses {shorten(name)}, which is not among the QUBO's variables, "
                f"{abridged(', '.join(declared))}.{suggestion(name, declared)} Use those, or "
                "declare it."
            )


def _treats_as_wide(program: Program, bits: list[str]) -> bool:
    """Whether something is done to a one-bit variable that only makes sense for an integer."""
    for step in program:
        if isinstance(step, Call) and len(step.operands) == 2:
            left, right = (program[position] for position in step.operands)
            is_large = any(
                one in bits and isinstance(other, int) and other > 1
                for one, other in ((left, right), (right, left))
            )
            if (
                (left in bits and step.operator in ("**", "//", "%", ">>", "index"))
                or (is_large and step.operator in ("-", "&", "|", "^", *COMPARISONS))
                or (left in bits and left == right and step.operator == "*")
            ):
                return True
    return False
