"""Oracles that add up a sum as the angle of a qubit, with no carries.

Ancilla k is rotated by π/2^k for each unit of the sum. If the sum's lower bits are 0, or have been
taken off, it ends as bit k. A term is a parity of wires. An X on the ancilla reverses the rotations
that follow, so one CX leads from a parity to the next where the two differ by one wire.

Angles here are in units of π.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise

from grover_qiskit.circuits.oracles.forms import ComputedOracle, Rotation
from grover_qiskit.circuits.oracles.wires import Wires
from grover_qiskit.ir.operations import Toggle
from grover_qiskit.problems.expressions.sums import SumTest
from grover_qiskit.problems.logic.graph import FALSE, TRUE, Logic, Signal
from grover_qiskit.problems.logic.planes import set_bits

# Products of more factors are computed onto a wire, since their parities double with each.
_MAX_FACTORS = 12
# Parities over all ancillas. A chip could not run that many.
_MAX_PARITIES = 12_000
# Ordering by nearest neighbour takes quadratic time.
_MAX_ORDERED = 100

# For each parity, which is a bit mask of wires: the angle where it is 0. At 1 it is the opposite.
_Angles = dict[int, Fraction]


class _TooLong(Exception):
    """The sums have too many terms."""


def fourier_oracle(
    graph: Logic, tests: Mapping[Signal, SumTest], *, expands: bool
) -> ComputedOracle | None:
    """Return the oracle, or ``None`` if no condition that a solution must meet is a sum's.

    With ``expands``, a product is written as parities of its factors and needs no ancilla.
    """
    is_negated = (graph.output ^ 1) in tests
    sums, others = _conditions(graph, tests, graph.output ^ is_negated)
    if not sums:
        return None
    terms = {signal for test, _ in sums for signal in test.terms}
    factors = {s: _factors(graph, s) if expands else (s,) for s in terms} | {TRUE: ()}
    atoms = sorted({factor & ~1 for each in factors.values() for factor in each})
    wires = Wires(graph, [*atoms, *others], graph.num_inputs)
    # A factor is (1 − sign × (−1)^parity) / 2.
    products = {signal: [wires.parity(f) for f in each] for signal, each in factors.items()}
    first = graph.num_inputs + wires.num_ancillas
    rotations: list[_Angles] = []
    cube: list[tuple[int, int]] = []
    try:
        for test, wanted in sums:
            start = first + len(rotations)
            for place in range(test.width):
                parts = [(weight, products[signal]) for signal, weight in test.terms.items()]
                if not test.is_equality:
                    parts += [(-(1 << low), [(1 << start + low, 0)]) for low in range(place)]
                rotations.append(_parity_angles(parts, place))
                if sum(map(len, rotations)) > _MAX_PARITIES:
                    raise _TooLong
            own = range(start, start + test.width)
            cube += [(wire, 0) for wire in own] if test.is_equality else [(own[-1], wanted)]
    except _TooLong:
        return None
    compute = [*wires.toggles, *_gray_code_gates(rotations, first, wires)]
    done = len(wires.toggles)
    literals = wires.literals(others)
    compute += wires.toggles[done:]
    cubes = () if literals is None else (tuple(sorted([*literals, *cube])),)
    return ComputedOracle(cubes, tuple(compute), is_negated, wires.num_ancillas + len(rotations))


def _conditions(
    graph: Logic, tests: Mapping[Signal, SumTest], output: Signal
) -> tuple[list[tuple[SumTest, int]], list[Signal]]:
    """Split the output's ANDs into sums, each with the outcome that it needs, and the rest."""
    sums, others, seen, waiting = [], [], {TRUE, FALSE}, [output]
    while waiting:
        if (signal := waiting.pop()) in seen:
            continue
        seen.add(signal)
        gate = graph.gate(signal)
        if signal in tests:
            sums.append((tests[signal], 1))
        elif (signal ^ 1) in tests and not tests[signal ^ 1].is_equality:
            sums.append((tests[signal ^ 1], 0))
        elif gate and gate.kind == "and" and not signal & 1:
            waiting += gate.operands
        else:
            others.append(signal)
    return sums, others


def _factors(graph: Logic, signal: Signal) -> tuple[Signal, ...]:
    factors: set[Signal] = set()
    seen, waiting = set(), [signal]
    while waiting and len(factors) <= _MAX_FACTORS:
        gate = graph.gate(each := waiting.pop())
        if not gate or gate.kind != "and" or each & 1:
            factors.add(each)
        elif each not in seen:
            seen.add(each)
            waiting += gate.operands
    return tuple(sorted(factors)) if len(factors) <= _MAX_FACTORS else (signal,)


