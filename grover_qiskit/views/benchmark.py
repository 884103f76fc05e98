"""A benchmark as a figure for a paper, and as the files that go with it."""

from pathlib import Path

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

import grover_qiskit
from grover_qiskit.experiments.benchmark.outcome import Benchmark
from grover_qiskit.files import FilePath, write_file
from grover_qiskit.records import rate, write_csv
from grover_qiskit.views import canvas

# Of a two-column journal, in inches.
_COLUMN_WIDTH = 3.4
_POINTS = 8
_PRINT_DPI = 300
_LATEX_SIGNS = {sign: f"\\{sign}" for sign in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "[": "{[}",
    "*": "{*}",
}


def plot_benchmark(benchmark: Benchmark, *, ax: Axes | None = None) -> Figure:
    """Draw each arm's success beside its forecast and the classical rate.

    Args:
        benchmark: What ``benchmark`` returned.
        ax: Where to draw. By default a new figure, as wide as a paper's column.

    Returns:
        The figure.

    Raises:
        InputError: If ``benchmark`` is no ``Benchmark``, as the quote of a dry run is not.

    Example:
        >>> from grover_qiskit import benchmark
        >>> plot_benchmark(benchmark(2, arms=["auto"], shots=10)).get_figwidth().item()
        3.4
    """
    canvas.check_kind("benchmark", benchmark, (Benchmark,), "Get one from benchmark or load.")
    arms = benchmark.arms.values()
    figure, ax = canvas.open_axes(ax, _COLUMN_WIDTH, 1.35 + 0.42 * len(arms))
    for row, arm in enumerate(arms):
        if arm.forecast:
            low, high = arm.forecast.low, arm.forecast.high
            ax.barh(row, high - low, 0.7, left=low, color=canvas.PALE, alpha=0.6, linewidth=0)
        rates = list(arm.by_state.values())
        heights = row + np.linspace(-0.27, 0.27, len(rates) + 2)[1:-1]
        ax.plot(rates, heights, ".", color=canvas.SKY, markersize=3, markeredgewidth=0)
        ax.vlines(arm.classical, row - 0.38, row + 0.38, color=canvas.VERMILION, linewidth=1.4)
        ax.hlines(row, *arm.interval, color=canvas.INK, linewidth=1.2, zorder=3)
        ax.plot(arm.success_rate, row, "o", color=canvas.INK, markersize=3.5, zorder=3)
    names = [
        f"{canvas.plain(name, 14)}\n{rate(arm.success_rate)}"
        for name, arm in benchmark.arms.items()
    ]
    ax.set_yticks(range(len(arms)), names, parse_math=False, usetex=False)
    ax.set_ylim(len(arms) - 0.5, -0.5)
    ax.set_xlim(0, ax.get_xlim()[1])
    canvas.show_percent(ax.xaxis)
    ax.tick_params(labelsize=_POINTS)
    ax.set_xlabel("success rate", fontsize=_POINTS)
    entries: list[canvas.Entry] = [
        (canvas.swatch(canvas.INK, marker="o", markersize=3.5), "mean, 95% interval"),
        (canvas.swatch(canvas.SKY, marker=".", linestyle=""), "one state"),
        (canvas.swatch(canvas.VERMILION, marker="|", linestyle="", mew=1.4), "classical"),
        (ax.axvline(1 / 2**benchmark.num_qubits, color=canvas.GREY, ls=":", lw=1), "guessing"),
    ]
    if any(arm.forecast for arm in arms):
        entries.append((Patch(color=canvas.PALE, alpha=0.6, linewidth=0), "forecast"))
    title = f"{canvas.plain(benchmark.backend_label)}\n{benchmark.scope}"
    canvas.add_heading(ax, title, entries, columns=2, points=_POINTS)
    return figure


def write_benchmark_files(benchmark: Benchmark, folder: FilePath) -> None:
    """Write a benchmark's figure, tables and page. ``benchmark(output=...)`` does this by itself.

    Args:
        benchmark: What ``benchmark`` or ``load`` returned.
        folder: It gets ``benchmark.pdf``, ``.png``, ``.csv``, ``.tex``, ``.html`` and ``.json``,
            and ``states.csv`` with a row for each arm and state.

    Raises:
        InputError: If the folder cannot be written.

    Example:
        >>> from grover_qiskit import benchmark
        >>> write_benchmark_files(benchmark(2, arms=["auto"], shots=10), "paper")
    """
    figure, stem = plot_benchmark(benchmark), Path(folder) / "benchmark"
    benchmark.save(stem.with_suffix(".json"))
    # Journals refuse Matplotlib's default, Type 3 fonts.
    with rc_context({"pdf.fonttype": 42}):
        for kind in ("pdf", "png"):
            write_file(stem.with_suffix(f".{kind}"), canvas.render(figure, kind, dpi=_PRINT_DPI))
    _write_tables(benchmark, Path(folder))
    write_file(stem.with_suffix(".tex"), _latex_table(benchmark))
    grover_qiskit.write_report(benchmark, stem.with_suffix(".html"))


def _write_tables(benchmark: Benchmark, folder: Path) -> None:
    figures = ["success_rate", "worst_state", "worst_rate", "chance", "classical", "predicted"]
    figures += ["iterations", "two_qubit_gates", "shots", "verdict"]
    bounds = ("expected", "low", "high")
    rows, states, label = [], [], benchmark.backend_label
    for name, arm in benchmark.arms.items():
        forecast = [getattr(arm.forecast, bound, None) for bound in bounds]
        rows.append([label, name, *(getattr(arm, f) for f in figures), *arm.interval, *forecast])
        states += [[label, name, bits, arm.shots, value] for bits, value in arm.by_state.items()]
    header = ["backend", "arm", *figures, "low", "high", *(f"forecast_{each}" for each in bounds)]
    write_csv(folder / "benchmark.csv", header, rows)
    write_csv(folder / "states.csv", ["backend", "arm", "state", "shots", "success_rate"], states)


def _latex_table(benchmark: Benchmark) -> str:
    def escaped(text: str) -> str:
        return canvas.plain(text, 500).translate(str.maketrans(_LATEX_SIGNS))

    caption = f"Success on {benchmark.backend_label}, over {benchmark.scope}."
    lines = [r"\begin{table*}", r"\centering\small", rf"\caption{{{escaped(caption)}}}"]
    for table in benchmark.tables().values():
        header, *rows = (" & ".join(map(escaped, row)) + r" \\" for row in table)
        columns = "l" + "r" * (len(table[0]) - 1)
        lines += [rf"\begin{{tabular}}{{{columns}}}", r"\hline", header, r"\hline", *rows]
        lines += [r"\hline", r"\end{tabular}\par\medskip"]
    return "\n".join([*lines, r"\end{table*}", ""])
