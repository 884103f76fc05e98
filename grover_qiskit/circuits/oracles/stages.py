"""Cutting the ANDs of a graph into stages, after each of which most of its ancillas can be freed.

Every value is an XOR of inputs and ANDs. What a stage must keep is the rank of the values that are
still needed, counted on its own ANDs: 8 for an S-box of 8 output bits, however it is written.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from grover_qiskit.problems.logic.graph import Logic, Signal

_LONGEST_STAGES = (16, 32, 64, 128, 256, 512, 1024)


class Stage(NamedTuple):
    """The nodes of some ANDs, in order. Stages with equally many ``after`` them are independent."""

    nodes: list[int]
    after: int


def stage_partitions(logic: Logic, signals: Sequence[Signal]) -> list[list[Stage]]:
    """Return the stages that keep the fewest values, and those that are chains of carries.

    The second suit adders, whose results can replace an operand.
    """
    first = logic.num_inputs + 1
    nodes: list[int] = []
    # Each node and each AND's operands, as masks of the ANDs whose XOR they hold.
    masks, operands = [0] * first, []
    # An AND that is the output is not computed: its operands are the signals.
    gates = logic.gates if logic.output in signals else logic.gates[:-1]
    for node, gate in enumerate(gates, first):
        mask = 0
        if gate.kind == "and":
            mask = 1 << len(nodes)
            nodes.append(node)
            operands.append([masks[signal >> 1] for signal in gate.operands])
        if gate.kind == "xor":
            for signal in gate.operands:
                mask ^= masks[signal >> 1]
        masks.append(mask)
    by_rank = _cuts_by_rank(operands, [masks[signal >> 1] for signal in signals])
    return [
        _as_late_as_possible(logic, [nodes[start:end] for start, end in pairwise(cuts)])
        for cuts in dict.fromkeys([tuple(by_rank), tuple(_cuts_by_chain(operands))])
    ]


def _cuts_by_chain(operands: list[list[int]]) -> list[int]:
    """Return the cuts between ANDs, except within a run where each reads the one before."""
    links = [
        position > 0 and any(mask >> position - 1 & 1 for mask in masks)
        for position, masks in enumerate(operands)
    ]
    links += [False, False]
    # A single link is chance, as where one round's last AND meets the next one's first.
    return [
        position
        for position in range(len(operands) + 1)
        if not (links[position] and (links[position - 1] or links[position + 1]))
    ]


def _cuts_by_rank(operands: list[list[int]], results: list[int]) -> list[int]:
    """Return the cuts for which the values kept, plus the longest stage, are fewest."""
    count, window = len(operands), _LONGEST_STAGES[-1]
    independent = _independent(operands, results, window)
    # For each limit on a stage's length: the values kept up to each cut, and the last length.
    kept = np.zeros((len(_LONGEST_STAGES), count + 1), dtype=np.int64)
    last = np.zeros_like(kept)
    too_long = np.arange(window) >= np.array(_LONGEST_STAGES)[:, None]
    for end in range(1, count + 1):
        reach = min(end, window)
        packed = np.frombuffer(independent[end - 1].to_bytes(window // 8), np.uint8)
        ranks = np.unpackbits(packed)[window - reach :].cumsum(dtype=np.int64)
        totals = kept[:, end - reach : end][:, ::-1] + ranks + count * too_long[:, :reach]
        kept[:, end], last[:, end] = totals.min(axis=1), totals.argmin(axis=1) + 1
    choices = []
    for total, lengths in zip(kept[:, count].tolist(), last.tolist(), strict=True):
        cuts = [count]
        while cuts[-1]:
            cuts.append(cuts[-1] - lengths[cuts[-1]])
        choices.append((total + max((a - b for a, b in pairwise(cuts)), default=0), cuts[::-1]))
    return min(choices, key=lambda choice: choice[0])[1]


def _independent(operands: list[list[int]], results: list[int], window: int) -> list[int]:
    """Return for each AND a mask of the latest ones, up to it, that later gates need kept.

    These are the pivots of the values that later gates read, in echelon form.
    """
    rows: dict[int, int] = {}
    pivots, masks = 0, []
    waiting = list(results)
    for position in reversed(range(len(operands))):
        for row in waiting:
            while (top := row.bit_length() - 1) in rows:
                row ^= rows[top]
            if row:
                rows[top] = row
                pivots |= 1 << top
        masks.append(pivots >> max(0, position + 1 - window))
        waiting = list(operands[position])
        if position in rows:
            waiting.append(rows.pop(position) ^ 1 << position)
            pivots ^= 1 << position
    return masks[::-1]


def _as_late_as_possible(logic: Logic, stages: list[list[int]]) -> list[Stage]:
    """Put each stage as late as it can be, so that a key schedule runs beside the rounds."""
    first = logic.num_inputs + 1
    # How many stages must still follow a node.
    heights: dict[int, int] = defaultdict(int)

    def spread(nodes: range, own: set[int], height: int) -> None:
        for node in reversed(nodes):
            kind, operands = logic.gates[node - first]
            if kind == "xor" or node in own:
                for signal in operands:
                    needed = heights[node] if kind == "xor" else height
                    heights[signal >> 1] = max(heights[signal >> 1], needed)

    ranked = []
    for position in reversed(range(len(stages))):
        stage = stages[position]
        nodes = range(stages[position - 1][-1] + 1 if position else first, stage[-1] + 1)
        spread(nodes, set(), 0)
        height = 1 + max(heights[node] for node in stage)
        spread(nodes, set(stage), height)
        ranked.append((-height, position))
    return [Stage(stages[position], -rank - 1) for rank, position in sorted(ranked)]
