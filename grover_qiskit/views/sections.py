"""What the report says about each kind of record."""

import base64
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from matplotlib.figure import Figure

from grover_qiskit.algorithms.count import CountResult
from grover_qiskit.algorithms.minimize import MinimizeResult
from grover_qiskit.algorithms.outcome import AlgorithmResult
from grover_qiskit.algorithms.search import SearchResult
from grover_qiskit.errors import InputError
from grover_qiskit.experiments.benchmark.outcome import Benchmark
from grover_qiskit.experiments.curves import Curve, Sweep
from grover_qiskit.experiments.saved import Saved
from grover_qiskit.records import amount, counted, rate
from grover_qiskit.views import canvas
from grover_qiskit.views.benchmark import plot_benchmark
from grover_qiskit.views.citation import method_paragraph
from grover_qiskit.views.counts import plot_counts
from grover_qiskit.views.layout import plot_layout
from grover_qiskit.views.rounds import plot_history, plot_rounds
from grover_qiskit.views.sweep import plot_sweep
from grover_qiskit.workflows.explanation import verdict_in_words
from grover_qiskit.workflows.result import CircuitRun, Result

_DPI = 130
_MAX_OPEN_ROWS = 25
_TONES = {
    "matches_theory": "good",
    "beats_classical": "good",
    "no_signal": "bad",
    "faulty_circuit": "bad",
}
_NOISE_CAVEAT = "Counts from a noise model are simulated. A real device usually does worse."

Rows = Sequence[tuple[str, str]]


class Picture(NamedTuple):
    """A PNG in base 64, and the words that stand for it."""

    content: str
    caption: str


class Table(NamedTuple):
    """Rows under column headings. One that is not open starts folded."""

    title: str
    note: str
    columns: Sequence[str]
    rows: Sequence[Sequence[str]]
    is_open: bool


@dataclass
class Section:
    """One record's part of the page. ``facts`` and ``details`` are titled lists of rows."""

    kind: str
    heading: str
    verdict: str
    tone: str = "neutral"
    notes: list[str] = field(default_factory=list)
    facts: dict[str, Rows] = field(default_factory=dict)
    pictures: list[Picture] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    details: dict[str, Rows] = field(default_factory=dict)
    paragraphs: dict[str, str] = field(default_factory=dict)


def describe(record: Saved) -> Section:
    """Return the section for a record."""
    if isinstance(record, Result):
        return _result(record)
    if isinstance(record, CircuitRun):
        ranked = sorted(record.counts.items(), key=lambda item: -item[1])[:_MAX_OPEN_ROWS]
        rows = [(bits, amount(count)) for bits, count in ranked]
        facts: dict[str, Rows] = {"Result": record.summary(), "Commonest outcomes": rows}
        heading = f"A circuit of your own on {record.backend}"
        return Section("Run", heading, "Not judged.", notes=_caveats([record.source]), facts=facts)
    if isinstance(record, Benchmark):
        return _benchmark(record)
    return _sweep(record) if isinstance(record, Sweep) else _answer(record)


def _result(result: Result) -> Section:
    section = Section(
        "Run",
        f"{result.description} on {result.backend}",
        verdict_in_words(result),
        _TONES.get(result.verdict, "neutral"),
        _caveats([result.source]),
        facts={"Result": [row for row in result.summary() if row[0] != "verdict"]},
        pictures=[_picture(plot_counts(result), "Each measured string's share of the shots.")],
        details=_provenance([result]),
    )
    if result.cost:
        title = "Cost on the chip" if result.layout else "Cost, before transpiling"
        section.facts[title] = result.cost.summary()
    if result.layout:
        try:
            section.pictures.append(_picture(plot_layout(result), "The qubits used on the chip."))
        except InputError:
            section.notes.append(f"There is no snapshot of {result.backend} to draw the layout on.")
    return section


def _sweep(sweep: Sweep) -> Section:
    judged = [each for each in sweep.results if isinstance(each, Result)]
    if not judged:
        return Section(
            "Sweep", "Circuits of your own", "Not judged.", facts={"Runs": sweep.summary()}
        )
    picture = _picture(plot_sweep(sweep), "Measured success against the number of iterations.")
    verdicts = Counter(result.verdict for result in judged)
    tally = ", ".join(f"{count} {_words(verdict)}" for verdict, count in verdicts.most_common())
    tones = {_TONES.get(verdict, "neutral") for verdict in verdicts}
    runs = [
        (run.description, run.backend, amount(run.iterations), rate(run.success_rate), run.verdict)
        for run in judged
    ]
    columns = ("problem", "backend", "iterations", "measured", "verdict")
    return Section(
        "Sweep",
        f"{_few(curve.description for curve in sweep.curves)} "
        f"on {_few(curve.backend for curve in sweep.curves)}",
        f"{counted(len(runs), 'run')}: {tally}.",
        tones.pop() if len(tones) == 1 else "neutral",
        _caveats(result.source for result in sweep.results),
        pictures=[picture],
        tables=[*map(_curve_table, sweep.curves), Table("Every run", "", columns, runs, False)],
        details=_provenance(sweep.results),
    )


