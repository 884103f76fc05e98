"""A check as one picture: what the circuit does, under the reason that it does so."""

import textwrap

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from grover_qiskit.checking.record import Check
from grover_qiskit.records import rate
from grover_qiskit.views import canvas

_MAX_BARS = 16
_TITLE_COLUMNS = 88


def plot_check(check: Check, *, ax: Axes | None = None) -> Figure:
    """Draw a search's exact outcomes or an oracle's signs, with the first finding as the title.

    Args:
        check: What ``check`` returned. For a diffuser, only the verdict is shown.
        ax: Where to draw.

    Returns:
        The figure.

    Raises:
        InputError: If ``check`` is no ``Check``.

    Example:
        >>> import grover_qiskit as gq
        >>> found = gq.check(gq.grover_circuit(gq.MarkedStates("110")))
        >>> plot_check(found).axes[0].get_title(loc="left")
        'No fault was found in this search. Without noise it succeeds at 94.5%.'
    """
    canvas.check_kind("check", check, (Check,), "Get one from check.")
    title = check.findings[0].message if check.findings else check.headline()
    if check.success_probability is not None and not check.findings:
        title += f" Without noise it succeeds at {rate(check.success_probability)}."
    heights, lines = _heights(check), textwrap.wrap(title, _TITLE_COLUMNS)
    figure, ax = canvas.open_axes(ax, 7.2, (3.2 if heights else 0.5) + 0.2 * len(lines))
    if not heights:
        ax.set_axis_off()
        ax.set_title("\n".join(lines), loc="left", fontsize=10.5, parse_math=False, usetex=False)
        return figure
    roles = {state: _role(check, state) for state in heights}
    ax.bar(list(heights), list(heights.values()), color=[color for color, _ in roles.values()])
    ax.axhline(0, color=canvas.GREY, linewidth=0.6)
    width = len(check.data_qubits)
    ax.set_xticks(range(len(heights)), list(heights), family="monospace")
    ax.tick_params(axis="x", labelsize=8, rotation=90 if width > 4 else 0)
    ax.set_xlabel(
        "state" if len(heights) == 1 << width else f"{len(heights)} of {1 << width:,} states"
    )
    if check.kind == "oracle":
        ax.set(ylabel="sign that the oracle gives", yticks=(-1, 0, 1))
    else:
        ax.set(ylabel="exact probability", ylim=(0, 1))
        canvas.show_percent(ax.yaxis)
    entries: list[canvas.Entry] = [
        (Patch(color=color), label) for color, label in sorted(set(roles.values()))
    ]
    canvas.add_heading(ax, "\n".join(lines), entries, columns=3)
    return figure


def _heights(check: Check) -> dict[str, float]:
    """Return the bars in the order of their states, with those that matter kept if not all fit."""
    width, solutions, marked = len(check.data_qubits), check.solutions or [], check.marked or []
    if check.probabilities is not None:
        known = check.probabilities
        states = [*(state for state in solutions[: _MAX_BARS // 2] if state in known), *known]
    elif check.marked is not None:
        firsts = [f"{state:0{width}b}" for state in range(min(_MAX_BARS, 1 << width))]
        states = [*solutions[: _MAX_BARS // 2], *marked, *firsts]
        if check.num_marked != len(marked):
            # The list holds the first marked states only, so the signs past it are unknown.
            states = [state for state in states if state <= marked[-1]]
        known = {state: -1 if state in marked else 1 for state in states}
    else:
        return {}
    return {state: known[state] for state in sorted(list(dict.fromkeys(states))[:_MAX_BARS])}


def _role(check: Check, state: str) -> tuple[str, str]:
    is_marked = state in (check.marked or ())
    if check.solutions is None:
        return (canvas.BLUE, "marked") if is_marked else (canvas.PALE, "other")
    if state in check.solutions:
        return canvas.BLUE, "solution"
    return (canvas.VERMILION, "marked, but no solution") if is_marked else (canvas.PALE, "other")
