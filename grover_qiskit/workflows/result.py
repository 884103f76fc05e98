"""Counts, with the verdict on them."""

from collections import Counter
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar

from pydantic import AfterValidator, Field

from grover_qiskit.analysis.forecast import Forecast
from grover_qiskit.analysis.readout import corrected_distribution
from grover_qiskit.analysis.verdict import (
    SENTENCES,
    Expectation,
    Verdict,
    count_hits,
    interval,
    judge,
    p_value,
)
from grover_qiskit.devices.cost import CircuitCost
from grover_qiskit.problems.problem import Decoded, Problem
from grover_qiskit.records import Record, StoredRecord, amount, library_versions, rate
from grover_qiskit.samplers.sampler import Samples
from grover_qiskit.workflows.options import Settings
from grover_qiskit.workflows.plan_record import TABLE_NOTE, PlanRecord
from grover_qiskit.workflows.prediction import Prediction

_SHOWN_SOLUTIONS = 8


def _with_numeric_keys(answer: Any) -> Any:
    """Give a colouring back the numbered vertices that JSON turns into text."""
    if isinstance(answer, dict) and all(str(key).isdecimal() for key in answer):
        return {int(key): value for key, value in answer.items()}
    return answer


Answer = Annotated[Decoded, AfterValidator(_with_numeric_keys)]


class Postselection(Record):
    """The share of shots whose ancillas read 0, and the success rate among those."""

    kept: float
    success_rate: float | None
    interval: tuple[float, float] | None


