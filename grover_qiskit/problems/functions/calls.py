"""Calling a function during a trace: by interpreting it, by its stand-in, or as it is."""

import ast
import builtins
import functools
import inspect
from collections import ChainMap
from collections.abc import Hashable, Mapping
from contextlib import nullcontext, suppress
from types import FunctionType, MethodType
from typing import Any

from grover_qiskit.problems.functions.expressions import Expressions
from grover_qiskit.problems.functions.frames import Frame
from grover_qiskit.problems.functions.library import LIBRARY
from grover_qiskit.problems.functions.lookups import get
from grover_qiskit.problems.functions.merging import all_of, resolved
from grover_qiskit.problems.functions.rebinding import Rebinder, StandIn, handles_errors, original
from grover_qiskit.problems.functions.recorder import Recorder, Unreachable, is_library
from grover_qiskit.problems.functions.sequences import (
    PartialList,
    contains,
    equal,
    guarded,
    has_symbols,
)
from grover_qiskit.problems.functions.source import Definition, definition_of
from grover_qiskit.problems.functions.statements import Statements
from grover_qiskit.problems.functions.symbols import Symbol

# What these do, they do only to their results, so they may run for both sides of a branch.
_PURE_MODULES = ("builtins", "math", "itertools", "_functools", "numpy", "fractions", "decimal")
_IMPURE = ("next", "setattr", "delattr", "input", "open", "copyto", "fill_diagonal", "put", "place")
_PURE_OWNERS = (Symbol, int, float, str, bytes, tuple, frozenset, range)
_PURE_METHODS = (
    *("keys", "values", "items", "index", "count", "copy", "get", "issubset", "union"),
    *("intersection", "sum", "dot", "any", "all", "neighbors"),
)
_MERGED_METHODS = ("append", "extend")


class Closure:
    """A function that is interpreted. Calling it from Python's own code works too."""

    def __init__(
        self,
        caller: "Caller",
        definition: Definition,
        signature: inspect.Signature,
        outer: Frame | Mapping[str, Any],
        filename: str,
    ) -> None:
        self.caller, self.definition, self.signature = caller, definition, signature
        self.outer, self.filename = outer, filename

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return resolved(self.caller.call(self, *arguments, **keywords))


