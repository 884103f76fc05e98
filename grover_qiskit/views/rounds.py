"""How a search or a minimisation came to its answer."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from grover_qiskit.algorithms.minimize import MinimizeResult
from grover_qiskit.algorithms.search import SearchResult
from grover_qiskit.views import canvas


def plot_rounds(result: SearchResult, *, ax: Axes | None = None) -> Figure:
    """Draw the iterations of each round of a search."""
    figure, ax = canvas.open_axes(ax, 7.2, 3)
    _draw_sequence(ax, result.rounds, "round", "iterations")
    ax.set_title("Iterations in each round", loc="left", fontsize=10.5)
    return figure


def plot_history(result: MinimizeResult, *, ax: Axes | None = None) -> Figure:
    """Draw each value that was the best so far."""
    figure, ax = canvas.open_axes(ax, 7.2, 3)
    _draw_sequence(ax, result.history, "successful search", "value")
    ax.set_title("The best value so far", loc="left", fontsize=10.5)
    return figure


def _draw_sequence(ax: Axes, values: Sequence[float], across: str, up: str) -> None:
    ax.plot(range(1, len(values) + 1), [float(value) for value in values], "o-", color=canvas.BLUE)
    ax.set(xlabel=across, ylabel=up)
    is_whole = all(isinstance(value, int) for value in values)
    for axis in (ax.xaxis, ax.yaxis) if is_whole else (ax.xaxis,):
        axis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))
