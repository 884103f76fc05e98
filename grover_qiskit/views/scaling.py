"""Gates and depth against the number of qubits, beside Qiskit's."""

from collections.abc import Iterable
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from grover_qiskit.experiments.scaling import DEFAULT_SIZES, scaling
from grover_qiskit.views import canvas

# A point's attribute, with the label, colour and marker of its line.
_TRANSPILERS = (
    ("stock", "stock Qiskit, level 3", canvas.VERMILION, "s"),
    ("tuned", "Qiskit with spare ancillas", canvas.GREEN, "^"),
    ("cost", "grover_qiskit", canvas.BLUE, "o"),
)
_MEASURES = {"two_qubit_gates": "two-qubit gates", "depth": "depth"}


def plot_scaling(
    backend: Any = "fake_fez",
    *,
    num_qubits: Iterable[int] | int = DEFAULT_SIZES,
    fractional_gates: bool = False,
    ax: Axes | None = None,
) -> Figure:
    """Draw the two-qubit gates and the depth of one iteration against n, on log axes.

    Args:
        backend: A snapshot or a device.
        num_qubits: The sizes to transpile, as for :func:`scaling`.
        fractional_gates: Likewise.
        ax: Its place is divided between the two panels.

    Returns:
        The figure.

    Raises:
        InputError: If the backend is no chip, or a size does not fit it.

    Example:
        >>> len(plot_scaling("fake_lima", num_qubits=[2, 3]).axes)
        2
    """
    canvas.check_axes(ax)
    data = scaling(backend, num_qubits=num_qubits, fractional_gates=fractional_gates)
    figure, ax = canvas.open_axes(ax, 7.2, 3.9)
    title = f"One iteration for one marked state, transpiled for {canvas.plain(data.backend, 24)}"
    entries = [
        (canvas.swatch(color, marker=marker), name) for _, name, color, marker in _TRANSPILERS
    ]
    canvas.add_heading(ax, title, entries, columns=3)
    sizes = [point.num_qubits for point in data.points]
    for panel, (measure, name) in zip(canvas.split_axes(ax, 1, 2), _MEASURES.items(), strict=True):
        for attribute, label, color, marker in _TRANSPILERS:
            values = [getattr(getattr(point, attribute), measure) for point in data.points]
            panel.plot(sizes, values, color=color, marker=marker, markersize=4.5, label=label)
        panel.set(yscale="log", xlabel="data qubits n", ylabel=name)
        panel.xaxis.set_major_locator(MaxNLocator(8, integer=True, min_n_ticks=1))
        panel.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        panel.yaxis.set_major_formatter("{x:,g}")
        panel.yaxis.set_minor_formatter(NullFormatter())
        panel.grid(axis="y", color=canvas.PALE, linewidth=0.4)
    return figure
