"""Checking a traced program against the function that it came from, by calling that function."""

import random
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any

from grover_qiskit.errors import InputError, shorten
from grover_qiskit.problems.expressions.program import Program
from grover_qiskit.problems.expressions.semantics import values_at
from grover_qiskit.problems.functions.integers import Integer, plain
from grover_qiskit.problems.limits import length
from grover_qiskit.problems.variables import Scope

# A function is called on so many states that it takes about this many operations in all.
_SAMPLED_OPERATIONS = 200_000
_FEWEST_SAMPLES = 8
_MOST_SAMPLES = 1_024


@dataclass
class TracedFunction:
    """A function's program, with what it takes to check it.

    Attributes:
        names: The variables, in the order of their qubits.
        call: Calls the function with a value for each name. It is ``None`` once the function
            has changed, and in a copy that was pickled.
        trace_again: Returns the program that the function has now.
        needs_bits: Whether the function uses ``x[0]`` or ``~``, which plain integers lack.
        is_condition: Whether only the truth of its value matters.
    """

    program: Program
    names: list[str]
    call: Callable[[Mapping[str, Any]], Any] | None
    trace_again: Callable[[], Program] | None
    needs_bits: bool
    is_condition: bool

    def check_samples(self, scope: Scope) -> None:
        """Check every state if there are few, or else the extremes and seeded random ones."""
        count = min(max(_SAMPLED_OPERATIONS // len(self.program), _FEWEST_SAMPLES), _MOST_SAMPLES)
        states = sample_states(scope, count)
        for state, value in zip(states, values_at(self.program, scope, states), strict=True):
            self.check(scope, state, value)

    def check(self, scope: Scope, state: int, traced: object) -> None:
        """Raise an error unless the function gives ``traced``, which is ``None`` for no value."""
        if self.call is None:
            return
        values = scope.decode(state)
        try:
            actual = plain(self.call(self._arguments(scope, values)))
            outcome = f"returns {shorten(actual)}"
        except Exception as error:
            actual, outcome = None, f"raises {shorten(error)}"
        if bool(actual) == bool(traced) if self.is_condition else actual == traced:
            return
        if self._has_changed():
            self.call = self.trace_again = None
            return
        shown = ", ".join(f"{name}={shorten(values[name])}" for name in self.names)
        claim = bool(traced) if self.is_condition else "no value" if traced is None else traced
        raise InputError(
            f"For {shown} the function {outcome}, but its trace gives {claim}. It does something "
            "that tracing cannot see, such as testing a variable with 'is' or type, or letting a "
            "NumPy integer overflow. Write it with operators and comparisons on Python's integers."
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
    if Scope(scope.domains).space.size <= count:
        choices = [range(0, total << start, 1 << start) for start, total in registers]
        return sorted(map(sum, product(*choices)))
    generator = random.Random(0)
    states = [0, sum(total - 1 << start for start, total in registers)]
    while len(states) < count:
        states.append(sum(generator.randrange(total) << start for start, total in registers))
    return states
