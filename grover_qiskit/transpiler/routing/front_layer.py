"""Which toggles of a list may run next."""

from collections import defaultdict, deque
from collections.abc import Sequence
from itertools import islice

from grover_qiskit.ir.operations import Toggle, qubits_of


class FrontLayer:
    """Two toggles commute unless one writes a qubit that the other reads."""

    def __init__(self, toggles: Sequence[Toggle]) -> None:
        self._toggles = toggles
        # For each qubit, alternating runs of readers and writers.
        self._runs: dict[int, deque[set[int]]] = defaultdict(deque)
        self._blocked_on = [0] * len(toggles)
        writing: dict[int, bool] = {}
        for position, toggle in enumerate(toggles):
            for qubit in qubits_of(toggle):
                runs = self._runs[qubit]
                if writing.get(qubit) != (qubit == toggle.target):
                    writing[qubit] = qubit == toggle.target
                    runs.append(set())
                runs[-1].add(position)
                self._blocked_on[position] += len(runs) > 1
        self._ready = dict.fromkeys(p for p, count in enumerate(self._blocked_on) if not count)

    def ready(self, limit: int) -> list[int]:
        """Return the positions of up to ``limit`` toggles that nothing unfinished must precede."""
        return list(islice(self._ready, limit))

    def finish(self, position: int) -> None:
        """Mark a ready toggle as done."""
        del self._ready[position]
        for qubit in qubits_of(self._toggles[position]):
            runs = self._runs[qubit]
            runs[0].remove(position)
            if not runs[0]:
                runs.popleft()
                for waiting in sorted(runs[0]) if runs else ():
                    self._blocked_on[waiting] -= 1
                    if not self._blocked_on[waiting]:
                        self._ready[waiting] = None
