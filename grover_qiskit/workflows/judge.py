"""The last stage: counts and a prediction in, a result out."""

import statistics
from collections import Counter
from collections.abc import Iterator, Mapping
from functools import partial
from itertools import islice
from typing import Any

from grover_qiskit.analysis.binomial import interval, p_value
from grover_qiskit.analysis.readout import corrected_rate
from grover_qiskit.analysis.verdict import Expectation, Verdict, count_hits, judge
from grover_qiskit.circuits.oracles.circuit_oracle import restore_problem
from grover_qiskit.errors import warn
from grover_qiskit.options.option import spelled
from grover_qiskit.problems.answers import answer_to_json
from grover_qiskit.problems.problem import Problem
from grover_qiskit.records import counted, rate
from grover_qiskit.runners.runner import Samples
from grover_qiskit.workflows.plan_record import MULTIPLIED_NOTE, TABLE_NOTE, Patch, PlanRecord
from grover_qiskit.workflows.prediction import Prediction
from grover_qiskit.workflows.result import CircuitRun, LayoutRate, Postselection, Result
from grover_qiskit.workflows.specs import RunsSpec

# A qubit whose two readout errors add up to 1 tells nothing.
_UNREADABLE = 0.95
# As many solutions, and as many other outcomes, as a histogram may show.
_LABELLED = 32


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
    if prediction.fault and verdict != "no_solutions":
        is_above_chance = interval(hits, shots)[0] > max(rates.chance, rates.noise)
        verdict = "faulty_circuit" if is_above_chance else "no_signal"
    notes = [*prediction.assumptions, *facts.pop("notes", [])]
    if verdict == "no_signal" and not prediction.fault:
        backwards = count_hits(counts, lambda bits: problem.is_solution(bits[::-1]))
        if judge(backwards, shots, rates) in ("matches_theory", "beats_classical"):
            notes.append("The reversed strings would match. Check the bit order: qubit 0 is last.")
    if prediction.method == "standard" and 0.5 <= prediction.chance < 1:
        notes.append(
            "Half or more of the states are solutions, so iterating cannot help. "
            f"With {spelled('method', 'exact')} every shot succeeds."
        )
    if prediction.num_solutions and not prediction.chance:
        notes.append("The state preparation never gives a solution, so nothing can be amplified.")
    settings, is_external = facts["settings"], facts["backend"] == "external"
    if is_external and prediction.method == "nested" and settings.steps is None:
        notes.append("These blocks and steps were assumed. If they were others, give them.")
    is_assumed = is_external and settings.iterations is None and settings.steps is None
    if is_assumed and verdict not in ("matches_theory", "no_solutions"):
        notes.append(
            f"The search was assumed to have {counted(prediction.iterations, 'iteration')}. "
            "If it had another number, give iterations."
        )
    if settings.oracle == "table":
        notes.append(TABLE_NOTE)
    return Result(
        **{name: getattr(prediction, name) for name in Prediction.model_fields},
        shots=shots,
        counts=dict(sorted(counts.items())),
        success_rate=hits / shots,
        interval=interval(hits, shots),
        p_value=p_value(hits, shots, prediction.predicted),
        verdict=verdict,
        solutions=[answer_to_json(problem.decode(bits)) for bits in states],
        labels=_labels(problem, counts, states),
        solution_states=states,
        notes=notes,
        problem=problem.to_dict(),
        **facts,
    )


def _labels(problem: Problem, counts: Mapping[str, int], solutions: list[str]) -> dict[str, str]:
    """Return the outcomes that a histogram may show, in the problem's own terms."""
    width = problem.num_qubits
    others = sorted(counts.keys() - solutions, key=lambda bits: (-counts[bits], bits))
    if 1 << width <= _LABELLED:
        others = [f"{state:0{width}b}" for state in range(1 << width)]
    labels = {bits: problem.describe(bits) for bits in solutions[:_LABELLED] + others[:_LABELLED]}
    return {bits: label for bits, label in labels.items() if label != bits}


def judge_job(spec: RunsSpec, samples: Samples) -> list[Result | CircuitRun]:
    """Judge each run of a finished job."""
    problems = [restore_problem(problem) for problem in spec.problems]
    results, counts = [], iter(samples.counts)
    for entry in spec.circuits:
        problem = None if entry.problem is None else problems[entry.problem]
        own = list(islice(counts, len(entry.plan.layouts or [None])))
        results.append(judge_run(problem, entry.plan, samples._replace(counts=own)))
    return results


