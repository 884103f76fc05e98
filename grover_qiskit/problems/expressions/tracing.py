"""Recording what a Python function does to its arguments, by calling it once with symbols."""

import inspect
import numbers
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any, NoReturn

import numpy as np

from grover_qiskit.errors import InputError, shorten, warn
from grover_qiskit.problems.expressions.program import Program, ProgramWriter, Text
from grover_qiskit.problems.expressions.tables import plain_table, write_table
from grover_qiskit.problems.functions.checks import TracedFunction
from grover_qiskit.problems.functions.integers import Integer


class _Refusal(BaseException):
    """Unwinds a function that cannot be traced, past its own ``except Exception``."""


class _Recorder(ProgramWriter):
    """The steps of one trace."""

    def __init__(self) -> None:
        super().__init__()
        self.needs_bits = False
        self.refusal: InputError | None = None

    def refuse(self, error: InputError | str) -> NoReturn:
        """Stop the trace. The error is kept, since a bare ``except`` or NumPy may swallow it."""
        self.refusal = self.refusal or (InputError(error) if isinstance(error, str) else error)
        raise _Refusal


def _forward(operator: str) -> Callable[..., Any]:
    return lambda self, *others: _record(self.writer, operator, self, *others)


def _both_ways(operator: str) -> tuple[Callable[..., Any], Callable[..., Any]]:
    return _forward(operator), lambda self, other: _record(self.writer, operator, other, self)


class Symbol:
    """Stands for an integer in a traced function. Each operator records a step."""

    # NumPy's scalars then leave mixed arithmetic to the methods below.
    __array_ufunc__ = None

    def __init__(self, writer: _Recorder, step: int) -> None:
        self.writer = writer
        self.step = step

    __add__, __radd__ = _both_ways("+")
    __sub__, __rsub__ = _both_ways("-")
    __mul__, __rmul__ = _both_ways("*")
    __floordiv__, __rfloordiv__ = _both_ways("//")
    __mod__, __rmod__ = _both_ways("%")
    __pow__, __rpow__ = _both_ways("**")
    __lshift__, __rlshift__ = _both_ways("<<")
    __rshift__, __rrshift__ = _both_ways(">>")
    __and__, __rand__ = _both_ways("&")
    __or__, __ror__ = _both_ways("|")
    __xor__, __rxor__ = _both_ways("^")
    __eq__, __ne__ = _forward("=="), _forward("!=")
    __lt__, __le__ = _forward("<"), _forward("<=")
    __gt__, __ge__ = _forward(">"), _forward(">=")
    __neg__, __pos__ = _forward("negate"), _forward("plus")
    __invert__, __abs__ = _forward("~"), _forward("abs")
    __getitem__ = _forward("index")
    # Python would otherwise iterate over the bits without end.
    __iter__ = None

    def __bool__(self) -> NoReturn:
        self.writer.refuse(
            f"{_caller()} branches on a variable (if, while, and, or, not, in, min, max or "
            "a < b < c), which cannot be traced. Use & | ~, as in (a < b) & (b < c), and "
            "lookup([b, a], c) for 'a if c else b'."
        )

    def __index__(self) -> NoReturn:
        self.writer.refuse(
            f"{_caller()} uses a variable as an index or a plain number, which cannot be traced. "
            "Write lookup(table, i) for table[i], and lookup(table, i, j) for table[i, j]."
        )

    def __hash__(self) -> NoReturn:
        self.writer.refuse(
            f"{_caller()} puts a variable in a set or a dict, which cannot be traced. "
            "Use all_different or ==."
        )

    def __str__(self) -> NoReturn:
        self.writer.refuse(
            f"{_caller()} turns a variable into text, which cannot be traced. "
            "Take digits with // and %, or print its repr."
        )


def all_different(*values: Any) -> Any:
    """Return whether no two values are equal, for integers or the variables of a traced function.

    >>> all_different(1, 2, 3), all_different([1, 2, 1])
    (True, False)
    """
    if len(values) == 1 and isinstance(values[0], Iterable):
        values = tuple(values[0])
    for value in values:
        if isinstance(value, Symbol):
            return _record(value.writer, "all_different", *values)
    are_different = len(set(values)) == len(values)
    if any(isinstance(value, Integer) for value in values):
        return Integer(are_different, is_boolean=True)
    return are_different


def lookup(table: Any, index: Any, *indices: Any) -> Any:
    """Return ``table[index]``, for integers or the variables of a traced function.

    A table holds whole numbers, text or traced values, or rows of them, with an index for each
    level. In a traced function, a state whose index is past the end is no solution.

    >>> lookup([7, 2, 9], 1), lookup([["a", "b"], ["c", "d"]], 1, 0)
    (2, 'c')
    """
    for each in (index, *indices):
        if isinstance(table, Symbol):
            table = table[each]
        elif isinstance(each, Symbol):
            table = _table(each.writer, table)[each]
        elif isinstance(each, Integer) and not isinstance(table, Integer):
            table = Integer(table)[each]
        else:
            table = table[int(each) if isinstance(each, bool | np.bool_) else each]
    return table.item() if isinstance(table, np.generic) else table


