"""Building a logic graph, with equal gates shared and constants folded."""

from collections import Counter
from collections.abc import Iterable

from grover_qiskit.problems.limits import MAX_LOGIC_OPERANDS, check_count
from grover_qiskit.problems.logic.graph import FALSE, TRUE, Logic, LogicGate, Signal, renumbered


class LogicBuilder:
    """Collects gates. Negate a signal with ``signal ^ 1``.

    >>> builder = LogicBuilder(3)
    >>> a, b, c = builder.inputs
    >>> builder.finish(builder.all_of([builder.all_of([a, b]), c ^ 1])).gates
    (LogicGate(kind='and', operands=(2, 4, 7)),)
    """

    def __init__(self, num_inputs: int) -> None:
        self.inputs: tuple[Signal, ...] = tuple(range(2, 2 * num_inputs + 2, 2))
        self._gates: dict[LogicGate, Signal] = {}
        self._operands_seen = 0

    def all_of(self, signals: Iterable[Signal]) -> Signal:
        """Return the AND of any number of signals."""
        operands = set(self._admit(signals)) - {TRUE}
        if FALSE in operands or len({signal >> 1 for signal in operands}) < len(operands):
            return FALSE
        if len(operands) < 2:
            return operands.pop() if operands else TRUE
        return self._share(LogicGate("and", tuple(sorted(operands))))

    def any_of(self, signals: Iterable[Signal]) -> Signal:
        """Return the OR of any number of signals, which is a negated AND."""
        return self.all_of([signal ^ 1 for signal in signals]) ^ 1

    def parity(self, signals: Iterable[Signal]) -> Signal:
        """Return the XOR of any number of signals. The gate's operands are never negated."""
        operands: set[Signal] = set()
        negated = 0
        for signal in self._admit(signals):
            negated ^= signal & 1
            operands ^= {signal & ~1}
        operands.discard(FALSE)
        if len(operands) < 2:
            return (operands.pop() if operands else FALSE) ^ negated
        return self._share(LogicGate("xor", tuple(sorted(operands)))) ^ negated

    def majority(self, a: Signal, b: Signal, c: Signal) -> Signal:
        """Return the value that at least two of three signals have, with one AND at most."""
        a, b, c = sorted((a, b, c))
        if a >> 1 == b >> 1:
            return a if a == b else c
        if b >> 1 == c >> 1:
            return b if b == c else a
        if a in (FALSE, TRUE):
            return self.any_of([b, c]) if a == TRUE else self.all_of([b, c])
        return self.parity([c, self.all_of([self.parity([a, c]), self.parity([b, c])])])

    def choose(self, condition: Signal, if_true: Signal, if_false: Signal) -> Signal:
        """Return one of two signals, with one AND at most."""
        if condition in (FALSE, TRUE):
            return if_true if condition == TRUE else if_false
        if if_true == FALSE:
            return self.all_of([condition ^ 1, if_false])
        return self.parity([if_false, self.all_of([condition, self.parity([if_true, if_false])])])

    def branch(self, condition: Signal, if_true: Signal, if_false: Signal) -> Signal:
        """Choose between conditions, by an AND or an OR if possible, so that chains merge."""
        if if_true in (TRUE, condition):
            return self.any_of([condition, if_false])
        if if_true in (FALSE, condition ^ 1):
            return self.all_of([condition ^ 1, if_false])
        if if_false in (FALSE, condition):
            return self.all_of([condition, if_true])
        if if_false in (TRUE, condition ^ 1):
            return self.any_of([condition ^ 1, if_true])
        return self.choose(condition, if_true, if_false)

    def finish(self, output: Signal) -> Logic:
        """Return the graph of ``output``, with chains of one kind of gate merged into one gate."""
        return _prune(_merge_chains(_prune(self.graph(output))))

    def graph(self, output: Signal) -> Logic:
        """Return every gate so far, as it was built."""
        return Logic(len(self.inputs), tuple(self._gates), output)

    def _admit(self, signals: Iterable[Signal]) -> list[Signal]:
        # Requests are counted, not gates, so that work which folds away is bounded too.
        admitted = list(signals)
        self._operands_seen += len(admitted)
        check_count("logic gate inputs", self._operands_seen, MAX_LOGIC_OPERANDS)
        return admitted

    def _share(self, gate: LogicGate) -> Signal:
        return self._gates.setdefault(gate, 2 * (1 + len(self.inputs) + len(self._gates)))


def _prune(logic: Logic) -> Logic:
    """Drop the gates that do not feed the output."""
    first_gate = logic.num_inputs + 1
    live = {logic.output >> 1}
    for index in reversed(range(len(logic.gates))):
        if first_gate + index in live:
            live.update(signal >> 1 for signal in logic.gates[index].operands)

    moved = {node: 2 * node for node in range(first_gate)}
    gates: list[LogicGate] = []
    for node, gate in enumerate(logic.gates, first_gate):
        if node in live:
            moved[node] = 2 * (first_gate + len(gates))
            operands = tuple(renumbered(signal, moved) for signal in gate.operands)
            gates.append(LogicGate(gate.kind, operands))
    return Logic(logic.num_inputs, tuple(gates), renumbered(logic.output, moved))


def _merge_chains(logic: Logic) -> Logic:
    """Absorb each gate whose only reader is of its own kind.

    Merging while building would copy the operands of ``a & b & c & ...`` at every step, in
    quadratic time, and could not know which gates are shared later.
    """
    first_gate = logic.num_inputs + 1
    readers = Counter(signal >> 1 for gate in logic.gates for signal in gate.operands)
    absorbed = {
        signal: inner
        for gate in logic.gates
        for signal in gate.operands
        if not signal & 1
        and readers[signal >> 1] == 1
        and (inner := logic.gate(signal))
        and inner.kind == gate.kind
    }

    builder = LogicBuilder(logic.num_inputs)
    moved = {node: 2 * node for node in range(first_gate)}
    for node, gate in enumerate(logic.gates, first_gate):
        if 2 * node in absorbed:
            continue
        operands, pending = [], list(gate.operands)
        while pending:
            signal = pending.pop()
            if signal in absorbed:
                pending.extend(absorbed[signal].operands)
            else:
                operands.append(renumbered(signal, moved))
        moved[node] = builder.all_of(operands) if gate.kind == "and" else builder.parity(operands)
    return builder.graph(renumbered(logic.output, moved))
