"""What every problem offers, and the base of those that are a logic graph."""

import json
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable
from dataclasses import FrozenInstanceError
from functools import cached_property
from typing import Any, Protocol, runtime_checkable

from grover_qiskit.errors import InputError, TooLargeError, shorten, whole_number
from grover_qiskit.files import FilePath, write_file
from grover_qiskit.problems.logic.counting import count_solutions
from grover_qiskit.problems.logic.graph import Logic
from grover_qiskit.problems.logic.planes import evaluate
from grover_qiskit.problems.space import Space

# Of the files that ``save`` writes.
FORMAT = 1

# A bit string, or a value for each variable or vertex. A vertex's name may be a tuple.
Decoded = str | dict[Any, int]


@runtime_checkable
class Problem(Protocol):
    """A search space and its solutions. Every kind of problem has these members.

    A state is an integer, or a bit string with qubit 0 rightmost. Make a problem with
    ``MarkedStates``, ``Formula``, ``CNF``, ``Coloring`` or ``CircuitOracle``.

    Example:
        >>> from grover_qiskit import MarkedStates
        >>> isinstance(MarkedStates("101"), Problem)
        True
    """

    @property
    def num_qubits(self) -> int:
        """How many data qubits hold a state."""

    @property
    def num_states(self) -> int:
        """Size of the search space, which may leave out some states of the qubits."""

    @property
    def description(self) -> str:
        """A few words for titles and lists."""

    @property
    def notes(self) -> tuple[str, ...]:
        """What was assumed about the problem, as sentences."""

    def count_solutions(self) -> int:
        """Count the solutions classically.

        Returns:
            The exact number.

        Raises:
            TooLargeError: If the problem is too large to count.

        Example:
            >>> from grover_qiskit import CNF
            >>> CNF([[1, 2]]).count_solutions()
            3
        """

    def is_solution(self, state: int | str) -> bool:
        """Check one state classically.

        Args:
            state: An integer, or a bit string with qubit 0 rightmost.

        Returns:
            Whether it is a solution.

        Raises:
            InputError: If the state does not fit the problem's qubits.

        Example:
            >>> from grover_qiskit import CNF
            >>> CNF([[1], [-2]]).is_solution("01")
            True
        """

    def decode(self, state: int | str) -> Decoded:
        """Translate a state into the problem's own terms.

        Args:
            state: An integer, or a bit string with qubit 0 rightmost.

        Returns:
            The value of each variable or vertex. A problem that has neither gives the bit string.

        Raises:
            InputError: If the state does not fit the problem's qubits.

        Example:
            >>> from grover_qiskit import CNF
            >>> CNF([[1, -2]]).decode("01")
            {'x1': 1, 'x2': 0}
        """

    def describe(self, state: int | str) -> str:
        """Show a state in the problem's own terms.

        Args:
            state: An integer, or a bit string with qubit 0 rightmost.

        Returns:
            One line of text, in which any control character is spelled out.

        Raises:
            InputError: If the state does not fit the problem's qubits.

        Example:
            >>> from grover_qiskit import CNF
            >>> CNF([[1, -2]]).describe("01")
            'x1=1 x2=0'
        """

    def to_dict(self) -> dict[str, Any]:
        """Write the problem as JSON values.

        Returns:
            All that defines the problem, with its type under ``kind``.

        Example:
            >>> from grover_qiskit import CNF
            >>> CNF([[1, -2]]).to_dict()["kind"]
            'cnf'
        """


class Frozen(ABC):
    """An immutable value, for classes whose constructors normalise their arguments."""

    @abstractmethod
    def _key(self) -> Hashable:
        """Return what equality and hashing compare."""

    def _freeze(self, **attributes: object) -> None:
        self.__dict__.update(attributes)

    def __setattr__(self, name: str, value: object) -> None:
        raise FrozenInstanceError(f"cannot assign to {name!r}: {type(self).__name__} is frozen")

    def __delattr__(self, name: str) -> None:
        raise FrozenInstanceError(f"cannot delete {name!r}: {type(self).__name__} is frozen")

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Frozen) or type(other) is not type(self):
            return NotImplemented
        return self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())