def _parity_angles(parts: Sequence[tuple[int, Sequence[tuple[int, int]]]], place: int) -> _Angles:
    """Return the angles that add up to Σ weight × product / 2^place, modulo 2."""
    scale = max(len(product) for _, product in parts)
    totals: dict[int, int] = defaultdict(int)
    for weight, product in parts:
        if weight % (2 << place):
            shares = [(0, weight << scale - len(product))]
            for mask, negated in product:
                shares += [(m ^ mask, share if negated else -share) for m, share in shares]
            for mask, share in shares:
                totals[mask] += share
            if len(totals) > _MAX_PARITIES:
                raise _TooLong
    angles = {mask: Fraction(total, 1 << place + scale) % 2 for mask, total in totals.items()}
    # A rotation by π is the same in either direction.
    constant = angles.pop(0, Fraction()) + sum(angle == 1 for angle in angles.values())
    angles = {mask: angle for mask, angle in angles.items() if angle % 1}
    if constant % 2 == 1 and angles:
        angles[min(angles)] += 1
    elif constant % 2:
        angles[0] = constant
    return angles


def _gray_code_gates(rotations: list[_Angles], first: int, wires: Wires) -> list[Toggle | Rotation]:
    """Return the gates that rotate each ancilla, from ``first`` on, through its parities."""
    steps: list[Toggle | Rotation] = []
    paths = [
        [(mask, angles[mask]) for mask in _ordered(sorted(angles, key=_gray_rank))]
        for angles in rotations
    ]
    for index in range(len(paths)):
        ancilla = first + index
        while change := _best_change(paths[index:], ancilla):
            steps.append(wires.mix(*change))
            paths = [[(_after_cx(mask, *change), angle) for mask, angle in path] for path in paths]
        angles = dict(paths[index])
        order = _ordered(list(angles))
        # X leaves |+⟩ and |−⟩ alone, so the path may start and end at any parity.
        pending = Fraction(1, 2)
        for previous, mask in pairwise([*order[:1], *order]):
            if previous != mask:
                steps += _rotation(ancilla, pending)
                steps += [Toggle(((wire, 1),), ancilla) for wire in set_bits(previous ^ mask)]
                pending = Fraction()
            pending += angles[mask]
        steps += _rotation(ancilla, pending - Fraction(1, 2))
    return steps


def _after_cx(mask: int, control: int, target: int) -> int:
    """Return the wires that have a parity once the target holds its XOR with the control."""
    return mask ^ (1 << control) if mask >> target & 1 else mask


def _rotation(wire: int, angle: Fraction) -> list[Rotation]:
    return [Rotation(wire, math.pi * float(angle % 2))] if angle % 2 else []


def _ordered(masks: list[int]) -> list[int]:
    """Return the masks as they are, or each followed by the nearest if that is shorter."""
    if not 2 < len(masks) <= _MAX_ORDERED:
        return masks
    orders = [masks]
    for start in (masks[0], masks[-1]):
        order, left = [start], [mask for mask in masks if mask != start]
        while left:
            order.append(min(left, key=lambda mask: (mask ^ order[-1]).bit_count()))
            left.remove(order[-1])
        orders.append(order)
    best = min(orders, key=lambda order: sum((a ^ b).bit_count() for a, b in pairwise(order)))
    # Ancillas that take the same path can follow each other along a line of sites.
    return max(
        best, best[::-1], key=lambda order: sum(i * masks.index(m) for i, m in enumerate(order))
    )


def _best_change(
    paths: Sequence[Sequence[tuple[int, Fraction]]], limit: int
) -> tuple[int, int] | None:
    """Return the CX between wires below ``limit`` that shortens the paths most, if one does."""
    differences = Counter(a ^ b for path in paths for (a, _), (b, _) in pairwise(path))
    alone: Counter[int] = Counter()
    together: Counter[tuple[int, int]] = Counter()
    for difference, count in differences.items():
        members = [wire for wire in _members(difference) if wire < limit]
        for target in members:
            alone[target] += count
            for control in members:
                together[control, target] += 0 if control == target else count
    gains = {pair: 2 * count - alone[pair[1]] - 1 for pair, count in together.items()}
    best = max(gains, key=gains.__getitem__, default=None)
    return best if best and gains[best] > 0 else None


_members = lru_cache(maxsize=4096)(set_bits)


def _gray_rank(mask: int) -> int:
    rank = 0
    while mask:
        rank, mask = rank ^ mask, mask >> 1
    return rank
