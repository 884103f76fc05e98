"""The record of a sweep: its results, and a curve for each problem and backend."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import ClassVar, Self

from grover_qiskit.analysis.decay import fit_decay
from grover_qiskit.analysis.states import Tally, mean_interval
from grover_qiskit.files import FilePath
from grover_qiskit.records import Plottable, Record, StoredRecord, counted, rate, span, write_csv
from grover_qiskit.workflows.result import CircuitRun, Result


class Point(Record):
    """One iteration count, averaged over the random marked states. The interval is over states."""

    iterations: int
    shots: int
    success_rate: float
    interval: tuple[float, float]
    predicted: float
    classical: float
    two_qubit_gates: int | None


class Curve(Record):
    """Success against iterations, fitted as noise + amplitude e^{−decay k} (predicted − noise).

    Attributes:
        noise_rate: The success rate of random bits.
        decay: Per iteration, or ``None`` if the points cannot tell.
        decay_error: Its standard error.
        best_iterations: Where the measured rate was highest.
    """

    description: str
    backend: str
    method: str
    num_qubits: int
    num_solutions: int
    chance: float
    noise_rate: float
    points: list[Point]
    decay: float | None
    decay_error: float | None
    amplitude: float | None
    best_iterations: int

    def summary(self) -> list[tuple[str, str]]:
        best = next(each for each in self.points if each.iterations == self.best_iterations)
        rows = [
            ("problem", f"{self.description}, on {self.backend}"),
            ("best", f"{rate(best.success_rate)} with {counted(best.iterations, 'iteration')}"),
        ]
        for point in self.points:
            text = f"{span(point.success_rate, *point.interval)}, ideal {rate(point.predicted)}"
            rows.append((counted(point.iterations, "iteration"), text))
        if self.decay is not None:
            rows.append(("decay per iteration", f"{self.decay:.4f} +/- {self.decay_error:.4f}"))
        return rows


class Sweep(StoredRecord, Plottable):
    """The results of a sweep in order, and the curves of those that have a problem."""

    KIND: ClassVar[str] = "sweep"

    curves: list[Curve]
    results: list[Result | CircuitRun]

    @classmethod
    def of(cls, labelled: Iterable[tuple[str, Result | CircuitRun]]) -> Self:
        """Gather results into one curve for each label and backend."""
        labelled = list(labelled)
        groups: dict[tuple[str, str, str], list[Result]] = defaultdict(list)
        for label, result in labelled:
            if isinstance(result, Result):
                groups[label, result.backend, _noise_model(result)].append(result)
        # An unfinished folder can hold points of several models, which must not share a curve.
        models = Counter(key[:2] for key in groups)
        curves = [
            _curve(f"{label}, {model}" if models[label, backend] > 1 else label, results)
            for (label, backend, model), results in groups.items()
        ]
        return cls(curves=curves, results=[result for _, result in labelled])

    def summary(self) -> list[tuple[str, str]]:
        unjudged = [each for each in self.results if isinstance(each, CircuitRun)]
        return [row for part in (*self.curves, *unjudged) for row in part.summary()]

    def save_csv(self, path: FilePath) -> None:
        """Write one row for each point of each curve."""
        shared = ["description", "backend", "method", "num_qubits", "num_solutions", "chance"]
        own = [name for name in Point.model_fields if name != "interval"]
        rows = [
            [
                self.FORMAT,
                *(getattr(curve, name) for name in shared),
                *(getattr(point, name) for name in own),
                *point.interval,
            ]
            for curve in self.curves
            for point in curve.points
        ]
        write_csv(path, ["format", *shared, *own, "interval_low", "interval_high"], rows)


def _noise_model(result: Result) -> str:
    settings = result.settings
    decays = settings.idle_noise or settings.dynamical_decoupling is True
    model = "with idle decay" if decays else "without idle decay"
    if settings.fractional_gates:
        model += " and with fractional gates"
    return model if result.layout else ""


def _curve(label: str, results: Sequence[Result]) -> Curve:
    first = results[0]
    points = [
        _point([result for result in results if result.iterations == steps])
        for steps in sorted({result.iterations for result in results})
    ]
    fit = fit_decay(
        [point.iterations for point in points],
        [point.success_rate for point in points],
        [point.predicted for point in points],
        [point.shots for point in points],
        first.noise_rate,
    )
    return Curve(
        description=label,
        backend=first.backend,
        method=first.settings.method,
        num_qubits=first.num_qubits,
        num_solutions=first.num_solutions,
        chance=first.chance,
        noise_rate=first.noise_rate,
        points=points,
        decay=fit.rate if fit else None,
        decay_error=fit.error if fit else None,
        amplitude=fit.amplitude if fit else None,
        best_iterations=max(points, key=lambda point: point.success_rate).iterations,
    )


def _point(results: Sequence[Result]) -> Point:
    shots = sum(result.shots for result in results)
    tallies = [Tally(round(each.success_rate * each.shots), each.shots) for each in results]
    first = results[0]
    # With more states or solutions than these, the choices of states are as good as endless.
    choices = math.comb(min(first.num_states, 10**6), min(first.num_solutions, 10))
    gates = [result.cost.two_qubit_gates for result in results if result.cost and result.layout]
    return Point(
        iterations=first.iterations,
        shots=shots,
        success_rate=sum(each.hits for each in tallies) / shots,
        interval=mean_interval(tallies, choices),
        predicted=sum(result.predicted * result.shots for result in results) / shots,
        classical=sum(result.classical * result.shots for result in results) / shots,
        two_qubit_gates=max(gates, default=None),
    )