class FrozenProblem(Frozen):
    """The base of every ``Problem`` here. ``notes`` has the assumptions worth telling a user."""

    num_qubits: int
    description: str
    notes: tuple[str, ...] = ()

    @cached_property
    def _space(self) -> Space:
        return Space(self.num_qubits)

    @property
    def num_states(self) -> int:
        """Size of the search space."""
        return self._space.size

    def decode(self, state: int | str) -> Decoded:
        """Write a state as a bit string.

        Args:
            state: An integer, or a bit string with qubit 0 rightmost.

        Returns:
            One bit for each data qubit, with qubit 0 rightmost.

        Raises:
            InputError: If the state does not fit the problem's qubits.

        Example:
            >>> from grover_qiskit import MarkedStates
            >>> MarkedStates("101").decode(3)
            '011'
        """
        return format(state_number(state, self.num_qubits), f"0{self.num_qubits}b")

    def describe(self, state: int | str) -> str:
        """Show a state in the problem's own terms.

        Args:
            state: An integer, or a bit string with qubit 0 rightmost.

        Returns:
            One line of text, in which any control character is spelled out.

        Raises:
            InputError: If the state does not fit the problem's qubits.

        Example:
            >>> from grover_qiskit import CNF
            >>> CNF([[1, -2]]).describe("01")
            'x1=1 x2=0'
        """
        answer = self.decode(state)
        if isinstance(answer, str):
            return answer
        return " ".join(f"{_printed(name)}={value}" for name, value in answer.items())

    def save(self, path: FilePath) -> None:
        """Write the problem as JSON, which ``read_problem`` opens.

        Args:
            path: The file, which is replaced if it exists.

        Raises:
            InputError: If the file cannot be written.

        Example:
            >>> import pathlib, tempfile
            >>> from grover_qiskit import CNF
            >>> with tempfile.TemporaryDirectory() as folder:
            ...     CNF([[1, -2]]).save(pathlib.Path(folder, "problem.json"))
            ...     [path.name for path in pathlib.Path(folder).iterdir()]
            ['problem.json']
        """
        stored = {"format": FORMAT, "problem": self.to_dict()}
        write_file(path, json.dumps(stored, separators=(",", ":")) + "\n")

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """Return JSON values that define the problem, with its type under ``kind``."""

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.description}>"


class LogicProblem(FrozenProblem):
    """A ``Problem`` whose solutions are the inputs that make ``logic`` true."""

    @cached_property
    def logic(self) -> Logic:
        """The XOR/AND graph that oracles are built from."""
        return self._build_logic()

    def count_solutions(self) -> int:
        """Count the solutions classically. The count is kept for later calls.

        Returns:
            The exact number.

        Raises:
            TooLargeError: If the problem is too large to count.

        Example:
            >>> from grover_qiskit import CNF
            >>> CNF([[1, 2]]).count_solutions()
            3
        """
        if isinstance(self._count_or_refusal, str):
            raise TooLargeError(self._count_or_refusal)
        return self._count_or_refusal

    def is_solution(self, state: int | str) -> bool:
        """Check one state classically.

        Args:
            state: An integer, or a bit string with qubit 0 rightmost.

        Returns:
            Whether it is a solution.

        Raises:
            InputError: If the state does not fit the problem's qubits.

        Example:
            >>> from grover_qiskit import CNF
            >>> CNF([[1], [-2]]).is_solution("01")
            True
        """
        number = state_number(state, self.num_qubits)
        bits = [number >> qubit & 1 for qubit in range(self.num_qubits)]
        return bool(evaluate(self.logic, bits, 1))

    @abstractmethod
    def _build_logic(self, *, everywhere: bool = True) -> Logic: ...

    @cached_property
    def _count_or_refusal(self) -> int | str:
        # A refusal can take the solver's whole time limit, so it is remembered like a count.
        try:
            return count_solutions(self.logic)
        except TooLargeError as error:
            return str(error)


def _printed(name: object) -> str:
    """Quote a name that would not read as one word."""
    text = str(name)
    is_word = text.isprintable() and (" " not in text or not isinstance(name, str))
    return text if is_word else repr(text)


def space_of(problem: Problem | FrozenProblem) -> Space:
    """Return the states that a problem's search runs over."""
    assert isinstance(problem, FrozenProblem)
    space = problem._space  # noqa: SLF001 (same module)
    if space.size == problem.num_states:
        return space
    return Space(problem.num_qubits, ((range(problem.num_qubits), problem.num_states),))


def logic_of(problem: LogicProblem, *, everywhere: bool) -> Logic:
    """Return a problem's logic. Unless ``everywhere``, it may be wrong outside the space."""
    if everywhere or space_of(problem).is_whole:
        return problem.logic
    return problem._build_logic(everywhere=False)  # noqa: SLF001 (same module)


def state_number(state: object, num_qubits: int) -> int:
    """Return a state, given as an integer or a bit string, as an integer.

    >>> state_number("011", 3)
    3
    """
    if isinstance(state, str):
        if not state or state.strip("01"):
            raise InputError(f"A bit string holds only 0 and 1, such as 101, got {shorten(state)}.")
        if len(state) != num_qubits:
            raise InputError(
                f"State {shorten(state)} has {len(state)} bits, but the problem has {num_qubits} "
                f"qubits. Write every state with {num_qubits} bits."
            )
        return int(state, 2)
    number = whole_number("A state that is no bit string", state)
    if number.bit_length() > num_qubits:
        raise InputError(
            f"State {shorten(number)} needs {number.bit_length()} qubits, but the problem has "
            f"{num_qubits}. Use a state below {shorten(1 << num_qubits)}, or more qubits."
        )
    return number


def members(name: str, collection: object, example: str) -> Iterable[Any]:
    """Return an argument that should be a list of things, or say what it should be."""
    if isinstance(collection, Iterable) and not isinstance(collection, str | bytes | dict):
        return collection
    raise InputError(f"{name} must be a list such as {example}, got {shorten(collection)}.")
