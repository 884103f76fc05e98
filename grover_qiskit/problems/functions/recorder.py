"""The state of one trace: its steps, and the conditions under which the function is running.

A branch on a variable is followed in one of two ways. Where possible both sides run, each with
its condition *assumed*, and their values are merged. Otherwise the condition is *decided*: this
run takes one side, and the function is run again for the other.
"""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from types import FrameType
from typing import Any, NoReturn, TypeVar

from grover_qiskit.errors import InputError
from grover_qiskit.problems.expressions.program import Call, ProgramWriter
from grover_qiskit.problems.functions.ranges import Literal, Ranges
from grover_qiskit.problems.limits import MAX_CONDITIONS, MAX_OPEN_ROUNDS, check_count
from grover_qiskit.problems.variables import Scope

Answer = TypeVar("Answer")
# A file and a line.
Place = tuple[str, int]

_LIBRARIES = {*sys.stdlib_module_names, "grover_qiskit", "networkx", "numpy", "pandas", "scipy"}
# A path with this many decisions may be in a loop that the ranges alone do not end.
_LONG_PATH = 24
_TRIED_NOTE = (
    "To learn how often a loop or a recursion can repeat, its condition was tried on every state. "
    "A for loop over a constant range needs no such help."
)


class Refusal(BaseException):
    """Unwinds a function that cannot be traced, past its own ``except Exception``."""


class Unreachable(BaseException):
    """Unwinds code that no state runs, or whose states have no value."""


def is_library(module: object) -> bool:
    """Whether a module, given by name, is someone else's code and not the user's."""
    return str(module).partition(".")[0] in _LIBRARIES


