"""Telling when a problem compares a cipher's output with too few known bits."""

import random
from itertools import pairwise

from grover_qiskit.problems.formula import Formula
from grover_qiskit.problems.logic.planes import evaluate_signals

_SAMPLES = 512
# Fewer bits, or fewer ANDs for each, are a small puzzle and no cipher.
_FEWEST_BITS = 4
_FEWEST_ANDS_PER_BIT = 2


def compared_bits(problem: object) -> int | None:
    """Return how many bits must match, if each is like a fair coin that is costly to work out.

    That is what comparing the output of a cipher or a hash with a known value looks like. A wrong
    key then passes with a chance of 2^-bits.
    """
    if not isinstance(problem, Formula):
        return None
    logic = problem.logic
    output = logic.gate(logic.output)
    if output is None or output.kind != "and" or logic.output & 1:
        return None
    bits = len(output.operands)
    ands = sum(gate.kind == "and" for gate in logic.gates) - 1
    if bits < _FEWEST_BITS or ands < _FEWEST_ANDS_PER_BIT * bits:
        return None
    generator = random.Random(0)
    inputs = [generator.getrandbits(_SAMPLES) for _ in range(logic.num_inputs)]
    planes = evaluate_signals(logic, inputs, _SAMPLES, output.operands)
    # Neighbours that agree too often would pass together, and count as one bit.
    pairs = [a ^ b for a, b in pairwise(planes)]
    are_fair = all(abs(plane.bit_count() / _SAMPLES - 0.5) < 0.15 for plane in planes + pairs)
    return bits if are_fair else None
