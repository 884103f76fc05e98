"""Running a function that has no source, with stand-ins for the names that it uses.

Python itself then runs the code, and each branch on a variable is a decision. Built-in functions,
helpers and lists still behave as they do when interpreted.
"""

import builtins
import dis
from collections.abc import Callable, Hashable
from functools import cache
from types import CellType, CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from grover_qiskit.problems.functions.library import LIBRARY
from grover_qiskit.problems.functions.lookups import get, item_of
from grover_qiskit.problems.functions.recorder import is_library
from grover_qiskit.problems.functions.sequences import contains, has_symbols
from grover_qiskit.problems.functions.source import nested_code

_CONTAINERS = (list, tuple, dict, set, frozenset, str, bytes, range)
# Marks the globals of a function that already has its stand-ins.
_MARK = "<rebound>"


class StandIn:
    """A function or a module, whose calls go through the tracer."""

    def __init__(self, original: Any, rebinder: "Rebinder") -> None:
        self.original, self._rebinder = original, rebinder

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self._rebinder.call(self.original, *arguments, **keywords)

    def __getattr__(self, name: str) -> Any:
        return self._rebinder.adapted(getattr(self.original, name))


def original(value: Any) -> Any:
    """Return what a stand-in stands for, also within a tuple of types."""
    if type(value) is tuple and any(isinstance(each, StandIn) for each in value):
        return tuple(map(original, value))
    return value.original if isinstance(value, StandIn) else value


class Rebinder:
    """Makes the stand-ins of one run. ``call`` is how the tracer calls a function."""

    def __init__(self, call: Callable[..., Any]) -> None:
        self.call = call
        # The original is kept too, so that its id stays its own.
        self._adapted: dict[int, tuple[Any, Any]] = {}

    def rebound(self, function: FunctionType) -> FunctionType:
        """Return a copy of a function that sees stand-ins."""
        if _MARK in function.__globals__:
            return function
        code, names, is_writing = _prepared(function.__code__)
        if is_writing:
            return function
        visible = {**vars(builtins), **function.__globals__}
        scope = {name: self.adapted(visible[name]) for name in names if name in visible}
        if "type" in names:
            # Then a type may be compared with another, and must be itself.
            scope = {n: v for n, v in scope.items() if not isinstance(original(v), type)}
        copy = FunctionType(
            code,
            {**function.__globals__, **scope, _MARK: True},
            function.__name__,
            tuple(map(self.adapted, function.__defaults__ or ())),
            tuple(map(self._cell, function.__closure__ or ())),
        )
        copy.__kwdefaults__ = function.__kwdefaults__
        return copy

    def adapted(self, value: Any) -> Any:
        """Return a value that takes variables where the original cannot."""
        if id(value) not in self._adapted:
            self._adapted[id(value)] = value, self._adapt(value)
        return self._adapted[id(value)][1]

    def _adapt(self, value: Any) -> Any:
        is_cached = hasattr(type(value), "cache_info")
        is_function = is_cached or isinstance(value, FunctionType | MethodType)
        is_own = is_function and not is_library(value.__module__)
        is_known = callable(value) and isinstance(value, Hashable) and value in LIBRARY
        if is_own or is_known or isinstance(value, ModuleType):
            return StandIn(value, self)
        return _indexable(value, self.adapted)

    def _cell(self, cell: CellType) -> CellType:
        try:
            return CellType(self.adapted(cell.cell_contents))
        except ValueError:
            return cell


@cache
def handles_errors(code: CodeType) -> bool:
    """Whether code has a ``try`` or a ``with``."""
    items = (item for each in nested_code(code) for item in dis.get_instructions(each))
    return any(item.opname == "PUSH_EXC_INFO" for item in items)


@cache
def _prepared(code: CodeType) -> tuple[CodeType, set[str], bool]:
    """Return the code with sets that take variables, its names, and whether it sets outer ones."""
    items = [item for each in nested_code(code) for item in dis.get_instructions(each)]
    names = {item.argval for item in items if item.opname == "LOAD_GLOBAL"}
    is_writing = any(
        item.opname == "STORE_GLOBAL"
        or (item.opname == "STORE_DEREF" and item.argval in code.co_freevars)
        for item in items
    )
    constants = []
    for each in code.co_consts:
        if isinstance(each, CodeType):
            each = _prepared(each)[0]
        constants.append(_indexable(each, original) if isinstance(each, frozenset) else each)
    return code.replace(co_consts=tuple(constants)), names, is_writing


def _indexable(value: Any, adapt: Callable[[Any], Any]) -> Any:
    """Return a copy of a container that a variable can index, or else the value itself."""
    if type(value) is np.ndarray:
        kind: Any = np.ndarray
    elif type(value) in _CONTAINERS and value:
        kind = tuple if type(value) is range and len(value) < 10**5 else type(value)
    else:
        return value

    def getitem(self: Any, key: Any) -> Any:
        plain = np.asarray(self) if kind is np.ndarray else self
        if has_symbols(key):
            return item_of(plain, key)
        return adapt(kind.__getitem__(plain, key))

    def has(self: Any, item: Any) -> Any:
        return contains(self, item) if has_symbols(item) else kind.__contains__(self, item)

    methods = {"__getitem__": getitem, "__contains__": has}
    if kind is dict:
        methods["get"] = lambda self, *arguments: get(dict(self), *arguments)
    subclass = type(kind.__name__, (kind,), methods)
    return value.view(subclass) if kind is np.ndarray else subclass(value)
