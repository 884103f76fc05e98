"""Evaluating logic on many inputs at once. A plane is an ``int`` with one bit for each input."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from grover_qiskit.problems.logic.graph import Logic, LogicGate, Signal

MAX_ENUMERATED_QUBITS = 28

# Python stores 30 bits in 4 bytes, so this many bits take 64 MB.
_BUDGET_BITS = 480_000_000
# Longer planes fall out of the processor's cache and are no faster.
_MAX_BLOCK_QUBITS = 18


def input_blocks(num_inputs: int, num_wires: int) -> Iterator[tuple[int, int, list[int]]]:
    """Yield ``(first_state, block_size, planes)`` for blocks that cover every state, in order.

    Bit j of ``planes[i]`` is bit i of ``first_state + j``. Each block has a list of its own.

    Args:
        num_inputs: Bits in a state.
        num_wires: How many planes the caller holds at once; they stay within about 64 MB.

    Example:
        >>> [(first, size, [bin(p) for p in planes]) for first, size, planes in input_blocks(2, 5)]
        [(0, 4, ['0b1010', '0b1100'])]
    """
    affordable = max(1, _BUDGET_BITS // max(1, num_wires)).bit_length() - 1
    block_qubits = min(num_inputs, affordable, _MAX_BLOCK_QUBITS)
    varying: list[int] = []
    for qubit in range(block_qubits):
        half = 1 << qubit
        varying = [plane | plane << half for plane in varying]
        varying.append(((1 << half) - 1) << half)

    block_size = 1 << block_qubits
    ones = (1 << block_size) - 1
    for first_state in range(0, 1 << num_inputs, block_size):
        fixed = [
            ones if first_state >> qubit & 1 else 0 for qubit in range(block_qubits, num_inputs)
        ]
        yield first_state, block_size, varying + fixed


def evaluate(logic: Logic, planes: Sequence[int], block_size: int) -> int:
    """Return the plane of the output, given the plane of each input."""
    return evaluate_signals(logic, planes, block_size, [logic.output])[0]


def evaluate_signals(
    logic: Logic, planes: Sequence[int], block_size: int, signals: Iterable[Signal]
) -> list[int]:
    """Return the planes of some signals, given the plane of each input."""
    ones = (1 << block_size) - 1
    values = [0, *planes]
    evaluate_gates(logic.gates, values, ones)
    return [values[signal >> 1] ^ ones if signal & 1 else values[signal >> 1] for signal in signals]


def evaluate_gates(gates: Iterable[LogicGate], values: list[int], ones: int) -> None:
    """Append each gate's plane to ``values``, which has those of the nodes before it."""
    for kind, operands in gates:
        if kind == "and":
            # Gathering the negated operands saves complementing each of them.
            required, forbidden = ones, 0
            for signal in operands:
                if signal & 1:
                    forbidden |= values[signal >> 1]
                else:
                    required &= values[signal >> 1]
            values.append(required & (forbidden ^ ones) if forbidden else required)
        else:
            parity = 0
            for signal in operands:
                parity ^= values[signal >> 1] ^ ones if signal & 1 else values[signal >> 1]
            values.append(parity)


def transposed(rows: Sequence[int], width: int) -> list[int]:
    """Turn states of ``width`` bits into planes, or planes into states.

    >>> [bin(plane) for plane in transposed([0b01, 0b11, 0b10], 2)]
    ['0b11', '0b110']
    """
    digits = [format(row, f"0{width}b") for row in reversed(rows)]
    return [int("".join(column), 2) for column in zip(*digits, strict=True)][::-1]


def set_bits(plane: int) -> list[int]:
    """Return the positions of a plane's ones, lowest first.

    >>> set_bits(0b100110)
    [1, 2, 5]
    """
    positions: list[int] = np.flatnonzero(unpack(plane, plane.bit_length())).tolist()
    return positions


def is_mostly_ones(table: int, num_qubits: int) -> bool:
    """Whether a plane over all states of so many qubits has more ones than zeros."""
    return 2 * table.bit_count() > 1 << num_qubits


def complement(table: int, num_qubits: int) -> int:
    """Return a plane over all states of so many qubits, with every bit flipped."""
    num_states = 1 << num_qubits
    return table ^ ((1 << num_states) - 1)


def lowest_set_bit(mask: int) -> int:
    """Return the position of the lowest 1. Negating a number keeps that bit and flips those above.

    >>> lowest_set_bit(0b101100), lowest_set_bit(~0b0111)
    (2, 3)
    """
    return (mask & -mask).bit_length() - 1


def unpack(plane: int, size: int) -> NDArray[np.bool_]:
    """Return a plane's bits as an array."""
    packed = np.frombuffer(plane.to_bytes((size + 7) // 8, "little"), np.uint8)
    return np.unpackbits(packed, count=size, bitorder="little").view(np.bool_)
