"""Draw the pictures that the README and the manual show, into docs/images."""

import argparse
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Circle, FancyArrowPatch, Rectangle
from numpy.typing import NDArray

import grover_qiskit as gq
from grover_qiskit.devices.chip import read_chip
from grover_qiskit.files import write_file
from grover_qiskit.transpiler.tree.growth import Tree, grow_trees
from grover_qiskit.views import canvas
from grover_qiskit.views.chip_map import couplers, site_places

IMAGES = Path(__file__).resolve().parents[1] / "docs" / "images"
KEPT = IMAGES.parents[1] / "build" / "comparison"
TREE_CHIP, TREE_LEAVES = "fake_fez", 8

_RADIUS = 0.22

Places = NDArray[np.float64]


def comparison_picture() -> Figure:
    """The README's benchmark, as bars. Its counts are kept, since they take minutes."""
    names = {
        "auto": 'grover_qiskit, method="auto"',
        "standard": "grover_qiskit, standard search",
        "tuned": "tuned Qiskit",
        "stock": "stock Qiskit",
    }
    result = gq.benchmark(
        6, "fake_kingston", states=8, arms=[*names, "control"], shots=500, seed=1, output=KEPT
    )
    rates = [result.arms[arm].success_rate for arm in names]
    figure, ax = canvas.open_axes(None, 6.4, 2.1)
    bars = ax.barh(list(names.values()), rates, color=[canvas.BLUE] * 2 + [canvas.PALE] * 2)
    ax.bar_label(bars, [f"{each:.0%}" for each in rates], padding=4)
    ax.set(xticks=[], xlim=(0, 1.1 * max(rates)))
    ax.invert_yaxis()
    ax.spines["bottom"].set_visible(False)
    ax.tick_params(length=0)
    figure.suptitle(
        "Shots that find one state in 64, under the noise model of ibm_kingston", size=11
    )
    return figure


def sweep_picture() -> Figure:
    """Success on the sin² curve without noise, and decaying under a noise model."""
    problem, backends = gq.MarkedStates(["1011"]), ["aer", "fake_kingston"]
    return gq.plot_sweep(gq.sweep(problem, backends, iterations=range(17), seed=1))


def nested_picture() -> Figure:
    """Ideal success against gates as each step is added, for nested and standard search."""
    problem = gq.MarkedStates("101101")
    nested = {"method": "nested", "blocks": [2, 4], "steps": "AABAABA"}
    figure, ax = canvas.open_axes(None, 7.2, 4)
    entries = []
    for name, options, last, color, marker in (
        ("standard", {}, 5, canvas.VERMILION, "s"),
        ("nested, with blocks A of 2 qubits and B of 4", nested, 7, canvas.BLUE, "o"),
    ):
        plans = [
            gq.plan(problem, "fake_kingston", iterations=k, **options) for k in range(last + 1)
        ]
        points = [(plan.cost.two_qubit_gates, plan.predicted) for plan in plans]
        ax.plot(*zip(*points, strict=True), color=color, marker=marker)
        entries.append((canvas.swatch(color, marker=marker), name))
    ax.set(
        xlabel="two-qubit gates on fake_kingston", ylabel="success without noise", ylim=(0, 1.03)
    )
    title = "Nested search peaks after fewer gates\nOne state among 64. Each point adds one call"
    canvas.show_percent(ax.yaxis)
    canvas.add_heading(ax, title, entries, columns=2)
    return figure


