"""Success against the iteration count."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from grover_qiskit.errors import InputError
from grover_qiskit.views import canvas
from grover_qiskit.workflows.amplitudes import model_curve
from grover_qiskit.workflows.curves import Curve, Sweep

_STYLES = {
    "ideal": "-",
    "noise envelope": "--",
    "classical search": "-.",
    "chance": ":",
}
_MAX_SHORT_LABEL = 30


def plot_sweep(sweep: Sweep, *, ax: Axes | None = None) -> Figure:
    """Draw measured success with 95% intervals, over the ideal, classical and chance lines.

    A curve that clearly decays also gets its fit and the envelope of that fit. Curves that share
    one theory share its lines; otherwise each has its own, in its colour.
    """
    canvas.check_kind("sweep", sweep, (Sweep,), "Get one from sweep or load.")
    curves = sweep.curves
    if not curves:
        raise InputError("This sweep has no finished points to plot. Run it first.")
    labels = _labels(sweep)
    columns = 3 if max(map(len, labels)) <= _MAX_SHORT_LABEL else 2
    figure, ax = canvas.open_axes(ax, 7.2, 4.3 + len(curves) / columns * 0.2)
    is_shared = len({_theory(curve) for curve in curves}) == 1
    entries: list[canvas.Entry] = []
    for index, (curve, label) in enumerate(zip(curves, labels, strict=True)):
        color = canvas.SERIES[index % len(canvas.SERIES)]
        marker = canvas.MARKERS[index % len(canvas.MARKERS)]
        if index == 0 or not is_shared:
            _draw_theory(ax, curve, canvas.GREY if is_shared else color)
        _draw_measured(ax, curve, color, marker)
        entries.append((canvas.swatch(color, marker=marker, linestyle=""), label))
    drawn = {line.get_label() for line in ax.lines}
    if "fit" in drawn:
        entries.append((canvas.swatch(canvas.GREY, linewidth=3, alpha=0.4), "fitted decay"))
    entries += [
        (canvas.swatch(canvas.GREY, linestyle=style, linewidth=1.1), name)
        for name, style in _STYLES.items()
        if name in drawn
    ]
    ax.set_ylim(-0.03, 1.03)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
    ax.set_xlabel("iterations k")
    ax.set_ylabel("success rate, with 95% interval")
    names = {curve.description for curve in curves}
    subject = f": {canvas.plain(curves[0].description, 48)}" if len(names) == 1 else ""
    canvas.add_heading(ax, f"Success against iterations{subject}", entries, columns=columns)
    return figure


def _theory(curve: Curve) -> tuple[tuple[float, ...], ...]:
    """Return what is the same for two curves whose reference lines coincide."""
    return tuple(
        (point.iterations, round(point.predicted, 9), round(point.classical, 9), curve.chance)
        for point in curve.points
    )


def _labels(sweep: Sweep) -> list[str]:
    sources = {result.backend: result.source for result in sweep.results}
    is_one_problem = len({curve.description for curve in sweep.curves}) == 1
    return [
        ("" if is_one_problem else f"{canvas.plain(curve.description, 24)}, ")
        + canvas.backend_label(curve.backend, sources.get(curve.backend, ""))
        for curve in sweep.curves
    ]


def _draw_theory(ax: Axes, curve: Curve, color: str) -> None:
    model = model_curve(curve)
    steps = [point.iterations for point in curve.points]
    lines = {
        "ideal": (model.iterations, model.ideal),
        "classical search": (np.array(steps), np.array([p.classical for p in curve.points])),
        "chance": (np.array(steps), np.full(len(steps), curve.chance)),
    }
    for name, (x, y) in lines.items():
        if len(x) == 1:
            # One point makes no line, so it is drawn as a short level.
            x, y = x[0] + np.array([-0.4, 0.4]), np.repeat(y, 2)
        ax.plot(x, y, _STYLES[name], color=color, linewidth=1.1, label=name)


def _draw_measured(ax: Axes, curve: Curve, color: str, marker: str) -> None:
    model = model_curve(curve)
    if model.fit is not None and model.envelope is not None:
        ax.plot(model.iterations, model.fit, color=color, linewidth=3, alpha=0.3, label="fit")
        name = "noise envelope"
        ax.plot(
            model.iterations, model.envelope, _STYLES[name], color=color, linewidth=1.1, label=name
        )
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