class Recorder:
    """Collects the steps of every run of one function."""

    def __init__(self, scope: Scope, home: Place, *, may_decide: bool) -> None:
        self._may_decide = may_decide
        # Where the function is defined.
        self.home = home
        self.writer = ProgramWriter()
        self.ranges = Ranges(self.writer.steps, scope)
        self.notes: dict[str, None] = {}
        self.places: dict[int, Place] = {}
        # The line that is being interpreted, or None while Python itself runs the function.
        self.line: Place | None = None
        self.refusal: InputError | None = None
        self.first_failure = ""
        self.last_decision: Place | None = None
        self.has_branches = False
        # Whether a step may fail on a branch that the result's own steps know nothing of.
        self.may_fail = False
        self.reads_bits = False
        self.inverted: list[int] = []
        self.start_run([])

    def start_run(self, plan: list[bool]) -> None:
        """Begin a run whose first decisions are those of ``plan``."""
        self._plan = plan
        self.decided: dict[int, bool] = {}
        self.assumed: list[Literal] = []
        # For each thing that can fail: what was assumed, and a step with how it must turn out.
        self.requirements: list[tuple[tuple[Literal, ...], str, int]] = []
        # A value that was stored under some assumptions, by the step that merges it with the old.
        self.stored: dict[int, tuple[frozenset[Literal], Any]] = {}
        # How many try statements are waiting for an error.
        self.handlers = 0

    def apply(self, operator: str, *operands: int) -> int:
        """Add an operation, and remember the line that asked for it."""
        step = self.checked(self.writer.apply, operator, *operands)
        if step not in self.places:
            self.places[step] = self.place()
        return step

    def checked(self, action: Callable[..., Answer], *arguments: Any) -> Answer:
        """Call something that may raise ``InputError``, which the function must not catch."""
        try:
            return action(*arguments)
        except InputError as error:
            self._stop(error, self.place())

    def ask(self, question: Callable[..., Answer], *arguments: Any) -> Answer:
        """Call a method of ``ranges``. A fault in an earlier step is named by that step's line."""
        try:
            return question(*arguments)
        except InputError as error:
            self._stop(error, self.places.get(self.ranges.evaluator.position) or self.place())

    def refuse(self, reason: str, place: Place | None = None) -> NoReturn:
        """Stop the trace, with a sentence that goes on from "the function"."""
        self._stop(InputError(f"the function {reason}"), place or self.place())

    def place(self) -> Place:
        """Return the line of the user's code that is running."""
        if self.line:
            return self.line
        frame: FrameType = sys._getframe(1)  # noqa: SLF001 (inspect.stack is far slower)
        while frame.f_back and is_library(frame.f_globals.get("__name__")):
            frame = frame.f_back
        return frame.f_code.co_filename, frame.f_lineno

    def literal(self, step: int, holds: bool = True) -> Literal:
        """Return a condition without the ``not`` operators around it."""
        while isinstance(call := self.writer.steps[step], Call) and call.operator == "not":
            step, holds = call.operands[0], not holds
        return step, holds

    def known(self, step: int) -> bool | None:
        """Return whether a step is true, if that has been assumed or decided."""
        step, holds = self.literal(step)
        if (step, holds) in self.assumed or (step, not holds) in self.assumed:
            return (step, holds) in self.assumed
        return self.decided[step] == holds if step in self.decided else None

    @contextmanager
    def assuming(self, *literals: Literal) -> Iterator[None]:
        """Run some code for the states in which the literals hold."""
        depth = len(self.assumed)
        self.assumed += literals
        try:
            yield
        finally:
            del self.assumed[depth:]

    def assume(self, step: int, holds: bool = True) -> None:
        """Add an assumption, which lasts until the ``assuming`` block around it ends."""
        self.assumed.append(self.literal(step, holds))
        self.checked(check_count, "conditions in a row", len(self.assumed), MAX_CONDITIONS)

    @contextmanager
    def handling(self) -> Iterator[None]:
        """Run code whose errors a ``try`` may catch, so that they must really be raised."""
        self.handlers += 1
        try:
            yield
        finally:
            self.handlers -= 1

    def decide(self, step: int) -> bool:
        """Return whether a step is true on this run, whatever is assumed."""
        if not self._may_decide:
            self.refuse("branches on a variable.")
        step, holds = self.literal(step)
        truth = self.decided.get(step, self.ask(self.ranges.truth, step))
        if truth is None and len(self.decided) >= _LONG_PATH:
            truth = self._forced(step)
        if truth is None:
            self.check_rounds(len(self.decided))
            position = len(self.decided)
            truth = self.decided[step] = position >= len(self._plan) or self._plan[position]
            self.has_branches, self.last_decision = True, self.place()
        return truth == holds

    def commit(self) -> None:
        """Decide all that is assumed, before an effect that could not be merged."""
        for step, holds in self.assumed:
            if self.decide(step) != holds:
                raise Unreachable

    def is_unreachable(self, *, notes: bool = True) -> bool:
        """Whether no state meets what is assumed and decided."""
        literals = [*self.assumed, *self.decided.items()]
        if self.ask(self.ranges.rules_out, literals):
            return True
        if any(self.decided.get(step) == (not holds) for step, holds in self.assumed):
            return True
        is_never_met: bool = self.ask(self.ranges.is_never_met, literals)
        if is_never_met and notes:
            self.notes[_TRIED_NOTE] = None
        return is_never_met

    def check_rounds(self, rounds: int) -> None:
        """Refuse a loop that goes on and on."""
        if rounds > MAX_OPEN_ROUNDS:
            self.refuse(
                f"loops on a variable past the limit of {MAX_OPEN_ROUNDS:,} rounds, and may never "
                "end. Give the loop a bound, as in: for _ in range(20): if done: break."
            )

    def needs_bits(self) -> bool:
        """Whether the function used ``x[0]``, or ``~`` on a Boolean, which integers lack."""
        with suppress(InputError):
            values = map(self.ranges.evaluator.value, self.inverted)
            return self.reads_bits or any(value.kind == "boolean" for value in values)
        return True

    def _forced(self, step: int) -> bool | None:
        for truth in (True, False):
            if self.ask(self.ranges.is_never_met, [*self.decided.items(), (step, not truth)]):
                self.notes[_TRIED_NOTE] = None
                return truth
        return None

    def _stop(self, error: InputError, place: Place) -> NoReturn:
        # The error is kept, since a bare except or NumPy may swallow the exception.
        self.refusal = self.refusal or type(error)(f"{place[0]}, line {place[1]}: {error}")
        raise Refusal from None
