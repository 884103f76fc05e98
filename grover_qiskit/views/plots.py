"""The picture that suits a record: drawn, saved, or shown in a notebook."""

import base64
from collections.abc import Callable
from fractions import Fraction
from os import PathLike
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from grover_qiskit.algorithms.minimize import MinimizeResult
from grover_qiskit.algorithms.search import SearchResult
from grover_qiskit.checking.record import Check
from grover_qiskit.errors import GroverError, InputError, shorten
from grover_qiskit.experiments.amplitudes import Rotation
from grover_qiskit.experiments.benchmark.outcome import Benchmark
from grover_qiskit.experiments.curves import Sweep
from grover_qiskit.files import FilePath, write_file
from grover_qiskit.records import Plottable
from grover_qiskit.views import canvas
from grover_qiskit.views.benchmark import plot_benchmark
from grover_qiskit.views.check import plot_check
from grover_qiskit.views.counts import plot_counts
from grover_qiskit.views.layout import plot_layout
from grover_qiskit.views.rotation import draw_rotation
from grover_qiskit.views.rounds import plot_history, plot_rounds
from grover_qiskit.views.sweep import plot_sweep
from grover_qiskit.workflows.plan import Plan
from grover_qiskit.workflows.result import CircuitRun, Result

PLOT_SUFFIXES = (".png", ".svg", ".pdf")
_PLOTS: dict[type, Callable[..., Figure]] = {
    Result: plot_counts,
    CircuitRun: plot_counts,
    Sweep: plot_sweep,
    Plan: plot_layout,
    Check: plot_check,
    Benchmark: plot_benchmark,
    SearchResult: plot_rounds,
    MinimizeResult: plot_history,
}


def check_plot_path(path: FilePath) -> None:
    """Raise an error unless :func:`save_plot` knows the format that ``path`` asks for."""
    if not isinstance(path, str | PathLike) or Path(path).suffix.lower() not in PLOT_SUFFIXES:
        raise InputError(
            f"A plot's file name must end in .png, .svg or .pdf, got {shorten(str(path))}."
        )
    if Path(path).is_dir():
        raise InputError(f"{path} is a folder. Name a file for the plot.")


def save_plot(record: Plottable, path: FilePath) -> None:
    """Write a record's picture to a file.

    Args:
        record: Anything that has ``plot()``: a result, a plan, a sweep, a check or a benchmark.
        path: The file, whose name ends in ``.png``, ``.svg`` or ``.pdf``.

    Raises:
        InputError: If the record has no picture, or the file cannot be written.

    Example:
        >>> import grover_qiskit as gq
        >>> save_plot(gq.run(gq.MarkedStates("10")), "counts.svg")
    """
    check_plot_path(path)
    write_file(path, canvas.render(plot_record(record, None), Path(path).suffix.lower()[1:]))


def plot_record(record: Plottable, ax: Axes | None) -> Figure:
    """Draw the picture that suits a record. A plan with no chip has its rotation drawn."""
    canvas.check_kind("record", record, tuple(_PLOTS), "Get one from run, sweep or plan.")
    if isinstance(record, Plan) and not record.has_chip and record.method == "standard":
        theory = record.prediction
        if theory is not None:
            rotation = Rotation(Fraction(theory.chance), theory.iterations)
            return draw_rotation(rotation, record.description, ax)
    return next(plot for kind, plot in _PLOTS.items() if isinstance(record, kind))(record, ax=ax)


def picture_html(record: Plottable) -> str:
    """Return a record's picture for a notebook, or nothing if it has none."""
    try:
        picture = canvas.small_png(plot_record(record, None), dpi=canvas.NOTEBOOK_DPI)
    except GroverError:
        return ""
    source = f"data:image/png;base64,{base64.b64encode(picture).decode()}"
    return f'<img src="{source}" alt="A plot of the figures above" style="max-width:100%">'
