"""Counts, with the verdict on them."""

from collections import Counter
from typing import Annotated, Any, ClassVar

from pydantic import AfterValidator, Field, PlainSerializer

from grover_qiskit.analysis.forecast import Forecast
from grover_qiskit.analysis.verdict import Verdict
from grover_qiskit.devices.cost import CircuitCost
from grover_qiskit.options.models import Settings
from grover_qiskit.problems.answers import answer_from_json, answer_to_json
from grover_qiskit.problems.problem import Decoded
from grover_qiskit.records import (
    Record,
    StoredRecord,
    amount,
    counted,
    library_versions,
    rate,
    source_label,
    span,
)
from grover_qiskit.workflows.drawing import WithCircuit
from grover_qiskit.workflows.explanation import next_step, verdict_in_words
from grover_qiskit.workflows.prediction import Prediction

_SHOWN_SOLUTIONS = 8


# It is given in its JSON form, which keeps a vertex named 7 apart from one named "7".
Answer = Annotated[
    Decoded, AfterValidator(answer_from_json), PlainSerializer(answer_to_json, when_used="json")
]


class Postselection(Record):
    """The share of shots whose ancillas read 0, and the success rate among those."""

    kept: float
    success_rate: float | None
    interval: tuple[float, float] | None


class LayoutRate(Record):
    """What was measured on one of several layouts, beside the rate that was forecast there."""

    layout: list[int]
    ancilla_qubits: list[int]
    shots: int
    success_rate: float
    interval: tuple[float, float]
    expected: float


class Result(Prediction, StoredRecord, WithCircuit):
    """A prediction, and what was measured. ``save`` and ``load`` keep it as JSON.

    Attributes:
        backend: The backend's name.
        shots: The shots really taken.
        counts: Bit string to count, for the data qubits, with qubit 0 rightmost.
        success_rate: The share of shots that gave a solution, with nothing filtered or corrected.
        interval: Its exact 95% interval.
        p_value: Of the exact binomial test against ``predicted``.
        verdict: The first of ``no_solutions``, ``inconclusive``, ``matches_theory``,
            ``beats_classical``, ``above_chance`` and ``no_signal`` that applies. A circuit with a
            ``fault`` gets ``no_signal`` or ``faulty_circuit``.
        solutions: Those measured, checked classically and decoded, commonest first.
        solution_states: Their bit strings, in the same order.
        labels: The commonest solutions and other outcomes, each in the problem's own terms.
        advice: What was forecast to do clearly better, if anything.
        notes: Hints and caveats, as sentences.
        source: Where the counts came from.
        postselected: The rate among shots with clean ancillas, if asked for.
        corrected_rate: The rate with readout errors undone, if asked for.
        cost: Of the circuit that the backend got.
        forecast: For the real device, if the backend is one or a snapshot of one.
        layout: The physical qubit that each data qubit was read from.
        ancilla_qubits: The other physical qubits in use.
        layouts: If the shots were split over several, the rate on each. ``layout`` is the first.
        job_id: The stored job, if there is one.
        problem: The problem itself, as its ``to_dict`` gives it.
        settings: The options that were given.
        versions: Of Python and the libraries.
    """

    KIND: ClassVar[str] = "result"

    backend: str
    shots: int
    counts: dict[str, int]
    success_rate: float
    interval: tuple[float, float]
    p_value: float
    verdict: Verdict
    solutions: list[Answer]
    solution_states: list[str]
    labels: dict[str, str] = Field(default_factory=dict)
    advice: str | None = None
    notes: list[str]
    source: str
    postselected: Postselection | None = None
    corrected_rate: float | None = None
    cost: CircuitCost | None = None
    forecast: Forecast | None = None
    layout: list[int] | None = None
    ancilla_qubits: list[int] | None = None
    layouts: list[LayoutRate] | None = None
    job_id: str | None = None
    problem: dict[str, Any]
    settings: Settings
    versions: dict[str, str] = Field(default_factory=library_versions)

    @property
    def oracle_calls(self) -> int:
        """Oracle calls over all shots."""
        return self.iterations * self.shots

    def label(self, bits: str) -> str:
        """Return a measured state in the problem's own terms, such as ``x=5 y=7``."""
        if bits in self.labels or bits not in self.solution_states:
            return self.labels.get(bits, bits)
        return show_answer(self.solutions[self.solution_states.index(bits)])

    def summary(self) -> list[tuple[str, str]]:
        answers = list(map(self.label, self.solution_states[:_SHOWN_SOLUTIONS]))
        if len(self.solutions) > len(answers):
            answers.append(f"and {amount(len(self.solutions) - len(answers))} more")
        rows = [
            ("answer", "\n".join(answers) or ("none measured" if self.num_solutions else "none")),
            ("verdict", verdict_in_words(self)),
            ("fault", self.fault),
            ("next", next_step(self)),
            *(("note", note) for note in self.notes),
            *self._rate_rows(),
            *self.heading(),
            ("two-qubit gates", self.forecast and self.cost and amount(self.cost.two_qubit_gates)),
            ("counts from", f"{source_label(self.source)}; {counted(self.shots, 'shot')}"),
            ("job", self.job_id),
        ]
        return [(label, str(text)) for label, text in rows if text]

    def _rate_rows(self) -> list[tuple[str, str]]:
        low, high = map(rate, self.interval)
        rows = [("measured", f"{rate(self.success_rate)} of shots (95% interval {low} to {high})")]
        for place, each in enumerate(self.layouts or (), 1):
            measured = span(each.success_rate, *each.interval)
            rows.append((f"layout {place}", f"{measured} on {each.layout}"))
        if kept := self.postselected:
            among = "none" if kept.success_rate is None else rate(kept.success_rate)
            rows.append(("postselected", f"{among}, keeping {rate(kept.kept)} of shots"))
        if self.corrected_rate is not None:
            rows.append(("readout corrected", rate(self.corrected_rate)))
        if self.forecast:
            rows.append(("forecast", f"{self.forecast.text()} on the real device"))
        return rows + self.reference_rows()


