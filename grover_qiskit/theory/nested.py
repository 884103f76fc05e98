"""Nested search: each step is an oracle call, then a diffuser on some blocks of the qubits.

See Briański et al., arXiv:2006.05828, and Zhang, Rao, Yu, Lim and Korepin, arXiv:2102.01783.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import permutations, product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from grover_qiskit.errors import InputError, listed, shorten, whole_number

# G is kept for the diffuser on all qubits.
BLOCK_NAMES = "ABCDEF"
MAX_NESTED_STEPS = 10_000
# With several solutions, every amplitude is followed.
MAX_FOLLOWED_QUBITS = 22

Amplitudes = NDArray[np.float64]


@dataclass(frozen=True)
class Nesting:
    """The sizes of blocks A, B, … from qubit 0 up, and the blocks that each step reflects."""

    blocks: tuple[int, ...]
    steps: tuple[str, ...]

    @classmethod
    def read(cls, blocks: object, steps: object, num_qubits: int) -> "Nesting":
        """Check a user's blocks and steps. Text without commas has one letter for each step.

        >>> Nesting.read([2, 2, 3], "a, ab, g", 7).steps, Nesting.read([2, 3], "AAB", 5).steps
        (('A', 'AB', 'G'), ('A', 'A', 'B'))
        """
        sizes = read_blocks(blocks, num_qubits)
        if isinstance(steps, str):
            steps = steps.split(",") if "," in steps else list("".join(steps.split()))
        names = [
            str(step).strip().upper() for step in listed("steps", steps or "G", MAX_NESTED_STEPS)
        ]
        known = BLOCK_NAMES[: len(sizes)]
        for name in names:
            if name != "G" and not (name and set(name) <= set(known)):
                raise InputError(
                    f"A step names blocks among {', '.join(known)}, or G for all, got "
                    f"{shorten(name)}. Write steps like AABAG, or A,AB,G."
                )
        return cls(sizes, tuple("".join(sorted(set(name))) for name in names) if steps else ())

    def qubits(self, step: str) -> tuple[int, ...]:
        """Return the qubits that a step reflects."""
        owners = "".join(name * size for name, size in zip(BLOCK_NAMES, self.blocks, strict=False))
        return tuple(qubit for qubit, owner in enumerate(owners) if step == "G" or owner in step)

    def success(self, solutions: Sequence[int]) -> float:
        """Return the exact chance of measuring one of these states."""
        if len(solutions) == 1:
            amplitudes, marks, weights = every_placing(self.blocks, 1)
        else:
            amplitudes, marks, weights = every_state(self.blocks, solutions)
        for step in self.steps:
            amplitudes = stepped(amplitudes, marks, weights, step)
        return min(1.0, float(np.sum(amplitudes[marks] ** 2)))

    def __str__(self) -> str:
        sizes = ", ".join(
            f"{name} = {size}" for name, size in zip(BLOCK_NAMES, self.blocks, strict=False)
        )
        joint = "" if all(len(step) == 1 for step in self.steps) else ","
        return f"blocks {sizes}; steps {joint.join(self.steps) or 'none'}"


def read_blocks(blocks: object, num_qubits: int) -> tuple[int, ...]:
    """Return the sizes of the blocks, which must cover the qubits."""
    given = listed("blocks", blocks, len(BLOCK_NAMES))
    sizes = tuple(whole_number("A block's size", size, minimum=1) for size in given)
    if sum(sizes) != num_qubits:
        raise InputError(
            f"blocks must add up to the problem's {num_qubits} qubits, got {shorten(list(sizes))}."
        )
    return sizes


class Searches(NamedTuple):
    """Start states and solutions, by search and then by block, and each block's even state."""

    amplitudes: Amplitudes
    marks: NDArray[np.bool_]
    weights: list[Amplitudes]


def every_placing(blocks: Sequence[int], num_solutions: int) -> Searches:
    """Return one search for each way in which the solutions can share the values of blocks.

    The first axis counts those ways. In a block, the values that no solution has act as one.

    >>> [len(every_placing((3, 3), count).marks) for count in (1, 2, 3, 4)]
    [1, 3, 6, 16]
    """
    taken = [min(num_solutions, 1 << size) for size in blocks]
    weights = [
        np.sqrt([*[2.0**-size] * values, 1 - values * 2.0**-size])
        for size, values in zip(blocks, taken, strict=True)
    ]
    patterns = [
        {_renumbered(pattern) for pattern in product(range(values), repeat=num_solutions)}
        for values in taken
    ]
    placings = {
        min(
            tuple(_renumbered([pattern[index] for index in order]) for pattern in placing)
            for order in permutations(range(num_solutions))
        )
        for placing in product(*patterns)
        if len(set(zip(*placing, strict=True))) == num_solutions
    }
    marks = np.zeros((len(placings), *map(len, weights)), dtype=bool)
    for index, placing in enumerate(sorted(placings)):
        marks[index][placing] = True
    return Searches(
        np.broadcast_to(reduce(np.multiply.outer, weights), marks.shape), marks, weights
    )


def _renumbered(values: Sequence[int]) -> tuple[int, ...]:
    """Number the values in the order of their first use."""
    distinct = list(dict.fromkeys(values))
    return tuple(map(distinct.index, values))


def every_state(blocks: Sequence[int], solutions: Sequence[int]) -> Searches:
    """Return one search, with an amplitude for each state."""
    weights = [np.full(1 << size, 2 ** (-size / 2)) for size in blocks]
    marks = np.zeros(1 << sum(blocks), dtype=bool)
    marks[list(solutions)] = True
    shaped = marks.reshape([1 << size for size in blocks], order="F")
    return Searches(reduce(np.multiply.outer, weights)[None], shaped[None], weights)


def stepped(
    amplitudes: Amplitudes, marks: NDArray[np.bool_], weights: list[Amplitudes], step: str
) -> Amplitudes:
    """Apply the oracle and one diffuser. Any axes before the blocks' are separate searches."""
    flipped = projected = np.where(marks, -amplitudes, amplitudes)
    even = np.ones(())
    for block, weight in enumerate(weights):
        if step == "G" or BLOCK_NAMES[block] in step:
            axis = block - len(weights)
            along = weight.reshape(-1, *[1] * (-axis - 1))
            projected, even = (projected * along).sum(axis, keepdims=True), even * along
    return np.asarray(2 * projected * even - flipped)
