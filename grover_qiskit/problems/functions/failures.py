"""What an exception means in a trace: that some states have no value, or that tracing failed."""

import traceback
from collections.abc import Callable
from typing import Any

from grover_qiskit.errors import GroverError, shorten
from grover_qiskit.problems.functions.merging import UNSET, truth
from grover_qiskit.problems.functions.recorder import (
    Place,
    Recorder,
    Refusal,
    Unreachable,
    is_library,
)

CAUGHT = (Exception, Refusal, Unreachable)

# These are mistakes in the function, or things that a symbol cannot do.
_FAULTS = (TypeError, AttributeError, NameError, ImportError, MemoryError, OSError, GroverError)


def attempt(recorder: Recorder, condition: Any, action: Callable[[], Any]) -> Any:
    """Run an action for the states that meet a condition. Return ``UNSET`` if none ends it."""
    condition = truth(condition)
    if isinstance(condition, bool):
        return action() if condition else UNSET
    with recorder.assuming(recorder.literal(condition.step)):
        try:
            return action()
        except CAUGHT as error:
            absorb(recorder, error)
            return UNSET


def note_failure(recorder: Recorder, cause: str, place: Place | None = None) -> None:
    """Leave the states that are running without a value."""
    file, line = place or recorder.place()
    recorder.first_failure = recorder.first_failure or f"{file}, line {line}: the function {cause}"
    recorder.requirements.append((tuple(recorder.assumed), "never", 0))


def absorb(recorder: Recorder, error: BaseException) -> None:
    """Deal with an exception that ends a branch or a run, or raise what must go on."""
    try:
        if isinstance(error, Exception):
            _judge(recorder, error)
        if isinstance(error, Refusal):
            raise error
    except Unreachable:
        pass
    except Refusal:
        # What cannot be traced does not matter in a branch that no state takes.
        refusal, recorder.refusal = recorder.refusal, None
        try:
            if recorder.is_unreachable(notes=False):
                return
        except Refusal:
            pass
        recorder.refusal = refusal
        raise


def check_not_fault(recorder: Recorder, error: Exception) -> None:
    """Refuse an error that tracing caused, before the function's own ``except`` hides it."""
    frames = [frame for frame, _ in traceback.walk_tb(error.__traceback__)]
    module = frames[-1].f_globals.get("__name__", "")
    is_foreign = is_library(module) and not module.startswith("grover_qiskit")
    names_symbol = any(name in str(error) for name in ("Symbol", "Partial", "Picked", "SquareRoot"))
    if isinstance(error, RecursionError):
        recorder.refuse(
            "recurses too deeply to be traced. Write it as a loop over a constant range.",
            _place(recorder, error),
        )
    if is_foreign or (isinstance(error, TypeError | AttributeError) and names_symbol):
        hint = "Use operators, comparisons, and Python's built-in functions on numbers."
        if any(word in str(error) for word in ("iterable", "for @", "len()", "ufuncs")):
            hint = (
                "A variable is one integer. For its bits write [x >> i & 1 for i in range(n)], or "
                "give each its own variable and take them as *x."
            )
        cause = str(error).replace("Symbol", "variable")
        recorder.refuse(f"cannot be traced: {cause}. {hint}", _place(recorder, error))


def _judge(recorder: Recorder, error: Exception) -> None:
    if recorder.refusal:
        raise Refusal
    check_not_fault(recorder, error)
    if recorder.handlers:
        recorder.commit()
        raise error
    if isinstance(error, _FAULTS) and not isinstance(error, UnboundLocalError):
        recorder.refuse(
            f"raises {shorten(error, 200)}. Correct that line.", _place(recorder, error)
        )
    note_failure(recorder, f"raises {shorten(error)}", _place(recorder, error))


def _place(recorder: Recorder, error: Exception) -> Place | None:
    """Return the user's line that raised an error, unless it was being interpreted."""
    places = [
        (frame.f_code.co_filename, line)
        for frame, line in traceback.walk_tb(error.__traceback__)
        if not is_library(frame.f_globals.get("__name__"))
    ]
    return places[-1] if places and not recorder.line else None
