"""Turning a Python function into a program, and the two helpers that such a function may call."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np

from grover_qiskit.errors import InputError, shorten, warn
from grover_qiskit.problems.expressions.program import Program, index_ranges
from grover_qiskit.problems.functions.calls import Caller
from grover_qiskit.problems.functions.checks import TracedFunction
from grover_qiskit.problems.functions.integers import Integer
from grover_qiskit.problems.functions.lookups import PickedRow, table_of
from grover_qiskit.problems.functions.paths import explore
from grover_qiskit.problems.functions.recorder import Recorder
from grover_qiskit.problems.functions.symbols import Symbol, record
from grover_qiskit.problems.variables import Domain, Scope

# Turns a value for each variable into a function's positional and keyword arguments.
_Binder = Callable[[Mapping[str, Any]], tuple[list[Any], dict[str, Any]]]


def all_different(*values: Any) -> Any:
    """Return whether no two values are equal, for integers or the variables of a traced function.

    Args:
        values: The values, or one list of them.

    Returns:
        A truth value, or a condition on the variables.

    Example:
        >>> all_different(1, 2, 3), all_different([1, 2, 1])
        (True, False)
    """
    if len(values) == 1 and isinstance(values[0], Iterable):
        values = tuple(values[0])
    if any(isinstance(value, Symbol) for value in values):
        return record("all_different", *values, like=bool)
    are_different = len(set(values)) == len(values)
    if any(isinstance(value, Integer) for value in values):
        return Integer(are_different, is_boolean=True)
    return are_different


def lookup(table: Any, index: Any, *indices: Any) -> Any:
    """Return ``table[index]``, for integers or the variables of a traced function.

    Plain indexing does the same, except on a list that a function without source builds itself.

    Args:
        table: Numbers, text or traced values, or rows of them.
        index: In a traced function, a state whose index is past the end is no solution.
        indices: One more for each further level.

    Returns:
        The entry.

    Raises:
        IndexError: If a plain index is past the end.

    Example:
        >>> lookup([7, 2, 9], 1), lookup([["a", "b"], ["c", "d"]], 1, 0)
        (2, 'c')
    """
    for each in (index, *indices):
        if isinstance(table, Symbol | PickedRow):
            table = table[each]
        elif isinstance(each, Symbol):
            table = table_of(each.recorder, table)[each]
        elif isinstance(each, Integer) and not isinstance(table, Integer):
            table = Integer(table)[each]
        else:
            table = table[int(each) if isinstance(each, bool | np.bool_) else each]
    return table.item() if isinstance(table, np.generic) else table


def trace(
    function: Callable[..., Any],
    declared: Mapping[str, Domain],
    *,
    takes_all: bool = True,
    is_condition: bool = True,
) -> TracedFunction:
    """Trace a function, and check the result on sample states.

    Its variables are those declared, then its other parameters, which have one bit unless they
    index a table. Unless it ``takes_all``, a declared variable may be missing from its parameters.
    """
    names, bind = _parameters(function, declared, takes_all)
    domains = {name: declared.get(name, 1) for name in names}
    if not domains and not takes_all:
        domains = {"_": 1}
    try:
        traced = _checked(function, bind, names, domains, declared, is_condition, interprets=True)
    except InputError as error:
        # A function may have a branch of its own for symbols, which only running it as it is finds.
        try:
            traced = _checked(
                function, bind, names, domains, declared, is_condition, interprets=False
            )
        except InputError:
            raise error from None
    if len(traced.program) == 1 and isinstance(value := traced.program[0], int):
        shown = bool(value) if is_condition else value
        warn(
            f"The function returned the constant {shorten(shown)}, whatever its variables are. "
            "Check that it uses them, and that they are wide enough."
        )
    return traced


def _checked(
    function: Callable[..., Any],
    bind: _Binder,
    names: list[str],
    domains: dict[str, Domain],
    declared: Mapping[str, Domain],
    is_condition: bool,
    *,
    interprets: bool,
) -> TracedFunction:
    def call(values: Mapping[str, Any], caller: Caller | None = None) -> Any:
        positional, keywords = bind(values)
        return (partial(caller.call, function) if caller else function)(*positional, **keywords)

    def record_with(scope: Scope) -> tuple[Program, Recorder, int]:
        recorder = Recorder(scope, _home(function), may_decide=interprets)
        symbols = {name: Symbol(recorder, recorder.writer.write(name)) for name in names}
        result = explore(
            recorder,
            lambda: call(symbols, Caller(recorder) if interprets else None),
            is_condition=is_condition,
        )
        return recorder.writer.finish(result), recorder, result

    scope = Scope.of(domains)
    program, recorder, result = record_with(scope)
    if implied := {n: r for n, r in index_ranges(program).items() if n not in declared}:
        # What the first trace took for one bit indexes a table, and runs over it.
        scope = Scope.of(domains | implied)
        program, recorder, result = record_with(scope)
    traced = TracedFunction(
        program,
        {name: domain for name, domain in scope.domains if name in names},
        call,
        lambda: record_with(scope)[0],
        recorder.needs_bits(),
        is_condition,
        tuple(recorder.notes),
    )
    traced.check_samples(scope, partial(recorder.ranges.values_at, result))
    return traced


def _home(function: Any) -> tuple[str, int]:
    code = getattr(getattr(function, "func", function), "__code__", None)
    return (code.co_filename, code.co_firstlineno) if code else (shorten(function), 1)


def _parameters(
    function: Callable[..., Any], declared: Iterable[str], takes_all: bool
) -> tuple[list[str], _Binder]:
    """Return the variables, and how to pass their values."""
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

    def bind(values: Mapping[str, Any]) -> tuple[list[Any], dict[str, Any]]:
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
        return positional, keywords

    return names, bind