def _benchmark(benchmark: Benchmark) -> Section:
    caption = "Each arm's success, beside its forecast and the classical rate."
    return Section(
        "Benchmark",
        f"{benchmark.scope.capitalize()}, on {benchmark.backend_label}",
        benchmark.headline(),
        _TONES.get(max(benchmark.arms.values(), key=lambda arm: arm.success_rate).verdict, ""),
        _caveats([benchmark.source]),
        facts={"Result": benchmark.facts()},
        pictures=[_picture(plot_benchmark(benchmark), caption, dpi=2 * _DPI)],
        tables=[
            Table(title, "", rows[0], rows[1:], True) for title, rows in benchmark.tables().items()
        ],
        details={"Versions": list(benchmark.versions.items())},
        paragraphs={"Method": method_paragraph(benchmark)},
    )


def _curve_table(curve: Curve) -> Table:
    columns = ["iterations", "measured", "95% interval", "ideal", "classical", "shots"]
    has_gates = any(point.two_qubit_gates is not None for point in curve.points)
    rows = [
        [
            amount(point.iterations),
            rate(point.success_rate),
            " to ".join(map(rate, point.interval)),
            rate(point.predicted),
            rate(point.classical),
            amount(point.shots),
            *([amount(point.two_qubit_gates or 0)] if has_gates else []),
        ]
        for point in curve.points
    ]
    note = f"It did best with {counted(curve.best_iterations, 'iteration')}."
    if curve.decay is not None and curve.decay_error is not None:
        note += f" The decay per iteration is {curve.decay:.4f} ± {curve.decay_error:.4f}."
    if has_gates:
        columns.append("two-qubit gates")
    title = f"{curve.description} on {curve.backend}"
    return Table(title, note, columns, rows, len(rows) <= _MAX_OPEN_ROWS)


def _answer(record: SearchResult | CountResult | MinimizeResult) -> Section:
    rows, pictures = record.summary(), []
    if isinstance(record, SearchResult):
        kind, answer = "Search", "answer"
        pictures = [_picture(plot_rounds(record), "The iterations of each round.")]
    elif isinstance(record, CountResult):
        kind, answer = "Count", "answer"
    else:
        kind = "Maximum" if record.maximize else "Minimum"
        answer = kind.lower()
        if record.history:
            pictures = [_picture(plot_history(record), "Each value that was the best so far.")]
    return Section(
        kind,
        f"{record.description} on {record.backend}",
        f"{answer.capitalize()}: {dict(rows)[answer]}",
        notes=_caveats([record.source]),
        facts={"Result": rows},
        pictures=pictures,
        details=_provenance([record]),
    )


def _provenance(results: Sequence[Result | CircuitRun | AlgorithmResult]) -> dict[str, Rows]:
    return {
        "Settings": _common([result.settings.to_dict() for result in results]),
        "Versions": _common([result.versions for result in results]),
    }


def _common(mappings: Sequence[Mapping[str, Any]]) -> Rows:
    """Return a row for each key that is set, with the few values that it takes."""
    keys = dict.fromkeys(key for each in mappings for key in each if each[key] is not None)
    return [(key, _few(str(each[key]) for each in mappings if key in each)) for key in keys]


def _few(texts: Iterable[str], limit: int = 3) -> str:
    distinct = list(dict.fromkeys(texts))
    if len(distinct) <= limit:
        return ", ".join(distinct)
    return f"{distinct[0]} and {len(distinct) - 1:,} others"


def _words(verdict: str) -> str:
    return f"“{verdict.replace('_', ' ')}”"


def _caveats(sources: Iterable[str]) -> list[str]:
    return [_NOISE_CAVEAT] if any(map(canvas.is_noise_model, sources)) else []


def _picture(figure: Figure, caption: str, dpi: int = _DPI) -> Picture:
    return Picture(base64.b64encode(canvas.small_png(figure, dpi=dpi)).decode(), caption)
