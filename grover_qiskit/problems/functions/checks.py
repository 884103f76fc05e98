"""Checking a traced program against the function that it came from, by calling that function."""

import math
import random
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any

from grover_qiskit.errors import InputError, shorten
from grover_qiskit.problems.expressions.decimals import Number, shown
from grover_qiskit.problems.expressions.program import Program, has_decimals
from grover_qiskit.problems.functions.integers import Integer, plain
from grover_qiskit.problems.limits import length
from grover_qiskit.problems.variables import Domain, Scope

# A function is called on so many states that it takes about this many operations in all.
_SAMPLED_OPERATIONS = 200_000
_FEWEST_SAMPLES = 8
_MOST_SAMPLES = 1_024
# Enough for a sum of single-precision floats.
_FLOAT_ERROR = 1e-6


@dataclass
class TracedFunction:
    """A function's program, with what it takes to check it.

    Attributes:
        domains: The variables, in the order of their qubits.
        call: Calls the function with a value for each name. It is ``None`` once the function
            has changed, and in a copy that was pickled.
        trace_again: Returns the program that the function has now.
        needs_bits: Whether the function uses ``x[0]`` or ``~``, which plain integers lack.
        is_condition: Whether only the truth of its value matters.
        notes: What the trace assumed, as sentences.
    """

    program: Program
    domains: dict[str, Domain]
    call: Callable[[Mapping[str, Any]], Any] | None
    trace_again: Callable[[], Program] | None
    needs_bits: bool
    is_condition: bool
    notes: tuple[str, ...]
    # The largest value among the samples, which the error of Python's floats grows with.
    magnitude: float = 0

    def check_samples(
        self, scope: Scope, values_at: Callable[[list[int]], list[Number | None]]
    ) -> None:
        """Check every state if there are few, or else the extremes and seeded random ones."""
        count = min(max(_SAMPLED_OPERATIONS // len(self.program), _FEWEST_SAMPLES), _MOST_SAMPLES)
        states = sample_states(scope, count)
        values = values_at(states)
        self.magnitude = float(min(max(abs(int(value or 0)) for value in values) + 1, 10**300))
        for state, value in zip(states, values, strict=True):
            self.check(scope, state, value)

    def check(self, scope: Scope, state: int, traced: Number | None) -> None:
        """Raise an error unless the function gives ``traced``, which is ``None`` for no value."""
        if self.call is None:
            return
        values = scope.decode(state)
        try:
            actual = plain(self.call(self._arguments(scope, values)))
            outcome = f"returns {shorten(actual)}"
        except Exception as error:
            actual, outcome = None, f"raises {shorten(error)}"
        if self._agree(actual, traced):
            return
        if self._has_changed():
            self.call = self.trace_again = None
            return
        named = ", ".join(f"{name}={shorten(values[name])}" for name in self.domains)
        claim = "no value" if traced is None else shorten(shown(traced))
        raise InputError(
            f"For {named} the function {outcome}, but its trace gives "
            f"{bool(traced) if self.is_condition else claim}. {self._remedy()}"
        )

    def _agree(self, actual: Any, traced: Number | None) -> bool:
        if self.is_condition:
            return bool(actual) == bool(traced)
        is_float = isinstance(actual, float)
        if actual is None or traced is None:
            return traced is None and (actual is None or (is_float and math.isinf(actual)))
        tolerance = _FLOAT_ERROR * self.magnitude
        return (
            math.isclose(actual, traced, abs_tol=tolerance) if is_float else bool(actual == traced)
        )

    def _remedy(self) -> str:
        if has_decimals(self.program):
            return (
                "The trace takes decimals exactly, where Python's floats round, so that "
                "0.1 + 0.2 > 0.3. Round before comparing, as in round(total, 2) <= 0.3."
            )
        if self.needs_bits:
            return "Write 'not a' for ~a and x >> 2 & 1 for x[2], which Python's integers have too."
        return (
            "It does something that tracing cannot see, such as testing a variable with 'is' or "
            "type, or letting a NumPy integer overflow. Write it with operators and comparisons on "
            "Python's integers."
        )

    def _arguments(self, scope: Scope, values: dict[str, int]) -> Mapping[str, Any]:
        if not self.needs_bits:
            return values
        return {
            name: Integer(values[name], is_boolean=domain == range(2))
            for name, _, domain in scope.registers
        }

    def _has_changed(self) -> bool:
        """A variable that the function captured may have been given another value since."""
        assert self.trace_again
        try:
            return self.trace_again() != self.program
        except Exception:
            return True

    def __getstate__(self) -> dict[str, Any]:
        # A lambda cannot be pickled, and a worker process needs only the program.
        return {**vars(self), "call": None, "trace_again": None}


def sample_states(scope: Scope, count: int) -> list[int]:
    """Return states in which each variable is in its range: all of them, or ``count``."""
    registers = [(each.qubits.start, length(each.values)) for each in scope.registers]
    if scope.space.size <= count:
        choices = [range(0, total << start, 1 << start) for start, total in registers]
        return sorted(map(sum, product(*choices)))
    generator = random.Random(0)
    last = sum((total - 1) << start for start, total in registers)
    return [0, last, *(scope.space.random_state(generator) for _ in range(count - 2))]
