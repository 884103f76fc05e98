"""The objects that stand for variables while a function is traced."""

import math
from collections.abc import Callable
from typing import Any, NoReturn

import numpy as np

from grover_qiskit.errors import shorten
from grover_qiskit.problems.expressions.decimals import exact
from grover_qiskit.problems.expressions.program import BITWISE, COMPARISONS, ON_NUMBERS, Text
from grover_qiskit.problems.functions.recorder import Recorder

_Method = Callable[..., Any]

_ERRORS: dict[str, type[Exception]] = {
    **dict.fromkeys(["//", "%", "/", "pow"], ZeroDivisionError),
    **dict.fromkeys(["<<", ">>"], ValueError),
    "index": IndexError,
}


def _binary(name: str) -> tuple[_Method, _Method]:
    return (
        lambda self, other: _operate(name, self, other),
        lambda self, other: _operate(name, other, self),
    )


def _unary(name: str) -> _Method:
    return lambda self: record(name, self, like=float if self.like is float else int)


class Symbol:
    """Stands for a number in a traced function. Each operator records a step.

    ``like`` is the type that the value has in Python: ``int``, ``bool``, ``float`` or ``str``.
    """

    # NumPy then leaves mixed arithmetic to the methods below.
    __array_ufunc__ = None
    # Python would otherwise iterate over the bits without end.
    __iter__: Any = None

    def __init__(self, recorder: Recorder, step: int, like: type = int) -> None:
        self.recorder, self.step, self.like = recorder, step, like

    __add__, __radd__ = _binary("+")
    __sub__, __rsub__ = _binary("-")
    __mul__, __rmul__ = _binary("*")
    __truediv__, __rtruediv__ = _binary("/")
    __floordiv__, __rfloordiv__ = _binary("//")
    __mod__, __rmod__ = _binary("%")
    __lshift__, __rlshift__ = _binary("<<")
    __rshift__, __rrshift__ = _binary(">>")
    __and__, __rand__ = _binary("&")
    __or__, __ror__ = _binary("|")
    __xor__, __rxor__ = _binary("^")
    __eq__, __ne__ = _binary("==")[0], _binary("!=")[0]
    __lt__, __le__ = _binary("<")[0], _binary("<=")[0]
    __gt__, __ge__ = _binary(">")[0], _binary(">=")[0]
    __rpow__ = _binary("**")[1]
    __neg__, __pos__, __abs__ = _unary("negate"), _unary("plus"), _unary("abs")

    def __pow__(self, exponent: Any, modulus: Any = None) -> Any:
        if isinstance(exponent, float) and exponent == 0.5:
            return SquareRoot(self)
        power = _operate("**", self, exponent)
        return power if modulus is None else power % modulus

    def __divmod__(self, other: Any) -> tuple[Any, Any]:
        return self // other, self % other

    def __rdivmod__(self, other: Any) -> tuple[Any, Any]:
        return other // self, other % self

    def __invert__(self) -> "Symbol":
        self.recorder.inverted.append(self.step)
        return record("~", self)

    def __getitem__(self, index: Any) -> Any:
        if not is_number(index):
            self.recorder.refuse("slices an integer. Take bits with >> and &, as in x >> 4 & 15.")
        self.recorder.reads_bits = True
        return record("index", self, index)

    def __floor__(self) -> Any:
        return record("//", self, 1) if self.like is float else record("plus", self)

    def __ceil__(self) -> Any:
        return -math.floor(-self)

    def __round__(self, digits: int | None = None) -> Any:
        """Round half to even, as Python does."""
        unit = 10 ** (digits or 0) if (digits or 0) >= 0 else 10.0 ** (digits or 0)
        if unit % self.recorder.ask(self.recorder.ranges.number, self.step).scale == 0:
            return math.floor(self) if digits is None else self
        raised = self * unit + 0.5
        nearest = math.floor(raised) - (raised % 2 == 1)
        return nearest if digits is None else nearest / unit

    def __bool__(self) -> bool:
        truth = self.recorder.known(self.step)
        return self.recorder.decide(self.step) if truth is None else truth

    def __index__(self) -> int:
        if self.like is not bool and (self.like is not int or self.bounds() != (0, 1)):
            self.recorder.refuse(
                "hands a variable to code that needs a plain number, which cannot be traced. Write "
                "lookup(table, i) for table[i], and calculate with operators."
            )
        return int(bool(self))

    def __float__(self) -> NoReturn:
        self.recorder.refuse(
            "hands a variable to code that needs a plain number, which cannot be traced. Use "
            "operators, as in x == y * y in place of math.sqrt(x) == y."
        )

    def __hash__(self) -> NoReturn:
        self.recorder.refuse(
            "makes a variable a key of a set or a dict, which cannot be traced here. Use a list, "
            "all_different or ==."
        )

    def __str__(self) -> NoReturn:
        self.recorder.refuse(
            "turns a variable into text, which cannot be traced. Take digits with // and %, as in "
            "x // 10 % 10, and bits with >> and &."
        )

    def __format__(self, specification: str) -> str:
        return str(self)

    def __getattr__(self, name: str) -> Any:
        if not name.startswith("_") and hasattr(self.like, name):
            self.recorder.refuse(
                f"uses .{name} of a variable, which cannot be traced. Use operators."
            )
        raise AttributeError(f"a variable has no attribute {name!r}")

    def __deepcopy__(self, memo: object) -> "Symbol":
        return self

    def bounds(self) -> tuple[int, int]:
        """Return whole numbers between which the value lies."""
        low, high = self.recorder.ask(self.recorder.ranges.bounds, self.step)
        return math.floor(low), math.ceil(high)

    def bit_count(self) -> Any:
        """Count the ones, as ``int.bit_count`` does."""
        size = abs(self)
        return sum(size >> place & 1 for place in range(size.bounds()[1].bit_length()))

    def bit_length(self) -> Any:
        """Count the binary digits, as ``int.bit_length`` does."""
        size = abs(self)
        return sum(size >> place != 0 for place in range(size.bounds()[1].bit_length()))

    def is_integer(self) -> Any:
        """Say whether a quotient is whole, as ``float.is_integer`` does."""
        return self % 1 == 0

    def to_bytes(self, length: int = 1, byteorder: str = "big") -> "Bytes":
        """Cut the value into bytes, as ``int.to_bytes`` does."""
        require(self >> 8 * length == 0, OverflowError)
        low_first = Bytes(self >> 8 * place & 255 for place in range(length))
        return low_first if byteorder == "little" else low_first[::-1]


