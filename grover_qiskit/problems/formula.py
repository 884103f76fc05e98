"""Problems written as an expression or a Python function over named integers."""

import re
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any, Self

from grover_qiskit.errors import InputError, shorten, warn, whole_number
from grover_qiskit.problems.expressions.parser import parse
from grover_qiskit.problems.expressions.program import Program, names_in, program_to_json
from grover_qiskit.problems.expressions.semantics import to_logic
from grover_qiskit.problems.expressions.tracing import trace
from grover_qiskit.problems.limits import MAX_INTEGER_BITS, MAX_QUBITS, check_limit
from grover_qiskit.problems.logic.graph import Logic
from grover_qiskit.problems.problem import LogicProblem, members, state_number

# Names with their widths in bits, or names alone for one bit each.
Variables = Mapping[str, int] | Iterable[str]


class Formula(LogicProblem):
    """The problem of making an expression true, which is to say not 0.

    Args:
        expression: Python's operators on Booleans and unsigned integers. It is parsed, never run.
        variables: Bits for each name, in qubit order from qubit 0. Other names have one bit and
            follow in natural order (``x2`` before ``x10``).

    Example:
        >>> factors = Formula("x*y == 35 and x < y", variables={"x": 3, "y": 3})
        >>> factors.count_solutions(), factors.decode("111101")
        (1, {'x': 5, 'y': 7})
    """

    _program: Program
    _variables: dict[str, int]
    _text: str | None

    def __init__(self, expression: str, *, variables: Variables | None = None) -> None:
        declared = declared_variables(variables)
        program = parse_text("expression", expression)
        widths = with_undeclared(declared, names_in(program))
        self._define(program, widths, abridged(expression), expression)
        self._warn_if_undeclared_integers(declared)

    @classmethod
    def from_function(
        cls, function: Callable[..., Any], *, variables: Variables | None = None
    ) -> Self:
        """Trace a function that applies operators to its arguments and does not branch on them.

        Args:
            function: Called once, with a symbol for each variable. Write ``& | ~`` for
                ``and or not``. Loops over constants and calls to other functions are fine.
            variables: Bits for each parameter, in qubit order. Other parameters without a
                default have one bit and follow in their own order.

        Example:
            >>> Formula.from_function(lambda x: x * x == 49, variables={"x": 4}).is_solution(7)
            True
        """
        declared = declared_variables(variables)
        program, names = trace(function, declared)
        name = getattr(function, "__name__", "")
        description = f"{name if name.isidentifier() else 'function'}({', '.join(names)})"
        widths = {name: declared.get(name, 1) for name in names}
        formula = cls.__new__(cls)
        cls._define(formula, program, widths, abridged(description), None)
        cls._warn_if_undeclared_integers(formula, declared)
        return formula

    @property
    def variables(self) -> dict[str, int]:
        """Bits for each name, in qubit order."""
        return dict(self._variables)

    def decode(self, state: int | str) -> dict[str, int]:
        """Return the value of each variable."""
        return assignment(self._variables, state)

    def to_dict(self) -> dict[str, Any]:
        """Return the problem as JSON values: its text, or the steps of a traced function."""
        # Pairs keep the qubit order even through tools that sort JSON keys.
        data = {"kind": "formula", "variables": [list(pair) for pair in self._variables.items()]}
        if self._text is not None:
            return {**data, "expression": self._text}
        return {**data, "description": self.description, "steps": program_to_json(self._program)}

    def _define(
        self, program: Program, variables: dict[str, int], description: str, text: str | None
    ) -> None:
        self._freeze(
            _program=program,
            _variables=variables,
            _text=text,
            num_qubits=total_qubits(variables),
            description=description,
        )
        # Built now, so that a fault such as x % 0 is reported where the formula is written.
        self._freeze(logic=self._build_logic())

    def _warn_if_undeclared_integers(self, declared: Mapping[str, int]) -> None:
        undeclared = [name for name in self._variables if name not in declared]
        has_numbers = any(isinstance(step, int) and abs(step) > 1 for step in self._program)
        if undeclared and has_numbers and self.logic.output < 2:
            warn(
                f"The formula is {'always' if self.logic.output else 'never'} true with one bit "
                f"for {abridged(', '.join(undeclared))}. Give widths, as in "
                f'variables={{"{undeclared[0]}": 4}} (--var {undeclared[0]}:4).'
            )

    def _build_logic(self) -> Logic:
        return to_logic(self._program, self._variables)

    def _key(self) -> Hashable:
        return self._program, tuple(self._variables.items())


