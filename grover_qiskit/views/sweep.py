"""Success against the iteration count."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from grover_qiskit.errors import InputError
from grover_qiskit.experiments.amplitudes import model_curve
from grover_qiskit.experiments.curves import Curve, Sweep
from grover_qiskit.views import canvas

_STYLES: dict[str, dict[str, Any]] = {
    "ideal": {"linestyle": "-", "linewidth": 1.1},
    "fitted decay": {"linestyle": "-", "linewidth": 3, "alpha": 0.3},
    "noise envelope": {"linestyle": "--", "linewidth": 1.1},
    "classical": {"linestyle": "-.", "linewidth": 1.1},
    "guessing": {"linestyle": ":", "linewidth": 1.1},
}


def plot_sweep(sweep: Sweep, *, ax: Axes | None = None) -> Figure:
    """Draw measured success with 95% intervals, over the ideal, classical and guessing lines.

    A curve that clearly decays also gets its fit and the envelope of that fit. Curves that share
    one theory share its lines; otherwise each has its own, in its colour.

    Args:
        sweep: What ``sweep`` or ``load`` returned.
        ax: Where to draw. By default, a new figure.

    Returns:
        The figure.

    Raises:
        InputError: If the sweep has no point with a problem to judge it by.

    Example:
        >>> import grover_qiskit as gq
        >>> plot_sweep(gq.sweep(gq.MarkedStates("101"), seed=1)).axes[0].get_xlabel()
        'iterations'
    """
    canvas.check_kind("sweep", sweep, (Sweep,), "Get one from sweep or load.")
    curves = sweep.curves
    if not curves:
        raise InputError("This sweep has no judged points to plot. Run it, and give its problem.")
    subject, labels = _names(sweep)
    figure, ax = canvas.open_axes(ax, 7.2, 4.5)
    is_shared = len({_theory(curve) for curve in curves}) == 1
    entries: list[canvas.Entry] = []
    for index, (curve, label) in enumerate(zip(curves, labels, strict=True)):
        color = canvas.SERIES[index % len(canvas.SERIES)]
        marker = canvas.MARKERS[index % len(canvas.MARKERS)]
        if index == 0 or not is_shared:
            _draw_theory(ax, curve, canvas.GREY if is_shared else color)
        _draw_measured(ax, curve, color, marker)
        entries.append((canvas.swatch(color, marker=marker, linestyle=""), label))
    for name in _STYLES:
        # One line can stand for itself. Several, in their curves' colours, get a grey sample.
        if lines := [line for line in ax.lines if line.get_label() == name]:
            grey = canvas.swatch(canvas.GREY, **_STYLES[name])
            entries.append((lines[0] if len(lines) == 1 else grey, name))
    ax.set_ylim(-0.03, 1.03)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
    canvas.show_percent(ax.yaxis)
    ax.set_xlabel("iterations")
    ax.set_ylabel("success rate, with 95% interval")
    title = f"Success against iterations, {canvas.plain(curves[0].method)} search\n{subject}"
    canvas.add_heading(ax, title.strip(), entries, columns=4 if len(entries) <= 4 else 3)
    return figure


def _theory(curve: Curve) -> tuple[tuple[float, ...], ...]:
    """Return what is the same for two curves whose reference lines coincide."""
    return tuple(
        (point.iterations, round(point.predicted, 9), round(point.classical, 9), curve.chance)
        for point in curve.points
    )


def _names(sweep: Sweep) -> tuple[str, list[str]]:
    """Return what all curves have in common, and for each what sets it apart."""
    sources = {result.backend: result.source for result in sweep.results}
    problems = [canvas.plain(curve.description) for curve in sweep.curves]
    backends = [canvas.backend_label(c.backend, sources.get(c.backend, "")) for c in sweep.curves]
    if len(set(problems)) == 1:
        return problems[0], backends
    if len(set(backends)) == 1:
        return backends[0], problems
    return "", [
        f"{canvas.plain(problem, 40)}, {backend}"
        for problem, backend in zip(problems, backends, strict=True)
    ]


def _draw_theory(ax: Axes, curve: Curve, color: str) -> None:
    model = model_curve(curve)
    steps = [point.iterations for point in curve.points]
    lines = {
        "ideal": (model.iterations, model.ideal),
        "classical": (np.array(steps), np.array([p.classical for p in curve.points])),
        "guessing": (np.array(steps), np.full(len(steps), curve.chance)),
    }
    for name, (x, y) in lines.items():
        if len(x) == 1:
            # One point makes no line, so it is drawn as a short level.
            x, y = x[0] + np.array([-0.4, 0.4]), np.repeat(y, 2)
        ax.plot(x, y, color=color, label=name, **_STYLES[name])


def _draw_measured(ax: Axes, curve: Curve, color: str, marker: str) -> None:
    model = model_curve(curve)
    for name, values in (("fitted decay", model.fit), ("noise envelope", model.envelope)):
        if values is not None:
            ax.plot(model.iterations, values, color=color, label=name, **_STYLES[name])
    rates = np.array([point.success_rate for point in curve.points])
    bounds = np.array([point.interval for point in curve.points]).T
    ax.errorbar(
        [point.iterations for point in curve.points],
        rates,
        yerr=abs(bounds - rates),
        fmt=marker,
        color=color,
        markersize=5 if len(rates) <= 60 else 2.5,
        capsize=2,
        elinewidth=1,
        zorder=3,
    )