class Bytes(list[Any]):
    """Stands for ``bytes`` or a ``bytearray`` that holds variables."""

    def __getitem__(self, index: Any) -> Any:
        item = super().__getitem__(index)
        return Bytes(item) if isinstance(index, slice) else item

    def __add__(self, other: Any) -> "Bytes":
        return Bytes([*self, *other])

    def __radd__(self, other: Any) -> "Bytes":
        return Bytes([*other, *self])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, bytes | bytearray | Bytes) and list(self) == list(other)

    def __ne__(self, other: object) -> bool:
        return not self == other


class SquareRoot:
    """A square root, plus a whole number. It can be traced only once ``int`` rounds it down."""

    def __init__(self, square: Symbol, offset: int = 0) -> None:
        self.square, self.offset = square, offset

    def __add__(self, other: Any) -> "SquareRoot":
        if not isinstance(other, int):
            self._refuse()
        return SquareRoot(self.square, self.offset + other)

    def __floor__(self) -> Any:
        require(self.square >= 0, ValueError)
        root: Any = 0
        for place in reversed(range((max(0, self.square.bounds()[1]).bit_length() + 1) // 2)):
            trial = root + (1 << place)
            root = root + ((trial * trial <= self.square) << place)
        return root + self.offset

    def is_integer(self) -> Any:
        """Say whether the root is whole, as ``float.is_integer`` does."""
        return (math.floor(self) - self.offset) ** 2 == self.square

    def _refuse(self, *_: object) -> Any:
        self.square.recorder.refuse(
            "uses a square root as a decimal, which cannot be traced. Use math.isqrt(x), or square "
            "the other side."
        )

    __radd__ = __add__
    __eq__ = __ne__ = __lt__ = __le__ = __gt__ = __ge__ = __bool__ = __int__ = __float__ = _refuse
    __sub__ = __rsub__ = __mul__ = __rmul__ = __mod__ = __pow__ = __round__ = __ceil__ = _refuse


def is_number(value: object) -> bool:
    """Whether a value is a finite number, or stands for one."""
    if isinstance(value, Symbol):
        return value.like in (int, bool, float)
    return isinstance(value, int) or exact(value) is not None


def type_of(value: object) -> type:
    """Return the type that a value has, or would have outside a trace."""
    if isinstance(value, Symbol):
        return value.like
    return type(value.item() if isinstance(value, np.generic) else value)


def number_type(*values: object) -> type:
    """Return the type of a result that is calculated from numbers."""
    return int if all(issubclass(type_of(value), int) for value in values) else float


def current(value: Any) -> Any:
    """Return a value as it was stored, if what was assumed then is still assumed."""
    if isinstance(value, Symbol) and value.step in value.recorder.stored:
        assumed, stored = value.recorder.stored[value.step]
        if assumed.issubset(value.recorder.assumed):
            return stored
    return value


def step_of(recorder: Recorder, value: object) -> int:
    """Return the step of a symbol, or write that of a constant."""
    if isinstance(value, Symbol):
        if value.recorder is not recorder:
            recorder.refuse("kept a variable from another trace. Use its own arguments.")
        return value.step
    if isinstance(value, str):
        return recorder.checked(recorder.writer.write, Text(str(value)))
    if (number := recorder.checked(exact, value)) is None:
        recorder.refuse(
            f"uses {shorten(value)} as a number. Use numbers, variables and conditions."
        )
    return recorder.checked(recorder.writer.number, number)


def record(name: str, *operands: object, like: type = int) -> Symbol:
    """Record an operator, of whose operands at least one is a symbol."""
    recorder = next(each for each in operands if isinstance(each, Symbol)).recorder
    step = recorder.apply(name, *(step_of(recorder, operand) for operand in operands))
    if name in _ERRORS and (name == "index" or isinstance(operands[-1], Symbol)):
        if not recorder.handlers:
            recorder.requirements.append((tuple(recorder.assumed), "succeeds", step))
        elif not recorder.ask(recorder.ranges.evaluator.always_succeeds, step):
            require(Symbol(recorder, recorder.apply("succeeds", step), bool), _ERRORS[name])
    return Symbol(recorder, step, like)


def require(condition: Any, error: type[Exception]) -> None:
    """Raise an error in the states where a condition is false, as Python would."""
    if isinstance(condition, Symbol) and not condition.recorder.handlers:
        recorder = condition.recorder
        recorder.requirements.append((tuple(recorder.assumed), "holds", condition.step))
    elif not condition:
        raise error


def _operate(name: str, left: Any, right: Any) -> Any:
    operands = left, right = current(left), current(right)
    if not any(isinstance(each, Symbol) for each in operands):
        return ON_NUMBERS[name](left, right)
    if not all(is_number(each) or type_of(each) is str for each in operands):
        return _beside_other(name, left, right)
    if not isinstance(right, Symbol | str) and name in _ERRORS and right <= 0:
        # A constant divisor or shift that fails does so in every state.
        ON_NUMBERS[name](1, exact(right))
    if name in COMPARISONS:
        if (type_of(left) is str) != (type_of(right) is str):
            return NotImplemented
        return record(name, left, right, like=bool)
    if name in BITWISE and type_of(left) is type_of(right) is bool:
        return record(name, left, right, like=bool)
    return record(name, left, right, like=float if name == "/" else number_type(left, right))


def _beside_other(name: str, left: Any, right: Any) -> Any:
    """Apply an operator to a symbol and an array or an infinity."""
    other = right if isinstance(left, Symbol) else left
    if isinstance(other, np.ndarray):
        boxed = [np.array(each, dtype=object) for each in (left, right)]
        return np.frompyfunc(ON_NUMBERS[name], 2, 1)(*boxed)
    if isinstance(other, float) and name in (*COMPARISONS, "+", "-"):
        return ON_NUMBERS[name](
            *(0 if isinstance(each, Symbol) else each for each in (left, right))
        )
    return NotImplemented