def judge_run(problem: Problem | None, plan: PlanRecord, samples: Samples) -> Result | CircuitRun:
    """Return the result of a run, from the counts on each of its layouts."""
    width, prediction = plan.num_qubits, plan.prediction
    facts: dict[str, Any] = plan.model_dump(include={"backend", "layout", "ancilla_qubits"})
    facts |= {"source": samples.source, "cost": plan.cost, "settings": plan.settings}
    if samples.job:
        facts |= {"job_id": samples.job.id, "versions": samples.job.versions}
    parts, clean = [Counter[str]() for _ in samples.counts], Counter[str]()
    for part, outcomes in zip(parts, samples.counts, strict=True):
        for bits, count in outcomes.items():
            # In a search that was built here, any bits on the left are ancillas.
            data = (
                "".join(bits[-1 - bit] for bit in plan.bits[::-1]) if plan.bits else bits[-width:]
            )
            part[data] += count
            clean[data] += 0 if "1" in bits[:-width] else count
    counts, forecast = sum(parts, Counter()), plan.forecast if plan.has_chip else None
    if problem is None or prediction is None:
        ordered = dict(sorted(counts.items()))
        return CircuitRun(shots=counts.total(), counts=ordered, clean_shots=forecast, **facts)
    facts["notes"] = [MULTIPLIED_NOTE] if plan.multiplied_out else []
    facts["advice"] = plan.advice
    if plan.layouts:
        facts["layouts"] = list(map(partial(_layout_rate, problem), plan.layouts, parts))
        facts["notes"] += _weak_layouts(facts["layouts"], plan.noise_rate)
    if plan.settings.postselect:
        kept, hits = clean.total(), count_hits(clean, problem.is_solution)
        facts["postselected"] = Postselection(
            kept=kept / counts.total(),
            success_rate=hits / kept if kept else None,
            interval=interval(hits, kept) if kept else None,
        )
    if plan.settings.correct_readout:
        facts["corrected_rate"] = _corrected_rate(problem, plan, parts)
    return judge_counts(problem, prediction, counts, forecast=forecast, **facts)


def _corrected_rate(problem: Problem, plan: PlanRecord, parts: list[Counter[str]]) -> float | None:
    if plan.readout_errors and not any(map(any, plan.readout_errors)):
        warn(f"Readout is not corrected, since {plan.backend} states no readout errors.")
        return None
    errors = [patch.readout_errors for patch in plan.layouts or ()] or [plan.readout_errors or []]
    if plan.has_chip and len(errors[0]) < plan.num_qubits:
        return None
    if any(up + down >= _UNREADABLE for stated in errors for up, down in stated):
        warn("Readout is not corrected, since one of the qubits reads hardly better than a coin.")
        return None
    rates = [
        corrected_rate(counts, stated or [(0, 0)] * plan.num_qubits, problem.is_solution)
        for stated, counts in zip(errors, parts, strict=True)
    ]
    return min(1.0, max(0.0, statistics.fmean(rates)))


def _layout_rate(problem: Problem, patch: Patch, counts: Counter[str]) -> LayoutRate:
    hits, shots = count_hits(counts, problem.is_solution), counts.total()
    return LayoutRate(
        layout=patch.layout,
        ancilla_qubits=patch.ancilla_qubits,
        shots=shots,
        success_rate=hits / shots,
        interval=interval(hits, shots),
        expected=patch.forecast.expected,
    )


def _weak_layouts(layouts: list[LayoutRate], noise: float) -> Iterator[str]:
    """Name each layout that keeps under half of the best one's signal, beyond doubt."""
    for place, each in enumerate(layouts, 1):
        best = max(layouts, key=lambda other: other.success_rate)
        is_weak = each.success_rate - noise < (best.success_rate - noise) / 2
        if is_weak and each.interval[1] < best.interval[0] and best.interval[0] > noise:
            yield (
                f"Layout {place} is far below the others: {rate(each.success_rate)} against "
                f"{rate(best.success_rate)}, where {rate(each.expected)} was forecast. Its qubits "
                f"{sorted(each.layout + each.ancilla_qubits)} lower the pooled rate."
            )
