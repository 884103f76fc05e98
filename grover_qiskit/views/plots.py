"""Save the plot that suits a record."""

from fractions import Fraction
from os import PathLike
from pathlib import Path

from matplotlib.figure import Figure

from grover_qiskit.checking.record import Check
from grover_qiskit.errors import InputError, shorten
from grover_qiskit.experiments.amplitudes import Rotation
from grover_qiskit.experiments.benchmark.outcome import Benchmark
from grover_qiskit.experiments.curves import Sweep
from grover_qiskit.files import FilePath, write_file
from grover_qiskit.views import canvas
from grover_qiskit.views.benchmark import plot_benchmark
from grover_qiskit.views.check import plot_check
from grover_qiskit.views.counts import plot_counts
from grover_qiskit.views.layout import plot_layout
from grover_qiskit.views.rotation import draw_rotation
from grover_qiskit.views.sweep import plot_sweep
from grover_qiskit.workflows.plan import Plan
from grover_qiskit.workflows.result import CircuitRun, Result

PLOT_SUFFIXES = (".png", ".svg", ".pdf")


def check_plot_path(path: FilePath) -> None:
    """Raise an error unless :func:`save_plot` knows the format that ``path`` asks for."""
    if not isinstance(path, str | PathLike) or Path(path).suffix.lower() not in PLOT_SUFFIXES:
        raise InputError(
            f"A plot's file name must end in .png, .svg or .pdf, got {shorten(str(path))}."
        )
    if Path(path).is_dir():
        raise InputError(f"{path} is a folder. Name a file for the plot.")


def save_plot(
    record: Result | CircuitRun | Sweep | Plan | Check | Benchmark, path: FilePath
) -> None:
    """Write a result's counts, a sweep's curves or a plan's layout as PNG, SVG or PDF.

    A plan for the ideal simulator has no layout, so its rotation is drawn.
    """
    check_plot_path(path)
    canvas.check_kind(
        "record",
        record,
        (Result, CircuitRun, Sweep, Plan, Check, Benchmark),
        "Get one from run, sweep or plan.",
    )
    write_file(path, canvas.render(_plot(record), Path(path).suffix.lower()[1:]))


def _plot(record: Result | CircuitRun | Sweep | Plan | Check | Benchmark) -> Figure:
    if isinstance(record, Result | CircuitRun):
        return plot_counts(record)
    if isinstance(record, Benchmark):
        return plot_benchmark(record)
    if isinstance(record, Check):
        return plot_check(record)
    if isinstance(record, Sweep):
        return plot_sweep(record)
    if not record.has_chip and record.method == "standard" and (theory := record.prediction):
        rotation = Rotation(Fraction(theory.chance), theory.iterations)
        return draw_rotation(rotation, record.description, None)
    return plot_layout(record)