def tree_picture() -> Figure:
    """The AND tree that the transpiler grows for one iteration, on its patch of the chip."""
    backend = gq.get_backend(TREE_CHIP)
    tree = next(iter(grow_trees(read_chip(backend.target), TREE_LEAVES, 2)), None)
    if tree is None:
        raise SystemExit(f"No tree of {TREE_LEAVES} leaves fits {TREE_CHIP}. Choose fewer.")
    places = site_places(backend)
    used = sorted({*tree.leaves, *(s for node in tree.nodes for s in (node.centre, *node.inputs))})
    low, high = (
        places[used].min(axis=0) - (1.4, 0.6),
        places[used].max(axis=0) + np.array((1.4, 0.6)),
    )
    steps = _steps(tree)
    width, height = high - low
    figure, ax = canvas.open_axes(None, 7.2, 0.9 + 7 * min(1, height / width) + 0.2 * len(steps))
    ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
    ax.set_axis_off()
    edges = [places[list(edge)] for edge in couplers(backend)]
    ax.add_collection(LineCollection(edges, colors=canvas.PALE, linewidths=1.2, zorder=0))
    for site in set(range(len(places))) - set(used):
        ax.add_patch(Circle(places[site], 0.11, color="#E0E0E0", in_layout=False))
    _draw_tree(ax, tree, places, used)
    entries = [
        (canvas.swatch(canvas.BLUE, marker="o", markersize=9, linestyle=""), "data qubit"),
        (canvas.swatch(canvas.ORANGE, marker="s", markersize=9, linestyle=""), "ancilla"),
        (canvas.swatch(canvas.INK), "input to an AND"),
        (canvas.swatch(canvas.GREEN, linewidth=2), "its result"),
        (canvas.swatch(canvas.VERMILION, linewidth=5), "root: the phase"),
    ]
    title = f"A phase on {TREE_LEAVES} qubits with no SWAP: the AND tree on a patch of {TREE_CHIP}"
    canvas.add_heading(ax, title, entries, columns=5)
    ax.annotate(
        "\n".join(steps),
        (0, 0),
        (4, -8),
        xycoords="axes fraction",
        textcoords="offset points",
        va="top",
        fontsize=9.5,
        linespacing=1.5,
    )
    return figure


def _names(tree: Tree) -> dict[int, str]:
    """Letter the data qubits in the order in which they are read, and number the nodes."""
    read = dict.fromkeys([*(site for node in tree.nodes for site in node.inputs), *tree.root])
    leaves = [site for site in read if site in tree.leaves]
    names = {site: chr(ord("a") + index) for index, site in enumerate(leaves)}
    return names | {node.centre: str(step) for step, node in enumerate(tree.nodes, 1)}


def _steps(tree: Tree) -> list[str]:
    names = _names(tree)
    held = {site: [names[site]] for site in tree.leaves}
    steps = []
    for node in tree.nodes:
        held[node.output] = sorted(letter for site in node.inputs for letter in held[site])
        place = f"qubit {names[node.output]}" if node.output in tree.leaves else "an ancilla"
        steps.append(f"{names[node.centre]}.  Leave {' ∧ '.join(held[node.output])} on {place}.")
    count = len(steps)
    return [
        *steps,
        f"{count + 1}.  One CZ on the root gives −1 only where every data qubit is 1.",
        f"{count + 2}.  Undo steps {count} to 1, which restores the data and the ancillas.",
    ]


def _draw_tree(ax: Axes, tree: Tree, places: Places, used: list[int]) -> None:
    def arrow(start: int, end: int, color: str, width: float, shift: float) -> None:
        along = places[end] - places[start]
        along /= np.linalg.norm(along)
        aside, gap = shift * np.array((-along[1], along[0])), 1.15 * _RADIUS * along
        ends = places[start] + gap + aside, places[end] - gap + aside
        patch = FancyArrowPatch(*ends, arrowstyle="-|>", mutation_scale=12, shrinkA=0, shrinkB=0)
        ax.add_patch(patch).set(color=color, linewidth=width)

    for node in tree.nodes:
        for site in node.inputs:
            # A sieve's last coupler carries an input one way and the result the other.
            arrow(site, node.centre, canvas.INK, 1.2, 0.09 if site == node.output else 0)
        if node.output != node.centre:
            arrow(node.centre, node.output, canvas.GREEN, 2, 0.09)
    ax.plot(*places[list(tree.root)].T, color=canvas.VERMILION, linewidth=7, zorder=0.5)
    names = _names(tree)
    for site in used:
        is_data = site in tree.leaves
        if is_data:
            ax.add_patch(Circle(places[site], _RADIUS, color=canvas.BLUE))
        else:
            side = 1.8 * _RADIUS
            ax.add_patch(Rectangle(places[site] - side / 2, side, side, color=canvas.ORANGE))
        ink = "white" if is_data else "black"
        ax.text(*places[site], names.get(site, ""), color=ink, ha="center", va="center", size=12)


PICTURES = {
    "comparison": comparison_picture,
    "sweep": sweep_picture,
    "scaling": gq.plot_scaling,
    "tree": tree_picture,
    "nested": nested_picture,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--output", type=Path, default=IMAGES, help="the folder to write to")
    parser.add_argument("--only", choices=PICTURES, help="draw this picture alone")
    arguments = parser.parse_args()
    for name in [arguments.only] if arguments.only else PICTURES:
        path = arguments.output / f"{name}.png"
        write_file(path, canvas.small_png(PICTURES[name](), dpi=130))
        print(f"Wrote {path}")


if __name__ == "__main__":
    main()
