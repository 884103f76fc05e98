"""Integers with the two spellings that a traced variable has and Python's lack.

``x[0]`` is a bit, and ``~`` means *not* on a Boolean. A function that uses either is checked by
calling it with these.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

_Method = Callable[..., Any]


def _arithmetic(operation: _Method) -> tuple[_Method, _Method]:
    def forward(*operands: Any) -> Any:
        result = operation(*map(plain, operands))
        return tuple(map(Integer, result)) if isinstance(result, tuple) else Integer(result)

    return forward, lambda self, other: forward(other, self)


def _bitwise(operation: _Method) -> tuple[_Method, _Method]:
    def either_way(self: "Integer", other: Any) -> "Integer":
        is_boolean = other.is_boolean if isinstance(other, Integer) else other in (0, 1)
        return Integer(operation(self.value, plain(other)), self.is_boolean and is_boolean)

    return either_way, either_way


def _comparison(operation: _Method) -> _Method:
    return lambda self, other: Integer(operation(self.value, plain(other)), is_boolean=True)


class Integer:
    """A known value that is derived from a variable.

    It is no subclass of ``int``, since ``True & x`` would then give a plain one.
    """

    __array_ufunc__ = None

    def __init__(self, value: Any, is_boolean: bool = False) -> None:
        self.value = value
        self.is_boolean = is_boolean

    __add__, __radd__ = _arithmetic(operator.add)
    __sub__, __rsub__ = _arithmetic(operator.sub)
    __mul__, __rmul__ = _arithmetic(operator.mul)
    __truediv__, __rtruediv__ = _arithmetic(operator.truediv)
    __divmod__, __rdivmod__ = _arithmetic(divmod)
    __floordiv__, __rfloordiv__ = _arithmetic(operator.floordiv)
    __mod__, __rmod__ = _arithmetic(operator.mod)
    __pow__, __rpow__ = _arithmetic(pow)
    __lshift__, __rlshift__ = _arithmetic(operator.lshift)
    __rshift__, __rrshift__ = _arithmetic(operator.rshift)
    __and__, __rand__ = _bitwise(operator.and_)
    __or__, __ror__ = _bitwise(operator.or_)
    __xor__, __rxor__ = _bitwise(operator.xor)
    __eq__, __ne__ = _comparison(operator.eq), _comparison(operator.ne)
    __lt__, __le__ = _comparison(operator.lt), _comparison(operator.le)
    __gt__, __ge__ = _comparison(operator.gt), _comparison(operator.ge)
    __neg__ = _arithmetic(operator.neg)[0]
    __pos__ = _arithmetic(operator.pos)[0]
    __abs__ = _arithmetic(abs)[0]
    __round__ = _arithmetic(round)[0]
    __floor__ = _arithmetic(math.floor)[0]
    __ceil__ = _arithmetic(math.ceil)[0]
    __iter__ = None

    def __invert__(self) -> "Integer":
        return Integer(not self.value if self.is_boolean else ~self.value, self.is_boolean)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(self.value, int):
            return Integer(self.value >> plain(index) & 1, is_boolean=True)
        entry = self.value[int(index)]
        return entry if isinstance(entry, Integer) else Integer(plain(entry))

    def __bool__(self) -> bool:
        return bool(self.value)

    def __index__(self) -> int:
        return int(operator.index(self.value))

    def __int__(self) -> int:
        return int(self.value)

    def __float__(self) -> float:
        return float(self.value)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name == "ndim":
            raise AttributeError(name)
        return getattr(self.value, name)

    def __hash__(self) -> int:
        return hash(self.value)

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        """Let ``isinstance`` see the value."""
        return type(self.value)


def plain(value: Any) -> Any:
    """Return a value as Python would have it, with no NumPy type that could overflow."""
    if isinstance(value, Integer):
        return value.value
    is_numpy_scalar = getattr(value, "ndim", None) == 0
    return value.item() if is_numpy_scalar else value
