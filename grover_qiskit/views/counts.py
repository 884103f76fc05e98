"""The histogram of a result."""

from collections.abc import Mapping

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from grover_qiskit.analysis.counts import data_counts, read_counts
from grover_qiskit.records import counted, rate
from grover_qiskit.views import canvas
from grover_qiskit.workflows.result import CircuitRun, Result

_MAX_QUBITS_IN_FULL = 5
_MAX_BARS = 24
_MAX_LABEL = 32
# A lone bar would otherwise fill the axes.
_MIN_SLOTS = 4
_CHARACTERS_ACROSS = 84
# Bars this far below the prediction would vanish on a linear axis.
_LOG_RATIO = 25


def plot_counts(
    result: Result | CircuitRun | Mapping[str, int], *, ax: Axes | None = None
) -> Figure:
    """Draw each string's share of the shots, with solutions highlighted and the prediction marked.

    Up to 5 qubits every string has a bar. Above that, the commonest solutions and the commonest
    other strings share 24 bars, and the axis label accounts for the rest.

    Args:
        result: A result, or plain counts.
        ax: Where to draw. By default, a new figure.

    Returns:
        The figure.

    Raises:
        InputError: If ``result`` is neither a result nor counts.

    Example:
        >>> len(plot_counts({"110": 970, "000": 54}).axes[0].patches)
        8
    """
    canvas.check_kind("result", result, (Result, CircuitRun, Mapping), "Get one from run or load.")
    counts = _plain(result) if isinstance(result, Mapping) else result.counts
    judged = result if isinstance(result, Result) else None
    solutions = judged.solution_states if judged else []
    shots, width = sum(counts.values()), len(next(iter(counts)))
    shown = _shown_strings(counts, solutions, width)
    names = _names(judged, shown)
    labels = [_elided(name) for name in names]
    slots, longest = max(len(shown), _MIN_SLOTS), max(map(len, labels))
    is_upright = len(shown) == 1 or slots * (longest + 1) <= _CHARACTERS_ACROSS
    figure, ax = canvas.open_axes(ax, 7.2, 4 + (0 if is_upright else 0.065 * longest))
    shares = [counts.get(bits, 0) / shots for bits in shown]
    colors = [canvas.BLUE if bits in solutions or not judged else canvas.PALE for bits in shown]
    ax.bar(range(len(shown)), shares, color=colors)
    ax.set_xticks(range(len(shown)), labels, family="monospace", fontsize=8, parse_math=False)
    ax.tick_params(axis="x", rotation=0 if is_upright else 90)
    for label, bits in zip(ax.get_xticklabels(), shown, strict=True):
        if bits in solutions:
            label.set(color=canvas.BLUE, fontweight="bold")
    margin = 0.7 + (slots - len(shown)) / 2
    ax.set_xlim(-margin, len(shown) - 1 + margin)

    entries: list[canvas.Entry] = []
    if judged:
        entries.append(
            (Patch(color=canvas.BLUE), "solution" if solutions else "solution (none measured)")
        )
        entries.append((Patch(color=canvas.PALE), "other"))
    if judged and judged.num_solutions:
        each = judged.predicted * (1 / judged.num_solutions)
        line = ax.axhline(each, color=canvas.VERMILION, linestyle="--", label="ideal")
        entries.append((line, "ideal" + (", per solution" if judged.num_solutions > 1 else "")))
        if each > _LOG_RATIO * max(shares):
            ax.set_yscale("log")
            ax.set_ylim(0.3 / shots, 1.5 * each)
    line = ax.axhline(2.0**-width, color=canvas.INK, linestyle=":", linewidth=1)
    if ax.get_ylim()[0] <= 2.0**-width:
        entries.append((line, "guessing"))
    ax.set_xlabel(_axis_label(counts, shown, is_decoded=names != shown))
    ax.set_ylabel(f"share of {shots:,} shots")
    canvas.show_percent(ax.yaxis)
    canvas.add_heading(ax, _title(result), entries, columns=4)
    return figure


def _plain(counts: Mapping[str, int]) -> dict[str, int]:
    read = {bits.replace(" ", ""): count for bits, count in read_counts(counts).items()}
    width = max(len(bits) if bits.isdecimal() else int(bits, 0).bit_length() for bits in read)
    return data_counts(read, max(1, width))


def _title(result: Result | CircuitRun | Mapping[str, int]) -> str:
    if isinstance(result, Mapping):
        return "Counts"
    title = (
        f"{canvas.plain(result.description)}\n{canvas.backend_label(result.backend, result.source)}"
    )
    if isinstance(result, CircuitRun):
        return title
    rates = f"measured {rate(result.success_rate)}, ideal {rate(result.predicted)}"
    return f"{title}, {counted(result.iterations, 'iteration')}: {rates}"


def _shown_strings(counts: Mapping[str, int], found: list[str], width: int) -> list[str]:
    if width <= _MAX_QUBITS_IN_FULL:
        return [f"{state:0{width}b}" for state in range(1 << width)]

    def commonest_first(bits: str) -> tuple[int, str]:
        return -counts.get(bits, 0), bits

    others = sorted(counts.keys() - found, key=commonest_first)
    # Rare solutions keep their places, or noise would crowd out what was searched for.
    solutions = found[: _MAX_BARS - min(len(others), _MAX_BARS // 3)]
    return sorted(solutions + others[: _MAX_BARS - len(solutions)], key=commonest_first)


def _names(result: Result | None, shown: list[str]) -> list[str]:
    """Return the outcomes in the problem's own terms, if those are short enough for an axis."""
    if result is None or not result.labels:
        return shown
    names = [result.label(bits).removesuffix(" (vertex=colour)") for bits in shown]
    # The part in brackets holds the table entries that the variables pick.
    for choice in (names, [name.partition(" (")[0] for name in names]):
        if max(map(len, choice)) <= _MAX_LABEL:
            return choice
    return shown


def _elided(text: str) -> str:
    half = _MAX_LABEL // 2
    return text if len(text) <= _MAX_LABEL else f"{text[:half]}…{text[1 - half :]}"


def _axis_label(counts: Mapping[str, int], shown: list[str], *, is_decoded: bool) -> str:
    label = "outcome" if is_decoded else "outcome (qubit 0 is rightmost)"
    if hidden := counts.keys() - shown:
        share = sum(counts[bits] for bits in hidden) / sum(counts.values())
        label += f"\nnot shown: {len(hidden):,} more, with {rate(share)} of the shots"
    return label
