"""Which blocks and steps are worth their cost. Only sizes and costs are known here, no answer."""

import random
from collections.abc import Callable
from itertools import combinations
from typing import NamedTuple

import numpy as np

from grover_qiskit.theory.nested import BLOCK_NAMES, Nesting, every_placing, every_state, stepped

# Sequences that are kept after each step, times the amplitudes of each.
_BEAM_AMPLITUDES = 8000
_SMALLEST_BLOCK = 2
# The ways to place more solutions than this are too many to try.
MAX_PLACED_SOLUTIONS = 4


class RatedNesting(NamedTuple):
    """A nesting, its ideal success, and its lead over chance once its loss is taken off."""

    signal: float
    ideal: float
    nesting: Nesting


def partitions(num_qubits: int) -> list[tuple[int, ...]]:
    """Return the cuts into two blocks. Three did no better on any size that a chip can run."""
    sizes = range(_SMALLEST_BLOCK, num_qubits // 2 + 1)
    return [(size, num_qubits - size) for size in sizes] or [(num_qubits,)]


def best_steps(
    blocks: tuple[int, ...],
    num_solutions: int,
    step_loss: Callable[[int], float],
    most_steps: int,
    *,
    worst_case: bool = False,
) -> list[RatedNesting]:
    """Return the best steps that a beam search finds for each number of steps up to ``most_steps``.

    Args:
        blocks: Their sizes.
        num_solutions: Several are taken to lie at random, since where they do is the answer.
        step_loss: Of a diffuser on that many qubits, with the oracle call that follows it.
        most_steps: Where the search stops.
        worst_case: Judge steps by the placing of the solutions that suits them least.
    """
    size = 1 << sum(blocks)
    if num_solutions == 1 or worst_case:
        start, marks, weights = every_placing(blocks, num_solutions)
    else:
        start, marks, weights = every_state(blocks, scattered(size, num_solutions))
    letters = BLOCK_NAMES[: len(blocks)]
    # Only neighbouring blocks are reflected together, as they can share a subtree.
    names = [
        letters[a:b] for a, b in combinations(range(len(blocks) + 1), 2) if b - a < len(blocks)
    ]
    names.append("G")
    costs = np.array([step_loss(len(Nesting(blocks, ()).qubits(name))) for name in names])
    states, losses = start[None], np.zeros(1)
    size_of_state = start[0].size
    paths = np.zeros((1, 0), dtype=int)
    found = [RatedNesting(0.0, num_solutions / size, Nesting(blocks, ()))]
    for _ in range(most_steps):
        paths = np.column_stack(
            [np.tile(paths, (len(names), 1)), np.arange(len(names)).repeat(len(states))]
        )
        states = np.concatenate([stepped(states, marks, weights, name) for name in names])
        losses = (costs[:, None] + losses).ravel()
        success = (states**2 * marks).reshape(*states.shape[:2], -1).sum(axis=2).min(axis=1)
        signal = (success - num_solutions / size) * np.exp(-losses)
        order = np.argsort(-signal.round(12), kind="stable")
        steps = tuple(names[index] for index in paths[order[0]])
        ideal = min(1.0, float(success[order[0]]))
        found.append(RatedNesting(float(signal[order[0]]), ideal, Nesting(blocks, steps)))
        kept = order[: max(20, _BEAM_AMPLITUDES // size_of_state)]
        paths, states, losses = paths[kept], states[kept], losses[kept]
    return found


def scattered(num_states: int, num_solutions: int) -> list[int]:
    """Return the random solutions that steps are chosen for, the same each time."""
    return random.Random(0).sample(range(num_states), num_solutions)


def reflection_gates(width: int) -> int:
    """Return about how many two-qubit gates a reflection takes on a tree."""
    return max(2, 6 * width - 12)


def reflection_depth(width: int) -> int:
    """Return about how many layers those gates take."""
    return min(reflection_gates(width), 2 * width + 1)


def tree_loss(
    per_gate: float, per_layer: float, num_qubits: int, rest: float = 0
) -> Callable[[int], float]:
    """Return the loss of a step by its diffuser's width. ``rest`` is what every oracle call adds.

    After a diffuser, the oracle is redone on its qubits, and meets the result of the others.
    """
    return lambda width: (
        rest
        + sum(
            per_gate * reflection_gates(each) + per_layer * reflection_depth(each)
            for each in (width, min(num_qubits, width + 1))
        )
    )
