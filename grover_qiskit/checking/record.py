"""What a check returns."""

import textwrap
from collections.abc import Sequence
from typing import Literal

from grover_qiskit.records import Plottable, Record, number_list, rate

Kind = Literal["oracle", "diffuser", "search"]
Code = Literal[
    "wrong_states",
    "bit_order",
    "dirty_ancilla",
    "kickback",
    "diffuser",
    "start_state",
    "iterations",
    "measurement",
    "no_oracle",
]

# A record lists at most this many states of each kind.
MAX_LISTED = 64
_MAX_SHOWN = 6
_MAX_NAMED_QUBITS = 22


class Finding(Record):
    """A fault in a circuit.

    Attributes:
        code: The kind of fault, such as ``"bit_order"``.
        message: The cause, and the change that would mend it.
        location: The part of the circuit, such as ``"oracle 1, instructions 3 to 7"``.
        instructions: The first and the last index of that part in ``circuit.data``, if known.
        qubits: The qubits at fault, if the fault lies with some.

    Example:
        >>> from qiskit import QuantumCircuit
        >>> import grover_qiskit as gq
        >>> gq.check(QuantumCircuit(2)).findings[0].code
        'no_oracle'
    """

    code: Code
    message: str
    location: str
    instructions: tuple[int, int] | None = None
    qubits: list[int] = []  # noqa: RUF012 (pydantic copies it)

    def summary(self) -> list[tuple[str, str]]:
        return [(self.code, self.message), ("where", self.location)]


class Check(Plottable):
    """What a circuit does without noise, and the first fault that was found in it.

    States are bit strings over the data qubits, with the first of them rightmost.

    Attributes:
        ok: Whether the circuit does its job. It can be false with no finding, when a circuit
            fails and no cause was found.
        kind: ``"oracle"``, ``"diffuser"`` or ``"search"``.
        findings: The first fault, or nothing. Later faults show once it is mended.
        notes: What was assumed, and what is unusual but no fault.
        data_qubits: The qubits that hold the state that is searched.
        work_qubits: The other qubits in use, but for the kickback qubits.
        kickback_qubits: Those that turn a bit flip into a sign.
        data_bits: The classical bit of each data qubit, if all are measured.
        marked: Up to 64 of the states that the oracle marks, if they could be told.
        num_marked: How many states it marks.
        solutions: Up to 64 of the problem's solutions, if a problem was given.
        iterations: The oracle calls of a search, if they could be told.
        best_iterations: The number at which a standard search first peaks.
        success_probability: The exact chance that a search gives a solution of the problem.
            Without a problem, the chance that it gives a state that it marks.
        chance: That chance for a guess.
        probabilities: The exact chance of a search's 64 likeliest outcomes, and of the solutions
            that are listed.
        sampled_inputs: How many states were tried, if the check is a sample and no proof.

    Example:
        >>> import grover_qiskit as gq
        >>> found = gq.check(gq.grover_circuit(gq.MarkedStates(["110"])))
        >>> found.ok, found.marked, found.iterations, round(found.success_probability, 3)
        (True, ['110'], 2, 0.945)
    """

    ok: bool
    kind: Kind
    findings: list[Finding]
    notes: list[str]
    data_qubits: list[int]
    work_qubits: list[int]
    kickback_qubits: list[int]
    data_bits: list[int] | None = None
    marked: list[str] | None = None
    num_marked: int | None = None
    solutions: list[str] | None = None
    iterations: int | None = None
    best_iterations: int | None = None
    success_probability: float | None = None
    chance: float | None = None
    probabilities: dict[str, float] | None = None
    sampled_inputs: int | None = None

    def headline(self) -> str:
        """Return the verdict in one sentence."""
        if self.findings:
            return f"This {self.kind} has a fault."
        if self.sampled_inputs:
            tried = f"No fault showed on {self.sampled_inputs:,} inputs"
            return f"{tried}." if self.ok else f"{tried}, but none of them is a solution."
        if self.ok:
            return f"No fault was found in this {self.kind}."
        return f"This {self.kind} does not work as it should, and no cause was found."

    def summary(self) -> list[tuple[str, str]]:
        rows = [("verdict", self.headline())]
        rows += [row for finding in self.findings for row in finding.summary()]
        roles = {
            "data": self.data_qubits,
            "work": self.work_qubits,
            "kickback": self.kickback_qubits,
        }
        rows += [(role, named_qubits(qubits)) for role, qubits in roles.items() if qubits]
        if self.marked is not None:
            rows.append(("marks", named_states(self.marked, self.num_marked)))
        if self.iterations is not None:
            is_best = self.best_iterations in (None, self.iterations)
            best = "" if is_best else f"; a standard search is best with {self.best_iterations}"
            rows.append(("iterations", f"{self.iterations}{best}"))
        if self.success_probability is not None and self.chance is not None:
            rows.append(("ideal", f"{rate(self.success_probability)} without noise"))
            rows.append(("guessing", f"{rate(self.chance)} with no search"))
        return rows + [("note", note) for note in self.notes]


def named_qubits(qubits: Sequence[int]) -> str:
    """Return qubits as a phrase.

    >>> named_qubits([3]), named_qubits([0, 1, 4])
    ('qubit 3', 'qubits 0, 1 and 4')
    """
    if len(qubits) > _MAX_NAMED_QUBITS:
        return f"qubits {textwrap.shorten(number_list(qubits).replace(',', ', '), 80)}"
    return ("qubit " if len(qubits) == 1 else "qubits ") + _joined(list(map(str, qubits)))


def named_states(states: Sequence[str], total: int | None = None) -> str:
    """Return the first few of ``total`` states as a phrase."""
    shown = list(states[:_MAX_SHOWN])
    if (more := (total or len(states)) - len(shown)) > 0:
        shown.append(f"{more:,} more")
    return _joined(shown) if shown else "no state"


def _joined(words: list[str]) -> str:
    return " and ".join(filter(None, (", ".join(words[:-1]), *words[-1:])))
