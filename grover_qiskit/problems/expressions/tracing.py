"""Recording what a Python function does to its arguments, by calling it once with symbols."""

import inspect
import numbers
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NoReturn

import numpy as np

from grover_qiskit.errors import InputError, shorten
from grover_qiskit.problems.expressions.program import Program, ProgramWriter


def _forward(operator: str) -> Callable[..., Any]:
    return lambda self, *others: _record(self.writer, operator, self, *others)


def _both_ways(operator: str) -> tuple[Callable[..., Any], Callable[..., Any]]:
    return _forward(operator), lambda self, other: _record(self.writer, operator, other, self)


class Symbol:
    """Stands for an integer in a traced function. Each operator records a step."""

    # NumPy's scalars then leave mixed arithmetic to the methods below.
    __array_ufunc__ = None

    def __init__(self, writer: ProgramWriter, step: int) -> None:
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

    def __bool__(self) -> NoReturn:
        raise InputError(
            f"{_caller()} branches on a variable (if, while, and, or, not, in, min, max or "
            "a < b < c), which cannot be traced. Use & | ~, as in (a < b) & (b < c)."
        )

    def __index__(self) -> NoReturn:
        raise InputError(
            f"{_caller()} uses a variable as an index or a plain number, which cannot be traced. "
            "Use arithmetic, as in sum((i == k) * item for k, item in enumerate(table))."
        )

    def __hash__(self) -> NoReturn:
        raise InputError(
            f"{_caller()} puts a variable in a set or a dict, which cannot be traced. "
            "Use all_different or ==."
        )

    def __str__(self) -> NoReturn:
        raise InputError(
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
    return len(set(values)) == len(values)


def trace(function: Callable[..., Any], declared: Mapping[str, int]) -> tuple[Program, list[str]]:
    """Return a function's program and its variables: those declared, then the other parameters."""
    try:
        parameters = list(inspect.signature(function).parameters.values())
    except (TypeError, ValueError):
        raise InputError(f"Expected a Python function, got {shorten(function)}.") from None
    named = [p for p in parameters if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
    required = [p.name for p in named if p.default is p.empty]
    names = list(dict.fromkeys([*declared, *required]))
    writer = ProgramWriter()
    symbols = {name: Symbol(writer, writer.write(name)) for name in names}

    positional, keywords = [], {}
    for parameter in named:
        argument = symbols.pop(parameter.name, parameter.default)
        if parameter.kind == parameter.KEYWORD_ONLY:
            keywords[parameter.name] = argument
        else:
            positional.append(argument)
    kinds = {parameter.kind for parameter in parameters}
    if inspect.Parameter.VAR_KEYWORD in kinds:
        keywords.update(symbols)
    elif inspect.Parameter.VAR_POSITIONAL in kinds:
        positional.extend(symbols.values())
    elif symbols:
        raise InputError(
            f"The function has no parameter {shorten(next(iter(symbols)))}. "
            "Name the variables after its parameters."
        )

    try:
        result = function(*positional, **keywords)
    except (TypeError, AttributeError) as error:
        if Symbol.__name__ not in str(error):
            raise
        raise InputError(
            f"The function cannot be traced: {error}. Use + - * // % ** << >> & | ^ ~, "
            "comparisons, abs and all_different."
        ) from error
    return writer.finish(_step(writer, result, "returns")), names


def _record(writer: ProgramWriter, operator: str, *operands: object) -> Symbol:
    if operator == "**" and len(operands) == 3:
        return _record(writer, "%", _record(writer, "**", *operands[:2]), operands[2])
    steps = [_step(writer, operand, f"applies {operator} to") for operand in operands]
    return Symbol(writer, writer.apply(operator, *steps))


def _step(writer: ProgramWriter, value: object, use: str) -> int:
    if isinstance(value, numbers.Integral | np.bool_):
        return writer.write(int(value))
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
