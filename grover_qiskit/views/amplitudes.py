"""The amplitudes of a small search, through each oracle call and inversion about the mean."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from grover_qiskit.experiments.amplitudes import Trace, Values, trace_amplitudes
from grover_qiskit.problems.problem import Problem
from grover_qiskit.views import canvas

_MAX_TICKS = 16


def plot_amplitudes(
    problem: Problem, *, iterations: int | None = None, ax: Axes | None = None
) -> Figure:
    """Draw a row for each iteration: the amplitudes after its oracle and after its diffuser.

    Args:
        problem: What is searched, on up to 6 qubits.
        iterations: Up to 8. By default, the best number.
        ax: Its place is divided among the panels.
    """
    canvas.check_axes(ax)
    trace = trace_amplitudes(problem, iterations=iterations)
    rows, columns = (len(trace.steps), 2) if trace.steps else (1, 1)
    figure, ax = canvas.open_axes(ax, 7.2, 1.5 + 1.45 * rows)
    entries: list[canvas.Entry] = [
        (Patch(color=canvas.BLUE), "solution"),
        (Patch(color=canvas.PALE), "other"),
    ]
    if trace.steps:
        entries += [
            (canvas.swatch(canvas.INK, marker="_", linestyle=""), "before"),
            (canvas.swatch(canvas.VERMILION, linestyle="--", linewidth=1), "mean"),
        ]
    canvas.add_heading(ax, canvas.plain(problem.description), entries, columns=4)
    panels = canvas.split_axes(ax, rows, columns)
    before = trace.start
    if not trace.steps:
        _draw_bars(ax, trace, before, "start")
    for index, step in enumerate(trace.steps):
        left, right = panels[2 * index : 2 * index + 2]
        _draw_bars(left, trace, step.flipped, f"{index + 1}. oracle", before)
        caption = f"{index + 1}. inversion about the mean: success {step.success:.3f}"
        _draw_bars(right, trace, step.inverted, caption, step.flipped)
        for panel in (left, right):
            panel.axhline(step.mean, color=canvas.VERMILION, linestyle="--", linewidth=1)
        before = step.inverted
    _label_axes(panels, columns, trace, problem.num_qubits)
    return figure


def _draw_bars(
    ax: Axes, trace: Trace, amplitudes: Values, caption: str, before: Values | None = None
) -> None:
    states = range(len(amplitudes))
    colors = [canvas.BLUE if state in trace.solutions else canvas.PALE for state in trace.states]
    ax.bar(states, amplitudes, color=colors)
    ax.axhline(0, color=canvas.GREY, linewidth=0.6)
    if before is not None:
        starts, ends = ([state + side for state in states] for side in (-0.4, 0.4))
        ax.hlines(before, starts, ends, color=canvas.INK, linewidth=1)
    ax.text(0.02, 0.99, caption, transform=ax.transAxes, va="top", fontsize=9)


def _label_axes(panels: list[Axes], columns: int, trace: Trace, width: int) -> None:
    size = len(trace.start)
    ticks = range(0, size, -(-size // _MAX_TICKS))
    values = [
        0,
        *trace.start,
        *(x for step in trace.steps for x in (*step.flipped, *step.inverted)),
    ]
    low, high = min(values), max(values)
    for index, panel in enumerate(panels):
        # The space at the top holds the caption.
        panel.set_ylim(low - 0.04 * (high - low), high + 0.22 * (high - low))
        panel.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
        panel.set_xticks(ticks, [f"{trace.states[i]:0{width}b}" for i in ticks], family="monospace")
        is_bottom, is_left = index >= len(panels) - columns, index % columns == 0
        panel.tick_params(labelsize=8, labelbottom=is_bottom, labelleft=is_left)
        panel.tick_params(axis="x", rotation=90 if width > 3 else 0)
        panel.set(xlabel="state" if is_bottom else "", ylabel="amplitude" if is_left else "")
