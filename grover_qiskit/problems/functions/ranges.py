"""What the variables' ranges show about the steps of a trace that is under way."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

from grover_qiskit.problems.expressions.arithmetic import Arithmetic
from grover_qiskit.problems.expressions.decimals import Number
from grover_qiskit.problems.expressions.program import ProgramStep
from grover_qiskit.problems.expressions.semantics import Evaluator, as_number, sampled
from grover_qiskit.problems.expressions.values import Value
from grover_qiskit.problems.logic.graph import FALSE, TRUE, Signal
from grover_qiskit.problems.logic.planes import complement, evaluate_gates, input_blocks
from grover_qiskit.problems.variables import Scope

# A step, and whether it is true.
Literal = tuple[int, bool]

# Each gate keeps a bit for every state, and these take 250 MB.
_MAX_TRIED_BITS = 2 * 10**9
_MAX_TRIED_QUBITS = 18


class Ranges:
    """Builds the logic of a step when something about it is asked."""

    def __init__(self, steps: Sequence[ProgramStep], scope: Scope) -> None:
        self._builder = Arithmetic(scope.space.num_qubits)
        self._space = Scope(scope.domains).space
        self.evaluator = Evaluator(self._builder, steps, scope, self._builder.inputs)
        self._signals: dict[int, Signal] = {}

    def number(self, step: int) -> Value:
        """Return the value of a step that must be a number."""
        return as_number(self.evaluator.value(step), "A value")

    def bounds(self, step: int) -> tuple[Fraction, Fraction]:
        """Return the least and the greatest value that a step can have."""
        value = self.number(step)
        return Fraction(value.word.low, value.scale), Fraction(value.word.high, value.scale)

    def values_at(self, step: int, states: Sequence[int]) -> list[Number | None]:
        """Return a step's value in each state, or ``None`` where it has none."""
        return sampled(self._builder, self.number(step), states)

    def truth(self, step: int) -> bool | None:
        """Return whether a step is true, or ``None`` if that depends on the variables."""
        signal = self._signal(step)
        return None if signal > TRUE else signal == TRUE

    def rules_out(self, literals: Sequence[Literal]) -> bool:
        """Whether the ranges show that one of the literals never holds."""
        return any(self._signal(step) ^ (not holds) == FALSE for step, holds in literals)

    def is_never_met(self, literals: Sequence[Literal]) -> bool:
        """Whether trying every state shows that the literals never hold together.

        With too many states to try, the answer is no.
        """
        num_qubits = len(self._builder.inputs)
        if num_qubits > _MAX_TRIED_QUBITS:
            return False
        signals = [self._signal(step) ^ (not holds) for step, holds in literals]
        signals += self._space.rules(self._builder)
        gates = self._builder.graph(TRUE).gates
        if len(gates) << num_qubits > _MAX_TRIED_BITS:
            return False
        planes, ones = self._planes, complement(0, num_qubits)
        evaluate_gates(gates[len(planes) - num_qubits - 1 :], planes, ones)
        met = ones
        for signal in signals:
            met &= planes[signal >> 1] ^ (ones if signal & 1 else 0)
        return not met

    def _signal(self, step: int) -> Signal:
        if step not in self._signals:
            self._signals[step] = self.number(step).nonzero
        return self._signals[step]

    @cached_property
    def _planes(self) -> list[int]:
        [(_, _, inputs)] = input_blocks(len(self._builder.inputs), 1)
        return [0, *inputs]