class Result(Prediction, StoredRecord):
    """A prediction, and what was measured. ``save`` and ``load`` keep it as JSON.

    Attributes:
        backend: The backend's name.
        shots: The shots really taken.
        counts: Bit string to count, for the data qubits, with qubit 0 rightmost.
        success_rate: The share of shots that gave a solution, with nothing filtered or corrected.
        interval: Its exact 95% interval.
        p_value: Of the exact binomial test against ``predicted``.
        verdict: The first of ``no_solutions``, ``inconclusive``, ``matches_theory``,
            ``beats_classical``, ``above_chance`` and ``no_signal`` that applies.
        solutions: Those measured, checked classically and decoded, commonest first.
        solution_states: Their bit strings, in the same order.
        notes: Hints and caveats, as sentences.
        source: Where the counts came from.
        postselected: The rate among shots with clean ancillas, if asked for.
        corrected_rate: The rate with readout errors undone, if asked for.
        cost: Of the circuit that the backend got.
        forecast: For the real device, if the backend is one or a snapshot of one.
        layout: The physical qubit that each data qubit was read from.
        ancilla_qubits: The other physical qubits in use.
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
    notes: list[str]
    source: str
    postselected: Postselection | None = None
    corrected_rate: float | None = None
    cost: CircuitCost | None = None
    forecast: Forecast | None = None
    layout: list[int] | None = None
    ancilla_qubits: list[int] | None = None
    job_id: str | None = None
    problem: dict[str, Any]
    settings: Settings
    versions: dict[str, str] = Field(default_factory=library_versions)

    @property
    def oracle_calls(self) -> int:
        """Oracle calls over all shots."""
        return self.iterations * self.shots

    def summary(self) -> list[tuple[str, str]]:
        answers = [show_answer(solution) for solution in self.solutions[:_SHOWN_SOLUTIONS]]
        if len(self.solutions) > len(answers):
            answers.append(f"and {amount(len(self.solutions) - len(answers))} more")
        low, high = map(rate, self.interval)
        rows = [
            *self._heading(),
            ("counts from", f"{self.source}; {self.shots:,} shots"),
            ("answers", "\n".join(answers) or ("none measured" if self.num_solutions else "none")),
            ("measured", f"{rate(self.success_rate)} (95% interval {low} to {high})"),
            ("predicted", rate(self.predicted)),
            ("chance", rate(self.chance)),
            ("classical", rate(self.classical)),
        ]
        if kept := self.postselected:
            among = "none" if kept.success_rate is None else rate(kept.success_rate)
            rows.append(("clean ancillas", f"{among}, keeping {kept.kept:.0%} of shots"))
        if self.corrected_rate is not None:
            rows.append(("readout corrected", rate(self.corrected_rate)))
        if self.forecast and self.cost:
            span = f"{rate(self.forecast.low)} to {rate(self.forecast.high)}"
            rows.append(("device forecast", f"{rate(self.forecast.expected)} ({span})"))
            rows.append(("two-qubit gates", amount(self.cost.two_qubit_gates)))
        rows += [("job", self.job_id)] if self.job_id else []
        rows.append(("verdict", f"{SENTENCES[self.verdict]} ({self.verdict})"))
        return rows + [("note", note) for note in self.notes]


def show_answer(answer: Decoded) -> str:
    """Return a decoded state as text, such as ``x=5 y=7``."""
    if isinstance(answer, str):
        return answer
    text = " ".join(f"{name}={value}" for name, value in answer.items())
    return f"{text} (vertex=colour)" if isinstance(next(iter(answer), ""), int) else text


def judge_counts(
    problem: Problem, prediction: Prediction, counts: Mapping[str, int], **facts: Any
) -> Result:
    """Return the result for counts on the data qubits. ``facts`` are its other attributes."""
    shots = sum(counts.values())
    states = sorted(filter(problem.is_solution, counts), key=lambda bits: (-counts[bits], bits))
    hits = sum(counts[bits] for bits in states)
    rates = Expectation(
        prediction.predicted, prediction.chance, prediction.classical, prediction.noise_rate
    )
    verdict: Verdict = "no_solutions"
    if prediction.num_solutions or hits:
        verdict = judge(hits, shots, rates)
    notes = []
    if verdict == "no_signal":
        backwards = count_hits(counts, lambda bits: problem.is_solution(bits[::-1]))
        if judge(backwards, shots, rates) in ("matches_theory", "beats_classical"):
            notes.append("The reversed strings would match. Check the bit order: qubit 0 is last.")
    if prediction.method == "standard" and 0.5 <= prediction.chance < 1:
        notes.append(
            'Half or more are solutions, so iterating cannot help; method="exact" gives 1.'
        )
    if prediction.num_solutions and not prediction.chance:
        notes.append("The state preparation never gives a solution, so nothing can be amplified.")
    is_assumed = facts["backend"] == "external" and facts["settings"].iterations is None
    if is_assumed and verdict not in ("matches_theory", "no_solutions"):
        notes.append(
            f"k = {prediction.iterations} was assumed. If it was another, give iterations."
        )
    if facts["settings"].oracle == "table":
        notes.append(TABLE_NOTE)
    return Result(
        **{name: getattr(prediction, name) for name in Prediction.model_fields},
        shots=shots,
        counts=dict(sorted(counts.items())),
        success_rate=hits / shots,
        interval=interval(hits, shots),
        p_value=p_value(hits, shots, prediction.predicted),
        verdict=verdict,
        solutions=[problem.decode(bits) for bits in states],
        solution_states=states,
        notes=notes,
        problem=problem.to_dict(),
        **facts,
    )


def judge_run(problem: Problem, plan: PlanRecord, samples: Samples, position: int = 0) -> Result:
    """Return the result of one sampled circuit. Its outcomes may have ancilla bits on the left."""
    width = plan.num_qubits
    facts: dict[str, Any] = {"source": samples.source}
    if samples.job:
        facts |= {"job_id": samples.job.id, "versions": samples.job.versions}
    counts: Counter[str] = Counter()
    clean: Counter[str] = Counter()
    for bits, count in samples.counts[position].items():
        counts[bits[-width:]] += count
        clean[bits[-width:]] += 0 if "1" in bits[:-width] else count
    if plan.settings.postselect:
        kept, hits = clean.total(), count_hits(clean, problem.is_solution)
        facts["postselected"] = Postselection(
            kept=kept / counts.total(),
            success_rate=hits / kept if kept else None,
            interval=interval(hits, kept) if kept else None,
        )
    errors = plan.readout_errors or [(0, 0)] * width
    if plan.settings.correct_readout and (weights := corrected_distribution(counts, errors)):
        total = sum(weight for bits, weight in weights.items() if problem.is_solution(bits))
        facts["corrected_rate"] = min(1.0, max(0.0, total))
    return judge_counts(
        problem,
        plan,
        counts,
        backend=plan.backend,
        cost=plan.cost,
        forecast=None if plan.layout is None else plan.forecast,
        layout=plan.layout,
        ancilla_qubits=plan.ancilla_qubits,
        settings=plan.settings,
        **facts,
    )
