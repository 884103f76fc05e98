"""A search as a textbook draws it, with the oracle and the diffuser as boxes."""

from typing import Any, cast

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from grover_qiskit.checking.boxes import boxed_problem, boxed_search
from grover_qiskit.checking.following import FollowedSearch
from grover_qiskit.errors import InputError, TooLargeError
from grover_qiskit.experiments.amplitudes import Rotation
from grover_qiskit.problems.problem import FrozenProblem, Problem
from grover_qiskit.records import amount
from grover_qiskit.views import canvas

MAX_DRAWN_WIRES = 32
MAX_DRAWN_ITERATIONS = 12

# Past this, a problem's iteration is drawn once.
_MAX_REPEATED = 3
_INCHES_PER_UNIT = 0.5
_STYLE = {
    "name": "bw",
    "displaycolor": {
        "Oracle": (canvas.VERMILION, "white"),
        "Diffuser": (canvas.GREEN, "white"),
    },
}


def plot_circuit(search: Any, *, iterations: int | None = None, ax: Axes | None = None) -> Figure:
    """Draw a search with each oracle and each diffuser as a box, on the wires in use.

    Args:
        search: A problem, for its standard search. Or a whole search of your own, with up to 12
            iterations, as ``check`` takes it.
        iterations: For a problem; by default the best number. Past 3, one is drawn for all.
        ax: Where to draw.

    Returns:
        The figure.

    Raises:
        InputError: If a circuit's oracles and diffusers cannot be told apart.
        TooLargeError: Past 32 wires, or 12 iterations of your own.

    Example:
        >>> from grover_qiskit import MarkedStates
        >>> plot_circuit(MarkedStates("101101")).axes[0].get_title(loc="left")
        'marked 101101: the oracle and the diffuser run 6 times'
    """
    canvas.check_axes(ax)
    title = ""
    if isinstance(search, FrozenProblem):
        problem = cast(Problem, search)
        count, title = Rotation.of(problem, iterations).iterations, canvas.plain(search.description)
        if count > _MAX_REPEATED:
            count, title = 1, f"{title}: the oracle and the diffuser run {amount(count)} times"
        circuit = boxed_problem(problem, count)
        wires = circuit.num_qubits
    elif iterations is not None:
        raise InputError("A circuit is drawn with its own iterations. Leave iterations out.")
    else:
        followed = FollowedSearch.of(search, None)
        circuit, count = boxed_search(followed), len(followed.structure.diffusers)
        wires = len(followed.structure.reading.program.wires)
    if wires > MAX_DRAWN_WIRES or count > MAX_DRAWN_ITERATIONS:
        raise TooLargeError(
            f"A drawing is readable up to {MAX_DRAWN_WIRES} wires and {MAX_DRAWN_ITERATIONS} "
            f"iterations, and this search has {wires} and {count}. Draw a smaller one."
        )
    # Qiskit fits its drawing into the axes, and takes about these units for each part.
    width, height = 5 + 4 * count + circuit.count_ops().get("measure", 0), wires + 2
    figure, ax = canvas.open_axes(ax, _INCHES_PER_UNIT * width, _INCHES_PER_UNIT * height + 0.3)
    circuit.global_phase = 0
    circuit.draw("mpl", ax=ax, style=_STYLE, fold=-1, idle_wires=False)
    ax.set_title(title, loc="left", fontsize=10.5, parse_math=False, usetex=False)
    return figure
