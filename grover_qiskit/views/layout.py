"""The qubits that a circuit uses, on a map of the chip."""

import re
from contextlib import suppress
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from qiskit.providers import BackendV2

from grover_qiskit.errors import InputError, shorten
from grover_qiskit.runners.names import get_backend
from grover_qiskit.views import canvas
from grover_qiskit.views.chip_map import couplers, free_direction, site_places
from grover_qiskit.workflows.plan import Plan
from grover_qiskit.workflows.result import CircuitRun, Result

_MAX_MARKER_POINTS = 26
_MIN_HEIGHT = 3.0


def plot_layout(
    plan_or_result: Plan | Result | CircuitRun, *, backend: Any = None, ax: Axes | None = None
) -> Figure:
    """Draw the chip, with the data qubits where they are measured and the ancillas.

    IBM is never contacted: a device's name stands for its snapshot.

    Args:
        plan_or_result: Of a run on a snapshot or a device.
        backend: The chip, as a name or a ``BackendV2``, if the record's own has no snapshot.
        ax: Where to draw.

    Returns:
        The figure.

    Raises:
        InputError: If the circuit is on no chip, or the chip has no snapshot.

    Example:
        >>> import grover_qiskit as gq
        >>> figure = plot_layout(gq.plan(gq.MarkedStates("101"), "fake_lima"))
        >>> figure.savefig("layout.png")
    """
    record = plan_or_result
    canvas.check_kind(
        "plan_or_result", record, (Plan, Result, CircuitRun), "Get one from plan, run or load."
    )
    if record.layout is None:
        raise InputError(
            f"A circuit for {shorten(record.backend)} is not placed on a chip, so it has no "
            "layout. Plan or run it on a chip such as fake_kingston."
        )
    chip = _find_chip(record, backend)
    data, ancillas = record.layout, record.ancilla_qubits or []
    used = {*data, *ancillas}
    if not used <= set(range(chip.num_qubits)):
        raise InputError(
            f"{chip.name} has {chip.num_qubits} qubits, which do not include all that this circuit "
            "uses. Pass the chip that it was made for as backend."
        )
    places = site_places(chip)
    span = np.ptp(places, axis=0) + 1.6
    figure, ax = canvas.open_axes(ax, 6.4, max(_MIN_HEIGHT, 0.8 + 6.2 * min(1, span[1] / span[0])))
    ax.set_axis_off()
    left, bottom = places.min(axis=0) - 0.8
    ax.set(xlim=(left, left + span[0]), ylim=(bottom, bottom + span[1]), aspect="equal")
    ax.set_anchor("NW")
    links = couplers(chip)
    for is_used, color, width in ((False, canvas.PALE, 1), (True, canvas.INK, 2.5)):
        edges = [places[list(edge)] for edge in links if (set(edge) <= used) == is_used]
        ax.add_collection(LineCollection(edges, colors=color, linewidths=width, zorder=1))
    room = np.array(ax.get_window_extent().size) * 72 / figure.dpi / span
    size = min(_MAX_MARKER_POINTS, 0.8 * room.min())
    entries: list[canvas.Entry] = []
    for name, sites, color, ink, marker in (
        ("data qubit", data, canvas.BLUE, "white", "o"),
        ("ancilla", ancillas, canvas.ORANGE, "black", "s"),
        ("unused", sorted(set(range(len(places))) - used), "#E8E8E8", "#555555", "o"),
    ):
        xs, ys = places[sites].T
        ax.scatter(xs, ys, s=size**2, color=color, marker=marker, zorder=2, label=name)
        entries.append((canvas.swatch(color, marker=marker, markersize=9, linestyle=""), name))
        for x, y, site in zip(xs, ys, sites, strict=True):
            ax.text(x, y, str(site), color=ink, fontsize=0.4 * size, ha="center", va="center")
    for qubit, site in enumerate(data):
        x, y = 0.95 * size * free_direction(places, site)
        ax.annotate(
            f"q{qubit}",
            places[site],
            (x, y),
            textcoords="offset points",
            color=canvas.BLUE,
            fontsize=0.46 * size,
            ha="center",
            va="center",
        )
    title = (
        f"{canvas.plain(record.description)}\n"
        f"{len(used)} of the {chip.num_qubits} qubits of {canvas.plain(record.backend, 40)}"
    )
    canvas.add_heading(ax, title, entries, columns=3)
    return figure


def _find_chip(record: Plan | Result | CircuitRun, backend: Any) -> BackendV2:
    backend = getattr(record, "resolved_backend", record.backend) if backend is None else backend
    if isinstance(backend, str) and (name := re.search(r"(?:ibm|fake)_(\w+)", backend.lower())):
        with suppress(InputError):
            backend = get_backend(f"fake_{name[1]}")
    if not isinstance(backend, BackendV2) or not couplers(backend):
        raise InputError(
            f"There is no map of {shorten(getattr(backend, 'name', backend))} to draw on. Pass the "
            "chip, or a snapshot of the same design such as fake_kingston, as backend."
        )
    return backend
