"""A search for states that are listed outright."""

import numbers
from bisect import bisect_left
from collections.abc import Hashable, Iterable
from typing import Any

from grover_qiskit.errors import InputError, shorten, whole_number
from grover_qiskit.problems.limits import MAX_MARKED_STATES, MAX_QUBITS, check_limit, limited
from grover_qiskit.problems.logic.builder import LogicBuilder
from grover_qiskit.problems.logic.graph import Logic
from grover_qiskit.problems.problem import LogicProblem, members, state_number
from grover_qiskit.records import counted


class MarkedStates(LogicProblem):
    """The problem whose solutions are the given states.

    Args:
        states: Bit strings (qubit 0 rightmost) or integers, or a single one. Repeats count once.
        num_qubits: Width of a state. Integers need this or ``num_states``.
        num_states: Search only the states below this number, which need not be a power of two.

    Raises:
        InputError: If a state does not fit, or nothing tells the size of the search space.

    Example:
        >>> MarkedStates(["110", "101"]).states
        (5, 6)
        >>> MarkedStates(42, num_states=100).num_qubits
        7
    """

    states: tuple[int, ...]
    _num_states: int

    def __init__(
        self,
        states: Iterable[int | str] | int | str,
        *,
        num_qubits: int | None = None,
        num_states: int | None = None,
    ) -> None:
        if isinstance(states, str | numbers.Integral):
            given: list[object] = [states]
        else:
            listed = members("states", states, '["101"]')
            given = list(limited("marked states", listed, MAX_MARKED_STATES))
        num_qubits, num_states = _size(given, num_qubits, num_states)
        distinct = tuple(sorted({state_number(state, num_qubits) for state in given}))
        if distinct and distinct[-1] >= num_states:
            raise InputError(
                f"State {shorten(distinct[-1])} is outside the {shorten(num_states)} states "
                "searched, which start at 0. Mark a smaller state or raise num_states."
            )
        self._freeze(states=distinct, num_qubits=num_qubits, _num_states=num_states)
        self._freeze(description=self._describe())

    @property
    def num_states(self) -> int:
        """Size of the search space."""
        return self._num_states

    def count_solutions(self) -> int:
        """Count the marked states.

        Returns:
            Their number, without repeats.

        Example:
            >>> MarkedStates(["101", "110", "101"]).count_solutions()
            2
        """
        return len(self.states)

    def is_solution(self, state: int | str) -> bool:
        """Check one state.

        Args:
            state: An integer, or a bit string with qubit 0 rightmost.

        Returns:
            Whether it is marked.

        Raises:
            InputError: If the state does not fit the problem's qubits.

        Example:
            >>> MarkedStates("101").is_solution(5)
            True
        """
        number = state_number(state, self.num_qubits)
        index = bisect_left(self.states, number)
        return self.states[index : index + 1] == (number,)

    def to_dict(self) -> dict[str, Any]:
        """Write the problem as JSON values.

        Returns:
            The marked states as bit strings, and the size of the search space.

        Example:
            >>> MarkedStates("101").to_dict()
            {'kind': 'marked', 'states': ['101'], 'num_qubits': 3, 'num_states': 8}
        """
        return {
            "kind": "marked",
            "states": [self.decode(state) for state in self.states],
            "num_qubits": self.num_qubits,
            "num_states": self.num_states,
        }

    def _build_logic(self, *, everywhere: bool = True) -> Logic:
        builder = LogicBuilder(self.num_qubits)
        inputs = list(enumerate(builder.inputs))
        matches = [
            builder.all_of(bit if state >> qubit & 1 else bit ^ 1 for qubit, bit in inputs)
            for state in self.states
        ]
        # At most one state matches, so XOR, which is free, serves as OR.
        return builder.finish(builder.parity(matches))

    def _key(self) -> Hashable:
        return self.states, self.num_qubits, self.num_states

    def _describe(self) -> str:
        characters = len(self.states) * (self.num_qubits + len(", "))
        if 0 < characters <= 50:
            text = "marked " + ", ".join(self.to_dict()["states"])
        else:
            text = f"{counted(len(self.states), 'marked state')} on {self.num_qubits} qubits"
        if self.num_states < 1 << self.num_qubits:
            text += f" among {shorten(self.num_states)} states"
        return text


def _size(states: list[object], num_qubits: int | None, num_states: int | None) -> tuple[int, int]:
    """Work out whichever of ``num_qubits`` and ``num_states`` was left out."""
    if num_states is not None:
        num_states = whole_number("num_states", num_states, minimum=1)
    example = next((state for state in states if isinstance(state, str)), None)
    if num_qubits is not None:
        num_qubits = whole_number("num_qubits", num_qubits, minimum=1)
    elif example is not None:
        num_qubits = len(example)
        state_number(example, num_qubits)
    elif num_states is not None:
        num_qubits = max(1, (num_states - 1).bit_length())
    else:
        raise InputError(
            f"The states {shorten(states)} do not tell the size of the search space. "
            'Give num_qubits or num_states, or write bit strings such as "101".'
        )
    check_limit("qubits", num_qubits, MAX_QUBITS)
    if num_states is not None and num_states > 1 << num_qubits:
        raise InputError(
            f"{num_qubits} qubits hold {shorten(1 << num_qubits)} states, but num_states is "
            f"{shorten(num_states)}. Use {(num_states - 1).bit_length()} qubits."
        )
    return num_qubits, num_states or 1 << num_qubits