class CircuitRun(StoredRecord, WithCircuit):
    """The counts of a user's own circuit, with no problem to judge them by.

    Attributes:
        backend: The backend's name.
        source: Where the counts came from.
        shots: The shots really taken.
        counts: Bit string to count, with the lowest bit rightmost.
        cost: Of the circuit that the backend got.
        clean_shots: On a chip, the forecast for the share of shots that no error spoils.
        layout: The physical qubit that each bit was read from.
        ancilla_qubits: The other physical qubits in use.
        job_id: The stored job, if there is one.
        settings: The options that were given.
        versions: Of Python and the libraries.
    """

    KIND: ClassVar[str] = "circuit run"

    description: str = "a circuit of your own"
    backend: str
    source: str
    shots: int
    counts: dict[str, int]
    cost: CircuitCost
    clean_shots: Forecast | None
    layout: list[int] | None = None
    ancilla_qubits: list[int] | None = None
    job_id: str | None = None
    settings: Settings
    versions: dict[str, str] = Field(default_factory=library_versions)

    def summary(self) -> list[tuple[str, str]]:
        commonest = Counter(self.counts).most_common(_SHOWN_SOLUTIONS)
        lines = [f"{bits}: {count:,}" for bits, count in commonest]
        if len(self.counts) > len(lines):
            lines.append(f"and {amount(len(self.counts) - len(lines))} more")
        rows = [
            ("counts", "\n".join(lines)),
            ("counts from", f"{source_label(self.source)}; {counted(self.shots, 'shot')}"),
        ]
        if clean := self.clean_shots:
            rows.append(("two-qubit gates", amount(self.cost.two_qubit_gates)))
            rows.append(("shots with no error", f"{clean.text()}, on the device"))
        if self.job_id:
            rows.append(("job", self.job_id))
        return [*rows, ("next", "To judge the counts, give the circuit's problem too.")]


def show_answer(answer: Decoded) -> str:
    """Return a decoded state as text, such as ``x=5 y=7``."""
    if isinstance(answer, str):
        return answer
    text = " ".join(f"{name}={value}" for name, value in answer.items())
    return f"{text} (vertex=colour)" if isinstance(next(iter(answer), ""), int) else text
