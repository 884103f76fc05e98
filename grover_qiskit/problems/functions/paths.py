"""Running a function once for each way that its decisions can go, and joining the results."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from grover_qiskit.errors import InputError, shorten
from grover_qiskit.problems.expressions.program import needed_for
from grover_qiskit.problems.functions.failures import CAUGHT, absorb, note_failure
from grover_qiskit.problems.functions.merging import (
    UNSET,
    Either,
    all_of,
    conjunction,
    merged,
    negation,
    truth,
)
from grover_qiskit.problems.functions.recorder import Recorder, Refusal
from grover_qiskit.problems.functions.symbols import Symbol, is_number, step_of
from grover_qiskit.problems.limits import MAX_PATHS

_LISTED_NOTE = (
    "The function was traced on {paths} separate paths, which nearly lists its results and so "
    "amounts to solving it classically. Define it in a file or a notebook, and keep side effects "
    "out of its branches."
)


class Outcome(NamedTuple):
    """A value, and the condition that Python would have got that far."""

    value: Any
    succeeds: Any


def explore(recorder: Recorder, run: Callable[[], Any], *, is_condition: bool) -> int:
    """Return the step that is the value of a function, which ``run`` calls with symbols.

    Raises:
        InputError: If it cannot be traced. The message names the line.
    """
    try:
        outcome = _all_paths(recorder, run, is_condition)
        if outcome.value is UNSET:
            raise InputError(f"{recorder.first_failure}, and has a value for no state. Correct it.")
        result = step_of(recorder, outcome.value)
        if outcome.succeeds is not True or recorder.may_fail:
            result = recorder.apply("given", result, step_of(recorder, outcome.succeeds))
        recorder.ask(recorder.ranges.number, result)
    except Refusal:
        assert recorder.refusal
        raise recorder.refusal from None
    return result


def _all_paths(recorder: Recorder, run: Callable[[], Any], is_condition: bool) -> Outcome:
    # The outcome of the true side of each decision whose false side is being explored.
    finished: list[Outcome] = []
    conditions: set[int] = set()
    for paths in range(1, MAX_PATHS + 1):
        outcome = _one_path(recorder, run, is_condition)
        path = list(recorder.decided.items())
        conditions.update(recorder.decided)
        while path and not path[-1][1]:
            condition, first = Symbol(recorder, path.pop()[0]), finished.pop()
            outcome = Outcome(
                *(merged(condition, *pair) for pair in zip(first, outcome, strict=True))
            )
        if not path:
            if len(conditions) > 3 and 2 * paths >= 2 ** len(conditions):
                recorder.notes[_LISTED_NOTE.format(paths=paths)] = None
            return outcome
        finished.append(outcome)
        recorder.start_run([*(taken for _, taken in path[:-1]), False])
    return recorder.refuse(
        f"takes more than the limit of {MAX_PATHS:,} paths, since its branches here cannot be "
        "merged. They can be in a function from a file or a notebook, if they only assign or "
        "append. Or write arithmetic, as in total += w * (x > 3) for 'if x > 3: total += w'.",
        recorder.last_decision,
    )


def _one_path(recorder: Recorder, run: Callable[[], Any], is_condition: bool) -> Outcome:
    try:
        recorder.line = None
        result = run()
        recorder.line = recorder.home
        if recorder.refusal:
            raise Refusal
        value = _value(recorder, result, is_condition)
    except CAUGHT as error:
        absorb(recorder, error)
        return Outcome(False if is_condition and recorder.decided else UNSET, is_condition)
    if not recorder.has_branches and _needs_no_guard(recorder, value):
        return Outcome(value, True)
    recorder.may_fail |= bool(recorder.requirements)
    succeeds = all_of(_met(recorder, *each) for each in recorder.requirements)
    if is_condition and value is not UNSET:
        return Outcome(all_of([succeeds, value]), True)
    return Outcome(value, succeeds)


def _value(recorder: Recorder, result: Any, is_condition: bool) -> Any:
    """Return a result as a number. ``None``, and an objective's infinity, are no value."""
    if isinstance(result, Either):
        sides = []
        for holds, side in ((True, result.if_true), (False, result.if_false)):
            with recorder.assuming(recorder.literal(result.condition.step, holds)):
                sides.append(_value(recorder, side, is_condition))
        return merged(result.condition, *sides)
    if is_number(result):
        return result
    if result is None or (not is_condition and isinstance(result, float) and math.isinf(result)):
        note_failure(recorder, f"returns {result}")
        return UNSET
    if is_condition and recorder.has_branches and not isinstance(result, str):
        return truth(result)
    shown = "text" if isinstance(result, Symbol) else f"a {type(result).__name__}"
    return recorder.refuse(
        f"returns {shorten(result) if isinstance(result, str) else shown}. Return a number or a "
        "condition, and join several conditions with all(...).",
    )


def _needs_no_guard(recorder: Recorder, value: Any) -> bool:
    """Whether each step that can fail is one that the value needs, and so fails with it."""
    if not recorder.requirements:
        return True
    needed = set(needed_for(recorder.writer.steps, value.step)) if isinstance(value, Symbol) else ()
    always_succeeds = recorder.ranges.evaluator.always_succeeds
    return all(
        kind == "succeeds" and (step in needed or recorder.ask(always_succeeds, step))
        for _, kind, step in recorder.requirements
    )


def _met(recorder: Recorder, assumed: Any, kind: str, step: int) -> Any:
    """Return the condition that a requirement does not apply, or is met."""
    if kind == "succeeds":
        if recorder.ask(recorder.ranges.evaluator.always_succeeds, step):
            return True
        step = recorder.apply("succeeds", step)
    broken = [] if kind == "never" else [recorder.literal(step, False)]
    return negation(conjunction(recorder, [*assumed, *broken]))
