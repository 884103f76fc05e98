"""Nested search: each step is an oracle call, then a diffuser on some blocks of the qubits.

See Briański et al., arXiv:2006.05828, and Zhang, Rao, Yu, Lim and Korepin, arXiv:2102.01783.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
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
            amplitudes, marks, weights = lone_solution(self.blocks)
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


class Space(NamedTuple):
    """The start state with an axis for each block, the solutions, and each block's even state."""

    amplitudes: Amplitudes
    marks: NDArray[np.bool_]
    weights: list[Amplitudes]


def lone_solution(blocks: Sequence[int]) -> Space:
    """With one solution a block has two states that matter: the right one, and all the others."""
    weights = [np.sqrt([2.0**-size, 1 - 2.0**-size]) for size in blocks]
    marks = np.zeros((2,) * len(blocks), dtype=bool)
    marks.flat[0] = True
    return Space(reduce(np.multiply.outer, weights), marks, weights)


def every_state(blocks: Sequence[int], solutions: Sequence[int]) -> Space:
    """Return the space with an amplitude for each state."""
    weights = [np.full(1 << size, 2 ** (-size / 2)) for size in blocks]
    marks = np.zeros(1 << sum(blocks), dtype=bool)
    marks[list(solutions)] = True
    shaped = marks.reshape([1 << size for size in blocks], order="F")
    return Space(reduce(np.multiply.outer, weights), shaped, weights)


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
