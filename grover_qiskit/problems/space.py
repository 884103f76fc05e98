"""Which states of the data qubits a search runs over."""

import math
import random
from dataclasses import dataclass
from functools import reduce

from grover_qiskit.problems.expressions.arithmetic import Arithmetic, constant, unsigned
from grover_qiskit.problems.logic.graph import Signal


@dataclass(frozen=True)
class Space:
    """The states that keep some rules. No qubit is under two rules.

    Attributes:
        below: Qubits, lowest bit first, and the number that they must stay below.
        exactly: Qubits, and how many of them must be 1.
    """

    num_qubits: int
    below: tuple[tuple[range, int], ...] = ()
    exactly: tuple[tuple[tuple[int, ...], int], ...] = ()

    @property
    def is_whole(self) -> bool:
        """Whether there are no rules."""
        return not self.below and not self.exactly

    @property
    def free(self) -> list[int]:
        """The qubits under no rule."""
        ruled = {
            qubit for rules in (self.below, self.exactly) for rule in rules for qubit in rule[0]
        }
        return [qubit for qubit in range(self.num_qubits) if qubit not in ruled]

    @property
    def size(self) -> int:
        """How many states there are."""
        choices = math.prod(math.comb(len(qubits), ones) for qubits, ones in self.exactly)
        return choices * math.prod(limit for _, limit in self.below) << len(self.free)

    def __contains__(self, state: int) -> bool:
        return all(
            (state >> qubits.start) % (1 << len(qubits)) < limit for qubits, limit in self.below
        ) and all(sum(state >> q & 1 for q in qubits) == ones for qubits, ones in self.exactly)

    def random_state(self, generator: random.Random) -> int:
        """Return one of the states, each as likely as any other."""
        ones = [qubit for qubit in self.free if generator.getrandbits(1)]
        for group, count in self.exactly:
            ones += generator.sample(group, count)
        numbers = (generator.randrange(limit) << qubits.start for qubits, limit in self.below)
        return sum(numbers) + sum(1 << qubit for qubit in ones)

    def rules(self, builder: Arithmetic) -> list[Signal]:
        """Return signals that all hold where the builder's inputs are in the space."""
        bits = builder.inputs
        signals = [
            builder.less(unsigned([bits[qubit] for qubit in qubits]), constant(limit))
            for qubits, limit in self.below
        ]
        for qubits, ones in self.exactly:
            total = reduce(builder.add, (unsigned([bits[qubit]]) for qubit in qubits))
            signals.append(builder.equal(total, constant(ones)))
        return signals