class Caller:
    """Makes the calls of one run."""

    def __init__(self, recorder: Recorder) -> None:
        self.recorder = recorder
        self._rebinder = Rebinder(self._resolved_call)
        self._closures: dict[FunctionType, Closure | None] = {}
        # Each function that is running, with how much was assumed when it began.
        self._running: list[tuple[Definition, int]] = []

    def call(self, function: Any, /, *arguments: Any, **keywords: Any) -> Any:
        """Return a function's value, which may be an ``Either``."""
        function = original(function)
        if isinstance(function, Closure):
            return self._interpret(function, arguments, keywords)
        if inner := _unwrapped(function):
            return self.call(inner.func, *inner.args, *arguments, **inner.keywords | keywords)
        if isinstance(function, FunctionType) and not is_library(function.__module__):
            if closure := self._closure(function):
                return self._interpret(closure, arguments, keywords)
            return self._run_rebound(function, arguments, keywords)
        if function is not isinstance:
            arguments = tuple(map(self._callback, arguments))
            keywords = {name: self._callback(value) for name, value in keywords.items()}
        if function in (map, filter) and arguments[0]:
            arguments = StandIn(arguments[0], self._rebinder), *arguments[1:]
        if isinstance(function, Hashable) and function in LIBRARY:
            arguments = tuple(map(original, arguments)) if function is isinstance else arguments
            return LIBRARY[function](self.recorder, *arguments, **keywords)
        return self._run_foreign(function, arguments, keywords)

    def define(self, definition: Definition, where: Expressions) -> Closure:
        """Return the function that a ``def`` or a ``lambda`` makes."""
        given = definition.args
        defaults = [where.evaluate(each) for each in given.defaults]
        pairs = zip(given.kwonlyargs, given.kw_defaults, strict=True)
        named = {name.arg: where.evaluate(each) for name, each in pairs if each}
        signature = _signature(given, defaults, named)
        return Closure(self, definition, signature, where.frame, where.filename)

    def _resolved_call(self, function: Any, /, *arguments: Any, **keywords: Any) -> Any:
        return resolved(self.call(function, *arguments, **keywords))

    def _callback(self, value: Any) -> Any:
        is_own = isinstance(value, FunctionType | MethodType) and not is_library(value.__module__)
        return StandIn(value, self._rebinder) if is_own else value

    def _closure(self, function: FunctionType) -> Closure | None:
        if function not in self._closures:
            self._closures[function] = None
            if definition := definition_of(function):
                captured = {}
                for name, cell in zip(
                    function.__code__.co_freevars, function.__closure__ or (), strict=True
                ):
                    with suppress(ValueError):
                        captured[name] = cell.cell_contents
                outer = ChainMap(captured, function.__globals__, vars(builtins))
                defaults = list(function.__defaults__ or ()), function.__kwdefaults__ or {}
                signature = _signature(definition.args, *defaults)
                filename = function.__code__.co_filename
                self._closures[function] = Closure(self, definition, signature, outer, filename)
        return self._closures[function]

    def _interpret(self, closure: Closure, arguments: Any, keywords: Any) -> Any:
        recorder, line = self.recorder, self.recorder.line
        bound = closure.signature.bind(*arguments, **keywords)
        bound.apply_defaults()
        depth = len(recorder.assumed)
        is_deeper = any(each is closure.definition and at < depth for each, at in self._running)
        if is_deeper and recorder.is_unreachable():
            raise Unreachable
        self._running.append((closure.definition, depth))
        try:
            frame = Frame(recorder, dict(bound.arguments), closure.outer)
            result = Statements(self, frame, closure.filename).run(closure.definition)
        finally:
            self._running.pop()
        recorder.line = line
        return result

    def _run_rebound(self, function: FunctionType, arguments: Any, keywords: Any) -> Any:
        recorder = self.recorder
        recorder.commit()
        line, recorder.line = recorder.line, None
        with recorder.handling() if handles_errors(function.__code__) else nullcontext():
            result = self._rebinder.rebound(function)(*arguments, **keywords)
        recorder.line = line
        return result

    def _run_foreign(self, function: Any, arguments: Any, keywords: Any) -> Any:
        owner: Any = getattr(function, "__self__", None)
        name = getattr(function, "__name__", "")
        if isinstance(owner, PartialList) and name in _MERGED_METHODS:
            return function(*arguments)
        if name == "has_edge" and len(arguments) == 2 and hasattr(owner, "adj"):
            return contains(owner.edges, tuple(arguments))
        if isinstance(owner, dict) and name == "get":
            return get(owner, *arguments)
        if (
            isinstance(owner, list | tuple | PartialList)
            and name == "count"
            and has_symbols([owner, arguments])
        ):
            return sum(all_of([guard, equal(item, *arguments)]) for guard, item in guarded(owner))
        if not _is_pure(function, owner, name) or "out" in keywords:
            self.recorder.commit()
        # Code in C, such as heapq, needs a real list.
        arguments = [each.data if type(each) is PartialList else each for each in arguments]
        return function(*arguments, **keywords)


def _unwrapped(function: Any) -> "functools.partial[Any] | None":
    """Return the user's function within a method, a partial, a cache or a callable object."""
    if isinstance(function, functools.partial):
        return function
    if isinstance(function, MethodType) and not is_library(function.__module__):
        return functools.partial(function.__func__, function.__self__)
    if hasattr(type(function), "cache_info"):
        return functools.partial(function.__wrapped__)
    if (
        callable(function)
        and not is_library(type(function).__module__)
        and not isinstance(function, type)
    ):
        return functools.partial(type(function).__call__, function)
    return None


def _is_pure(function: Any, owner: Any, name: str) -> bool:
    if owner is not None and not inspect.ismodule(owner):
        return isinstance(owner, _PURE_OWNERS) or name in _PURE_METHODS
    module = str(getattr(function, "__module__", ""))
    if module == "_operator":
        return not name.startswith(("i", "set", "del"))
    is_listed = module.partition(".")[0] in (*_PURE_MODULES, "grover_qiskit")
    return is_listed and name not in _IMPURE and "random" not in module


def _signature(
    given: ast.arguments, defaults: list[Any], named: Mapping[str, Any]
) -> inspect.Signature:
    kinds = inspect.Parameter
    ordered = [(each, kinds.POSITIONAL_ONLY) for each in given.posonlyargs]
    listed: list[Any] = ordered + [(each, kinds.POSITIONAL_OR_KEYWORD) for each in given.args]
    values = dict(zip([each.arg for each, _ in reversed(listed)], reversed(defaults), strict=False))
    listed += [(given.vararg, kinds.VAR_POSITIONAL)]
    listed += [(each, kinds.KEYWORD_ONLY) for each in given.kwonlyargs]
    listed += [(given.kwarg, kinds.VAR_KEYWORD)]
    values.update(named)
    return inspect.Signature(
        [
            kinds(each.arg, kind, default=values.get(each.arg, kinds.empty))
            for each, kind in listed
            if each
        ]
    )
