"""A search as a rotation in the plane of the solutions and the other states."""

import math
from fractions import Fraction
from typing import Any, cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, FancyArrowPatch

from grover_qiskit.experiments.amplitudes import Rotation, Trace, as_trace
from grover_qiskit.problems.problem import FrozenProblem, Problem
from grover_qiskit.records import counted, rate
from grover_qiskit.views import canvas

_MAX_DRAWN_ITERATIONS = 12
_MAX_LABELLED_ITERATIONS = 1000
# Labels on the unit circle that are closer than this would touch.
_LABEL_GAP = 0.2
_REACH = 1.4
# Near either axis, the arrows of the two reflections would lie on top of each other.
_CLEAREST_ANGLE = 0.4


def plot_rotation(problem: Any, *, iterations: int | None = None, ax: Axes | None = None) -> Figure:
    """Draw the state after each iteration, and the two reflections that make one of them.

    An arrow that falls short of the circle shows that a faulty search has left the plane.

    Args:
        problem: What is searched, at any size at which its solutions can be counted. Or a search
            of your own, or what ``trace_amplitudes`` returned.
        iterations: By default, the best number, or all of a circuit's. Past 12, only the start,
            the end and the iteration whose reflections are shown are drawn.
        ax: Where to draw.

    Returns:
        The figure.

    Raises:
        InputError: If a circuit's oracles and diffusers cannot be told apart.

    Example:
        >>> from grover_qiskit import MarkedStates
        >>> plot_rotation(MarkedStates("110")).axes[0].get_ylabel()
        'amplitude of the solutions (good)'
    """
    canvas.check_axes(ax)
    if isinstance(problem, FrozenProblem):
        rotation = Rotation.of(cast(Problem, problem), iterations)
        return draw_rotation(rotation, problem.description, ax)
    trace = as_trace(problem, iterations)
    return draw_rotation(trace, trace.description, ax)


def draw_rotation(rotation: Rotation | Trace, description: str, ax: Axes | None) -> Figure:
    """Draw a rotation that is already known."""
    figure, ax = canvas.open_axes(ax, 6, 6)
    last = rotation.iterations
    theta = math.atan2(*reversed(rotation.point(0)))
    shown = min(last, max(1, round(Fraction(_CLEAREST_ANGLE) / Fraction(2 * theta or 1))))
    drawn = range(last + 1) if last <= _MAX_DRAWN_ITERATIONS else (0, shown - 1, shown, last)
    tips = {steps: rotation.point(steps) for steps in drawn}
    ax.add_patch(Circle((0, 0), 1, fill=False, color=canvas.PALE))
    ax.axvline(0, color=canvas.PALE, linewidth=1)
    oracle_mirror = ax.axhline(0, color=canvas.VERMILION, linewidth=1, linestyle=":")
    [diffuser_mirror] = ax.plot(*np.outer(tips[0], (-1, 1)), ":", color=canvas.GREEN, linewidth=1.2)
    for steps, tip in tips.items():
        width, alpha = (2.2, 1.0) if steps == last else (1.2, 0.45)
        _arrow(ax, (0, 0), tip, f"k = {steps}", color=canvas.BLUE, width=width, alpha=alpha)
    entries: list[canvas.Entry] = [(canvas.swatch(canvas.BLUE), "state after k iterations")]
    if last:
        flipped = rotation.flipped(shown)
        _arrow(ax, (0, 0), flipped, "flipped", color=canvas.GREY, width=1.2)
        _arrow(ax, tips[shown - 1], flipped, "oracle", color=canvas.VERMILION, width=1.8)
        _arrow(ax, flipped, tips[shown], "diffuser", color=canvas.GREEN, width=1.8)
        entries += [
            (canvas.swatch(canvas.VERMILION), "the oracle reflects"),
            (canvas.swatch(canvas.GREEN), "the diffuser reflects"),
            (canvas.swatch(canvas.GREY), "state between the reflections"),
            (oracle_mirror, "about the other states"),
            (diffuser_mirror, "about the start"),
        ]
    _label_tips(ax, tips)
    ticks = (-1, -0.5, 0, 0.5, 1)
    ax.set(xlim=(-_REACH, _REACH), ylim=(-1.15, 1.2), xticks=ticks, yticks=ticks, aspect="equal")
    ax.set_xlabel("amplitude of the other states (bad)")
    ax.set_ylabel("amplitude of the solutions (good)")
    title = (
        f"{canvas.plain(description, 52)}\nθ = {math.degrees(theta):.3g}°; "
        f"ideal {rate(rotation.success)} after {counted(last, 'iteration')}"
    )
    canvas.add_heading(ax, title, entries, columns=2)
    return figure


def _arrow(
    ax: Axes,
    start: tuple[float, float],
    end: tuple[float, float],
    name: str,
    *,
    color: str,
    width: float,
    alpha: float = 1,
) -> None:
    arrow = FancyArrowPatch(start, end, arrowstyle="-|>", mutation_scale=13, shrinkA=0, shrinkB=0)
    arrow.set(color=color, linewidth=width, alpha=alpha, label=name, zorder=3)
    ax.add_patch(arrow)


def _label_tips(ax: Axes, tips: dict[int, tuple[float, float]]) -> None:
    """Label the last state, the start, and those others that there is room for."""
    labelled: list[tuple[float, float]] = []
    for steps in (max(tips), *tips):
        x, y = tips[steps]
        direction = math.atan2(y, x)
        if all(math.dist((x, y), other) > _LABEL_GAP for other in labelled):
            labelled.append((x, y))
            if steps < _MAX_LABELLED_ITERATIONS or steps == max(tips):
                ax.text(
                    x + 0.18 * math.cos(direction),
                    y + 0.08 * math.sin(direction),
                    f"k = {steps}" if steps < _MAX_LABELLED_ITERATIONS else "end",
                    color=canvas.BLUE,
                    fontsize=9,
                    ha="center",
                    va="center",
                    bbox={"color": "white", "pad": 1},
                )
