"""Recording what a Python function does to its arguments, by calling it once with symbols."""

import inspect
import numbers
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, NoReturn

import numpy as np

from grover_qiskit.errors import InputError, shorten, warn
from grover_qiskit.problems.expressions.program import Program, ProgramWriter, Text
from grover_qiskit.problems.expressions.tables import plain_table, write_table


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
    __getitem__ = _forward("index")
    # Python would otherwise iterate over the bits without end.
    __iter__ = None

    def __bool__(self) -> NoReturn:
        raise InputError(
            f"{_caller()} branches on a variable (if, while, and, or, not, in, min, max or "
            "a < b < c), which cannot be traced. Use & | ~, as in (a < b) & (b < c), and "
            "lookup([b, a], c) for 'a if c else b'."
        )

    def __index__(self) -> NoReturn:
        raise InputError(
            f"{_caller()} uses a variable as an index or a plain number, which cannot be traced. "
            "Write lookup(table, i) for table[i]."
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
            writer = each.writer
            plain = plain_table("The table of lookup", table, lambda item: isinstance(item, Symbol))
            step = write_table(writer, plain, partial(_step, writer, use="looks up"))
            table = Symbol(writer, step)[each]
        else:
            table = table[int(each) if isinstance(each, bool | np.bool_) else each]
    return table


def trace(
    function: Callable[..., Any], declared: Iterable[str], *, takes_all: bool = True
) -> tuple[Program, list[str]]:
    """Return a function's program and its variables: those declared, then the other parameters.

    Unless it ``takes_all``, a declared variable may be missing from its parameters.
    """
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
    elif symbols and takes_all:
        raise InputError(
            f"The function has no parameter {shorten(next(iter(symbols)))}. "
            "Name the variables after its parameters."
        )

    try:
        result = function(*positional, **keywords)
    except IndexError as error:
        # NumPy hides the refusal to be an index behind an error of its own.
        if "valid indices" not in str(error) and "used as indices" not in str(error):
            raise
        raise InputError(
            "The function indexes an array by a variable, which cannot be traced. Write "
            "lookup(table, i) for table[i], and lookup(table, i, j) for table[i, j]."
        ) from error
    except (TypeError, AttributeError) as error:
        if Symbol.__name__ not in str(error):
            raise
        raise InputError(
            f"The function cannot be traced: {error}. Use + - * // % ** << >> & | ^ ~, "
            "comparisons, abs, all_different and lookup, and write pow(2, x, 11) as 2**x % 11."
        ) from error
    program = writer.finish(_step(writer, result, "returns"))
    if not isinstance(result, Symbol):
        warn(
            f"The function returned the constant {shorten(result)}, whatever its variables are. "
            "'is', isinstance and type see a symbol, not its value. Use == and the operators."
        )
    return program, names


def _record(writer: ProgramWriter, operator: str, *operands: object) -> Symbol:
    if operator == "**" and len(operands) == 3:
        return _record(writer, "%", _record(writer, "**", *operands[:2]), operands[2])
    steps = [_step(writer, operand, f"applies {operator} to") for operand in operands]
    return Symbol(writer, writer.apply(operator, *steps))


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