def formula_of(program: Program, variables: dict[str, int], description: str) -> Formula:
    """Return the formula of steps that are already parsed or traced."""
    formula = Formula.__new__(Formula)
    formula._define(program, variables, abridged(description), None)  # noqa: SLF001 (same module)
    return formula


def parse_text(name: str, text: object) -> Program:
    """Parse an argument that should be the text of an expression."""
    if not isinstance(text, str):
        hint = " Only Formula.from_function takes a function." if callable(text) else ""
        raise InputError(f"{name} must be text such as 'a & ~b', got {shorten(text)}.{hint}")
    return parse(text)


def declared_variables(variables: Variables | None) -> dict[str, int]:
    """Check the ``variables`` argument, and return it as bits for each name."""
    if variables is None:
        return {}
    if isinstance(variables, Mapping):
        return checked_widths(variables.items())
    if isinstance(variables, set | frozenset):
        raise InputError("variables sets the order of the qubits, and a set has none. Use a list.")
    return checked_widths((name, 1) for name in members("variables", variables, '["a", "b"]'))


def checked_widths(pairs: Iterable[tuple[object, object]]) -> dict[str, int]:
    """Return (name, bits) pairs as a dictionary, refusing bad names, bad widths and repeats."""
    widths: dict[str, int] = {}
    for name, bits in pairs:
        if not isinstance(name, str) or not re.fullmatch(r"[^\W\d]\w*", name):
            raise InputError(f"{shorten(name)} is no variable name. Use one such as x or row_2.")
        if name in widths:
            raise InputError(f"The variable {shorten(name)} is declared twice. Keep one.")
        widths[name] = whole_number(f"The number of bits in {shorten(name)}", bits, minimum=1)
        check_limit(f"bits in {shorten(name)}", widths[name], MAX_INTEGER_BITS)
        check_limit("variables", len(widths), MAX_QUBITS)
    return widths


def with_undeclared(declared: dict[str, int], used: Iterable[str]) -> dict[str, int]:
    """Add the other names in use, with one bit each and in natural order."""
    names = set(used)
    undeclared = sorted(names - declared.keys(), key=_natural_order)
    unused = [name for name in declared if name not in names]
    if undeclared and unused:
        warn(
            f"{shorten(unused[0])} is declared but not used, while {shorten(undeclared[0])} is "
            "used but not declared and gets one bit. Check the spelling."
        )
    return declared | dict.fromkeys(undeclared, 1)


def total_qubits(variables: Mapping[str, int]) -> int:
    """Return the qubits that the variables take, which must be at least one."""
    if not variables:
        raise InputError("The expression has no variables to search. Give it at least one.")
    check_limit("qubits", sum(variables.values()), MAX_QUBITS)
    return sum(variables.values())


def assignment(variables: Mapping[str, int], state: int | str) -> dict[str, int]:
    """Split a state into the values of its variables."""
    rest = state_number(state, sum(variables.values()))
    values = {}
    for name, bits in variables.items():
        values[name] = rest & (1 << bits) - 1
        rest >>= bits
    return values


def abridged(text: str, limit: int = 80) -> str:
    """Return text on one line of at most ``limit`` characters."""
    line = " ".join(text.split())
    return line if len(line) <= limit else line[: limit - 3] + "..."


def _natural_order(name: str) -> tuple[list[tuple[int, str]], str]:
    # Digits are compared by length and then as text, since int() refuses very long runs.
    parts = re.split(r"([0-9]+)", name)
    return [
        (len(part.lstrip("0")), part.lstrip("0")) if index % 2 else (0, part)
        for index, part in enumerate(parts)
    ], name
