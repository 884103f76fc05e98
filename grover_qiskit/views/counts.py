"""The histogram of a result."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from grover_qiskit.records import amount, rate
from grover_qiskit.views import canvas
from grover_qiskit.workflows.result import Result

_MAX_QUBITS_IN_FULL = 5
_MAX_BARS = 24
_MAX_LABEL_BITS = 32
# A lone bar would otherwise fill the axes.
_MIN_SLOTS = 4
_CHARACTERS_ACROSS = 84
# Bars this far below the prediction would vanish on a linear axis.
_LOG_RATIO = 25


def plot_counts(result: Result, *, ax: Axes | None = None) -> Figure:
    """Draw each string's share of the shots, with solutions highlighted and the prediction marked.

    Up to 5 qubits every string has a bar. Above that, the commonest solutions and the commonest
    other strings share 24 bars, and the axis label accounts for the rest.
    """
    canvas.check_kind("result", result, (Result,), "Get one from run, compare or load.")
    solutions, shown = set(result.solution_states), _shown_strings(result)
    labels = [_elided(bits) for bits in shown]
    slots = max(len(shown), _MIN_SLOTS)
    is_upright = len(shown) == 1 or slots * (len(labels[0]) + 1) <= _CHARACTERS_ACROSS
    figure, ax = canvas.open_axes(ax, 7.2, 4 + (0 if is_upright else 0.065 * len(labels[0])))
    shares = [result.counts.get(bits, 0) / result.shots for bits in shown]
    colors = [canvas.BLUE if bits in solutions else canvas.PALE for bits in shown]
    ax.bar(range(len(shown)), shares, color=colors)
    ax.set_xticks(range(len(shown)), labels, family="monospace", fontsize=8)
    ax.tick_params(axis="x", rotation=0 if is_upright else 90)
    for label, bits in zip(ax.get_xticklabels(), shown, strict=True):
        if bits in solutions:
            label.set(color=canvas.BLUE, fontweight="bold")
    margin = 0.7 + (slots - len(shown)) / 2
    ax.set_xlim(-margin, len(shown) - 1 + margin)

    entries: list[canvas.Entry] = [
        (Patch(color=canvas.BLUE), "solution" if solutions else "solution (none measured)"),
        (Patch(color=canvas.PALE), "other"),
    ]
    if result.num_solutions:
        each = result.predicted * (1 / result.num_solutions)
        line = ax.axhline(each, color=canvas.VERMILION, linestyle="--", label="predicted")
        entries.append((line, "predicted" + (", per solution" if result.num_solutions > 1 else "")))
        if each > _LOG_RATIO * max(shares):
            ax.set_yscale("log")
            ax.set_ylim(0.3 / result.shots, 1.5 * each)
    line = ax.axhline(2.0**-result.num_qubits, color=canvas.INK, linestyle=":", linewidth=1)
    if ax.get_ylim()[0] <= 2.0**-result.num_qubits:
        entries.append((line, "random bits"))
    ax.set_xlabel(_axis_label(result, shown))
    ax.set_ylabel(f"share of {result.shots:,} shots")
    title = (
        f"{canvas.plain(result.description)}\n"
        f"{canvas.backend_label(result.backend, result.source)}, k = {amount(result.iterations)}: "
        f"success {rate(result.success_rate)}, predicted {rate(result.predicted)}"
    )
    canvas.add_heading(ax, title, entries, columns=4)
    return figure


def _shown_strings(result: Result) -> list[str]:
    width, counts = result.num_qubits, result.counts
    if width <= _MAX_QUBITS_IN_FULL:
        return [f"{state:0{width}b}" for state in range(1 << width)]

    def commonest_first(bits: str) -> tuple[int, str]:
        return -counts.get(bits, 0), bits

    others = sorted(counts.keys() - result.solution_states, key=commonest_first)
    # Rare solutions keep their places, or noise would crowd out what was searched for.
    solutions = result.solution_states[: _MAX_BARS - min(len(others), _MAX_BARS // 3)]
    return sorted(solutions + others[: _MAX_BARS - len(solutions)], key=commonest_first)


def _elided(bits: str) -> str:
    half = _MAX_LABEL_BITS // 2
    return bits if len(bits) <= _MAX_LABEL_BITS else f"{bits[:half]}…{bits[1 - half :]}"


def _axis_label(result: Result, shown: list[str]) -> str:
    label = "measured string (qubit 0 is rightmost)"
    if hidden := result.counts.keys() - shown:
        share = sum(result.counts[bits] for bits in hidden) / result.shots
        label += f"\nnot shown: {len(hidden):,} more, with {share:.1%} of the shots"
    return label
