"""The XOR/AND graph that every kind of problem lowers to."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

# A signal is 2 * node + negated. Node 0 is the constant false, nodes 1..n are the inputs (node
# i + 1 is qubit i), and the gates follow in an order where operands come first. So, as in an
# AIGER file, ``signal >> 1`` is the node, ``signal & 1`` says if it is negated, and ``signal ^ 1``
# is its negation. A cipher has millions of these, so they are written out and not called.
Signal = int
FALSE: Signal = 0
TRUE: Signal = 1


def renumbered(signal: Signal, moved: Mapping[int, Signal] | Sequence[Signal]) -> Signal:
    """Return a signal in a new graph, given the new signal of each old node."""
    return moved[signal >> 1] ^ (signal & 1)


class LogicGate(NamedTuple):
    """An AND or XOR of two or more signals, on distinct nodes and none of them constant."""

    kind: Literal["and", "xor"]
    operands: tuple[Signal, ...]


@dataclass(frozen=True)
class Logic:
    """A Boolean function of ``num_inputs`` bits. Every gate feeds the output."""

    num_inputs: int
    gates: tuple[LogicGate, ...]
    output: Signal

    def gate(self, signal: Signal) -> LogicGate | None:
        """Return the gate behind a signal, or ``None`` for an input or a constant."""
        index = (signal >> 1) - self.num_inputs - 1
        return self.gates[index] if index >= 0 else None
