"""The variables of a function that is being interpreted, and how branches merge them."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from grover_qiskit.problems.functions.failures import CAUGHT, absorb, attempt
from grover_qiskit.problems.functions.merging import UNSET, merged, negation, resolved, truth
from grover_qiskit.problems.functions.recorder import Recorder, Unreachable
from grover_qiskit.problems.functions.symbols import Symbol

Variables = dict[str, Any]

_UNBOUND = object()


class Frame:
    """One call's variables. Other names are found in ``outer``: a frame, or the globals."""

    def __init__(
        self, recorder: Recorder, variables: Variables, outer: "Frame | Mapping[str, Any]"
    ) -> None:
        self.recorder, self.variables, self.outer = recorder, variables, outer

    def load(self, name: str) -> Any:
        """Return a name's value."""
        if name in self.variables:
            value = resolved(self.variables[name])
            if value is _UNBOUND:
                raise UnboundLocalError(f"{name} has no value here")
            return value
        if isinstance(self.outer, Frame):
            return self.outer.load(name)
        if name not in self.outer:
            raise NameError(f"name {name!r} is not defined")
        return self.outer[name]

    def branch(
        self, condition: Any, if_true: Callable[[], Any], if_false: Callable[[], Any]
    ) -> Any:
        """Run both sides of a branch, and merge their variables and their values."""
        condition = truth(condition)
        if isinstance(condition, bool):
            return if_true() if condition else if_false()
        before = self.variables

        def side(action: Callable[[], Any]) -> tuple[Any, Variables]:
            self.variables = dict(before)
            return action(), self.variables

        first = attempt(self.recorder, condition, lambda: side(if_true))
        second = attempt(self.recorder, negation(condition), lambda: side(if_false))
        if first is UNSET and second is UNSET:
            raise Unreachable
        if first is UNSET or second is UNSET:
            value, self.variables = second if first is UNSET else first
            return value
        self.variables = _merged(condition, first[1], second[1])
        return merged(condition, first[0], second[0])

    @contextmanager
    def narrowing(self) -> Iterator[Callable[[Any], bool]]:
        """Yield a function that goes on only in the states that meet a condition.

        It returns whether any may. The other states keep their variables, and join at the end.
        """
        waiting: list[tuple[Symbol, Variables]] = []

        def narrow(condition: Any) -> bool:
            condition = truth(condition)
            if isinstance(condition, Symbol):
                waiting.append((condition, dict(self.variables)))
                self.recorder.assume(condition.step)
            return condition is not False

        with self.recorder.assuming():
            try:
                yield narrow
            except CAUGHT as error:
                if not waiting:
                    raise
                absorb(self.recorder, error)
                self.variables = waiting.pop()[1]
        for condition, variables in reversed(waiting):
            self.variables = _merged(condition, self.variables, variables)


def _merged(condition: Symbol, if_true: Variables, if_false: Variables) -> Variables:
    return {
        name: merged(condition, if_true.get(name, _UNBOUND), if_false.get(name, _UNBOUND))
        for name in if_true | if_false
    }
