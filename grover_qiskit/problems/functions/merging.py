"""Merging the values of two branches into one, and logic on conditions that takes no branch."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from grover_qiskit.problems.expressions.program import Call
from grover_qiskit.problems.functions.ranges import Literal
from grover_qiskit.problems.functions.recorder import Recorder
from grover_qiskit.problems.functions.symbols import (
    Symbol,
    current,
    is_number,
    number_type,
    record,
    step_of,
    type_of,
)

# A value that nothing reads, so that any other may take its place.
UNSET: Any = object()

# How many terms a branch may add to a total and still be written as additions.
_MAX_ADDED_TERMS = 64


class Either(NamedTuple):
    """Two values that cannot be merged, such as lists. Reading it decides the condition."""

    condition: Symbol
    if_true: Any
    if_false: Any


def resolved(value: Any) -> Any:
    """Return a value that the function can use."""
    while isinstance(value, Either):
        value = value.if_true if value.condition else value.if_false
    return current(value)


def truth(value: Any) -> Any:
    """Return ``bool(value)``, as a symbol if it depends on the variables."""
    if isinstance(value, Either):
        return select(value.condition, truth(value.if_true), truth(value.if_false))
    if hasattr(type(value), "is_not_empty"):
        return value.is_not_empty()
    if not isinstance(value := current(value), Symbol):
        return bool(value)
    if value.like is str:
        return value != ""
    if (known := value.recorder.known(value.step)) is not None:
        return known
    return (
        value
        if value.like is bool
        else _boolean(value.recorder, value.recorder.literal(value.step))
    )


def negation(value: Any) -> Any:
    """Return ``not value``."""
    value = truth(value)
    if isinstance(value, bool):
        return not value
    return _boolean(value.recorder, value.recorder.literal(value.step, False))


def all_of(values: Iterable[Any]) -> Any:
    """Return whether all the values are true."""
    result: Any = True
    for value in values:
        result = select(result, truth(value), False)
    return result


def any_of(values: Iterable[Any]) -> Any:
    """Return whether any value is true."""
    return negation(all_of(map(negation, values)))


def conjunction(recorder: Recorder, literals: Iterable[Literal]) -> Any:
    """Return the condition that all the literals hold, even if they are assumed now."""
    result: Any = True
    for literal in literals:
        if recorder.decided.get(literal[0]) == (not literal[1]):
            return False
        if literal[0] not in recorder.decided:
            term = _boolean(recorder, literal)
            result = term if result is True else record("&", result, term, like=bool)
    return result


def select(condition: Any, if_true: Any, if_false: Any) -> Any:
    """Return ``if_true if condition else if_false``, without deciding the condition."""
    condition = truth(condition)
    if isinstance(condition, bool):
        return if_true if condition else if_false
    return merged(condition, if_true, if_false)


def merged(condition: Symbol, if_true: Any, if_false: Any) -> Any:
    """As ``select``, but whatever is assumed of the condition, for a value that outlives that."""
    if _is_same(if_true, if_false) or if_false is UNSET:
        return if_true
    if if_true is UNSET:
        return if_false
    if_true, if_false = _given(condition, True, if_true), _given(condition, False, if_false)
    if _is_same(if_true, if_false):
        return if_true
    if type(if_true) is type(if_false) is tuple and len(if_true) == len(if_false):
        pairs = tuple(merged(condition, *pair) for pair in zip(if_true, if_false, strict=True))
        if not any(isinstance(each, Either) for each in pairs):
            return pairs
    if is_number(if_true) and is_number(if_false):
        return _merged_numbers(condition, if_true, if_false)
    # A number that may still be None or infinite, as in a running best, stays one decision.
    for holds, new, old in ((True, if_true, if_false), (False, if_false, if_true)):
        if is_number(new) and isinstance(old, Either) and is_number(old.if_true):
            test = condition if holds else _opposite(condition)
            return Either(
                merged(test, True, old.condition), merged(test, new, old.if_true), old.if_false
            )
    if is_number(if_false):
        return Either(_opposite(condition), if_false, if_true)
    return Either(condition, if_true, if_false)


def _merged_numbers(condition: Symbol, if_true: Any, if_false: Any) -> Any:
    recorder = condition.recorder
    recorder.has_branches = True
    if type(if_true) is type(if_false) is bool:
        return condition if if_true else _opposite(condition)
    are_truths = type_of(if_true) is type_of(if_false) is bool
    sides = [_side(recorder, if_true), _side(recorder, if_false)]
    step = _choice(recorder, condition.step, *sides)
    return Symbol(recorder, step, bool if are_truths else number_type(if_true, if_false))


def _choice(recorder: Recorder, test: int, if_true: int, if_false: int) -> int:
    """Write the step that picks one of two, in the form that an expression would have."""
    apply, steps = recorder.apply, recorder.writer.steps
    for is_true, changed, other in ((True, if_true, if_false), (False, if_false, if_true)):
        call = steps[changed]
        if not isinstance(call, Call):
            continue
        here = test if is_true else apply("not", test)
        if call.operator == "if" and other in call.operands[::2] and not _is_truth(recorder, other):
            # Two tests that lead to the same value are one: a and b, or a or b.
            first, inner, second = call.operands
            value, inner = (first, inner) if other == second else (second, apply("not", inner))
            return apply("if", value, apply("and", here, inner), other)
        if terms := _terms_added(recorder, changed, other):
            # A total grows by a term that is 0 unless the test holds.
            for name, term in terms:
                other = apply(name, other, apply("if", term, here, step_of(recorder, 0)))
            return other
    return apply("if", if_true, test, if_false)


def _is_truth(recorder: Recorder, step: int) -> bool:
    """Whether a step is ``True`` or ``False``, beside which a choice becomes an AND by itself."""
    match recorder.writer.steps[step]:
        case Call("not", (operand,)):
            return isinstance(recorder.writer.steps[operand], int)
    return False


def _terms_added(recorder: Recorder, total: int, start: int) -> list[tuple[str, int]]:
    """Return the operators and terms that lead from one step to another, if any do."""
    terms: list[tuple[str, int]] = []
    while total != start:
        call = recorder.writer.steps[total]
        is_term = isinstance(call, Call) and call.operator in ("+", "-", "^", "|")
        if not is_term or len(terms) == _MAX_ADDED_TERMS:
            return []
        assert isinstance(call, Call)
        total, term = call.operands
        if term == start and call.operator != "-":
            total, term = term, total
        terms.append((call.operator, term))
    return terms[::-1]


def _side(recorder: Recorder, value: Any) -> int:
    if isinstance(value, bool):
        return recorder.apply("not", step_of(recorder, not value))
    return step_of(recorder, value)


def _given(condition: Symbol, holds: bool, value: Any) -> Any:
    """Return a value as a constant, if the condition shows which."""
    if not isinstance(value, Symbol):
        return value
    step, sense = condition.recorder.literal(condition.step, holds)
    own_step, own_sense = condition.recorder.literal(value.step)
    is_true = sense == own_sense
    return is_true if step == own_step and (value.like is bool or not is_true) else value


def _is_same(a: Any, b: Any) -> bool:
    if isinstance(a, Symbol) and isinstance(b, Symbol):
        return a.step == b.step
    return a is b or (type(a) is type(b) and type(a) in (int, float, str) and a == b)


def _opposite(condition: Symbol) -> Symbol:
    return _boolean(condition.recorder, condition.recorder.literal(condition.step, False))


def _boolean(recorder: Recorder, literal: Literal) -> Symbol:
    step, holds = literal
    opposite = recorder.apply("not", step)
    return Symbol(recorder, recorder.apply("not", opposite) if holds else opposite, bool)