def trace(
    function: Callable[..., Any],
    declared: Iterable[str],
    *,
    takes_all: bool = True,
    is_condition: bool = True,
) -> TracedFunction:
    """Trace a function. Its variables are those declared, then its other parameters.

    Unless it ``takes_all``, a declared variable may be missing from its parameters.
    """
    names, call = _bound(function, declared, takes_all)
    program, needs_bits = _traced(call, names)
    return TracedFunction(
        program, names, call, lambda: _traced(call, names)[0], needs_bits, is_condition
    )


def warn_if_constant(traced: TracedFunction) -> None:
    """Warn about a function that ignores its variables."""
    if len(traced.program) == 1 and isinstance(value := traced.program[0], int):
        shown = bool(value) if traced.is_condition else value
        warn(
            f"The function returned the constant {shorten(shown)}, whatever its variables are. "
            "Check that it uses them."
        )


def _bound(
    function: Callable[..., Any], declared: Iterable[str], takes_all: bool
) -> tuple[list[str], Callable[[Mapping[str, Any]], Any]]:
    """Return the variables, and a function that takes their values by name."""
    try:
        parameters = list(inspect.signature(function).parameters.values())
    except (TypeError, ValueError):
        raise InputError(f"Expected a Python function, got {shorten(function)}.") from None
    named = {p.name: p for p in parameters if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)}
    required = [name for name, p in named.items() if p.default is p.empty]
    names = list(dict.fromkeys([*declared, *required]))
    others = [name for name in names if name not in named]
    kinds = {parameter.kind for parameter in parameters}
    takes_keywords = inspect.Parameter.VAR_KEYWORD in kinds
    takes_more = inspect.Parameter.VAR_POSITIONAL in kinds
    if others and takes_all and not (takes_keywords or takes_more):
        raise InputError(
            f"The function has no parameter {shorten(others[0])}. "
            "Name the variables after its parameters."
        )

    def call(values: Mapping[str, Any]) -> Any:
        positional, keywords = [], {}
        for name, parameter in named.items():
            argument = values[name] if name in names else parameter.default
            if parameter.kind == parameter.KEYWORD_ONLY:
                keywords[name] = argument
            else:
                positional.append(argument)
        if takes_keywords:
            keywords.update((name, values[name]) for name in others)
        elif takes_more:
            positional.extend(values[name] for name in others)
        return function(*positional, **keywords)

    return names, call


def _traced(call: Callable[[Mapping[str, Any]], Any], names: list[str]) -> tuple[Program, bool]:
    writer = _Recorder()
    try:
        result = call({name: Symbol(writer, writer.write(name)) for name in names})
        step = _step(writer, result, "returns")
    except (_Refusal, Exception) as error:
        if writer.refusal:
            raise writer.refusal from None
        if not isinstance(error, TypeError | AttributeError) or Symbol.__name__ not in str(error):
            raise
        raise InputError(
            f"The function cannot be traced: {error}. Use + - * // % ** << >> & | ^ ~, "
            "comparisons, abs, all_different and lookup, and write pow(2, x, 11) as 2**x % 11."
        ) from error
    if writer.refusal:
        raise writer.refusal
    return writer.finish(step), writer.needs_bits


class _Table(Symbol):
    """Stands for a table, or for a row that a variable picks."""


def _table(writer: _Recorder, table: object) -> Symbol:
    try:
        rows = plain_table("The table of lookup", table, lambda item: isinstance(item, Symbol))
    except InputError as error:
        writer.refuse(error)
    return _Table(writer, write_table(writer, rows, partial(_step, writer, use="looks up")))


def _record(writer: _Recorder, operator: str, *operands: object) -> Symbol:
    if operator == "**" and len(operands) == 3:
        return _record(writer, "%", _record(writer, "**", *operands[:2]), operands[2])
    if operator == "~" or (operator == "index" and not isinstance(operands[0], _Table)):
        writer.needs_bits = True
    try:
        steps = [_step(writer, operand, f"applies {operator} to") for operand in operands]
        return Symbol(writer, writer.apply(operator, *steps))
    except InputError as error:
        writer.refuse(error)


def _step(writer: ProgramWriter, value: object, use: str) -> int:
    if isinstance(value, numbers.Integral | np.bool_):
        return writer.write(int(value))
    if isinstance(value, str):
        return writer.write(Text(str(value)))
    if not isinstance(value, Symbol):
        raise InputError(
            f"The function {use} {shorten(value)}. Use whole numbers, variables and conditions."
        )
    if value.writer is not writer:
        raise InputError("The function kept a variable from another trace. Use its own arguments.")
    return value.step


def _caller() -> str:
    """Name the line of the traced function that is running."""
    frame = next(frame for frame in inspect.stack(0) if frame.filename != __file__)
    return f"{frame.filename}, line {frame.lineno}: the function"
