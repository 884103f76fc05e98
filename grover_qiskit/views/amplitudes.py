"""The amplitudes of a small search, through each oracle call and inversion about the mean."""

from itertools import pairwise
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from grover_qiskit.errors import TooLargeError, shorten
from grover_qiskit.experiments.amplitudes import Stage, Trace, as_trace
from grover_qiskit.problems.problem import FrozenProblem
from grover_qiskit.records import rate
from grover_qiskit.views import canvas

MAX_DRAWN_QUBITS = 6
MAX_DRAWN_ITERATIONS = 8

_MAX_TICKS = 16


def plot_amplitudes(
    problem: Any, *, iterations: int | None = None, ax: Axes | None = None
) -> Figure:
    """Draw a row for each iteration: the amplitudes after its oracle and after its diffuser.

    Args:
        problem: What is searched, on up to 6 qubits. Or a search of your own, or what
            ``trace_amplitudes`` returned.
        iterations: Up to 8. By default, the best number, or all of a circuit's.
        ax: Its place is divided among the panels.

    Returns:
        The figure.

    Raises:
        InputError: If a circuit's oracles and diffusers cannot be told apart.
        TooLargeError: Past those limits.

    Example:
        >>> from grover_qiskit import MarkedStates
        >>> len(plot_amplitudes(MarkedStates("110")).axes)
        4
    """
    canvas.check_axes(ax)
    if isinstance(problem, FrozenProblem):
        _check_size(problem.num_qubits, 0)
    trace = as_trace(problem, iterations)
    _check_size(len(trace.states[0]), trace.iterations)
    rows, columns = (trace.iterations, 2) if trace.iterations else (1, 1)
    figure, ax = canvas.open_axes(ax, 7.2, 1.5 + 1.45 * rows)
    entries: list[canvas.Entry] = [
        (Patch(color=canvas.BLUE), "solution"),
        (Patch(color=canvas.PALE), "other"),
    ]
    if trace.iterations:
        entries += [
            (canvas.swatch(canvas.INK, marker="_", linestyle=""), "before"),
            (canvas.swatch(canvas.VERMILION, linestyle="--", linewidth=1), "mean"),
        ]
    canvas.add_heading(ax, canvas.plain(trace.description), entries, columns=4)
    panels = canvas.split_axes(ax, rows, columns)
    if not trace.iterations:
        _draw_bars(ax, trace, trace.stages[0], None)
    for panel, (before, stage) in zip(panels, pairwise(trace.stages), strict=False):
        _draw_bars(panel, trace, stage, before)
        mean = (stage if stage.after == "oracle" else before).mean
        panel.axhline(mean, color=canvas.VERMILION, linestyle="--", linewidth=1)
    _label_axes(panels, columns, trace)
    return figure


def _check_size(num_qubits: int, iterations: int) -> None:
    if num_qubits > MAX_DRAWN_QUBITS:
        raise TooLargeError(
            f"Amplitudes are readable up to {MAX_DRAWN_QUBITS} qubits, and this search has "
            f"{num_qubits}. plot_rotation shows larger ones."
        )
    if iterations > MAX_DRAWN_ITERATIONS:
        raise TooLargeError(
            f"Amplitudes are readable up to {MAX_DRAWN_ITERATIONS} iterations, got "
            f"{shorten(iterations)}. Use fewer, or plot_rotation."
        )


def _draw_bars(ax: Axes, trace: Trace, stage: Stage, before: Stage | None) -> None:
    states = range(len(trace.states))
    colors = [canvas.BLUE if state in trace.solutions else canvas.PALE for state in trace.states]
    ax.bar(states, stage.amplitudes, color=colors)
    ax.axhline(0, color=canvas.GREY, linewidth=0.6)
    if before is not None:
        starts, ends = ([state + side for state in states] for side in (-0.4, 0.4))
        ax.hlines(before.amplitudes, starts, ends, color=canvas.INK, linewidth=1)
    ax.text(0.02, 0.99, _caption(stage), transform=ax.transAxes, va="top", fontsize=9)


def _caption(stage: Stage) -> str:
    if not stage.iteration:
        return "start"
    caption = f"{stage.iteration}. {stage.after}"
    if stage.after == "diffuser":
        return f"{caption}: success {rate(stage.success)}"
    if stage.coherent < 1:
        return f"{caption}: entangled, {stage.coherent:.0%} shown"
    return caption + (", real parts" if stage.imaginary else "")


def _label_axes(panels: list[Axes], columns: int, trace: Trace) -> None:
    size, width = len(trace.states), len(trace.states[0])
    ticks = range(0, size, -(-size // _MAX_TICKS))
    values = [0, *(amplitude for stage in trace.stages for amplitude in stage.amplitudes)]
    low, high = min(values), max(values)
    for index, panel in enumerate(panels):
        # The space at the top holds the caption.
        panel.set_ylim(low - 0.04 * (high - low), high + 0.22 * (high - low))
        panel.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
        panel.set_xticks(ticks, [trace.states[i] for i in ticks], family="monospace")
        is_bottom, is_left = index >= len(panels) - columns, index % columns == 0
        panel.tick_params(labelsize=8, labelbottom=is_bottom, labelleft=is_left)
        panel.tick_params(axis="x", rotation=90 if width > 3 else 0)
        panel.set(xlabel="state" if is_bottom else "", ylabel="amplitude" if is_left else "")
