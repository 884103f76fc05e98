"""What all plots share: colours, figures that need no pyplot, and text that stays text."""

import io
from collections.abc import Sequence
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from PIL import Image

from grover_qiskit.errors import InputError, shorten

# Okabe and Ito's palette, whose colours stay apart under every common colour blindness.
BLUE, VERMILION, GREEN, PURPLE = "#0072B2", "#D55E00", "#009E73", "#CC79A7"
ORANGE, SKY = "#E69F00", "#56B4E9"
SERIES = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY)
# Seven shapes against six colours, so that 42 curves differ.
MARKERS = "os^DvPX"
INK, GREY, PALE = "#222222", "#767676", "#C9C9C9"

_LEGEND_ROW_POINTS = 14
NOTEBOOK_DPI = 90
# Axes end up at least this much wider than they are before the figure is laid out.
_LAYOUT_GAIN = 1.12

Entry = tuple[Artist, str]


class Plot(Figure):
    """A figure that pyplot does not track, so it cannot leak or show twice in a notebook."""

    def _repr_png_(self) -> bytes:
        return small_png(self, dpi=NOTEBOOK_DPI)


def render(figure: Figure, kind: str, *, dpi: int = 150) -> bytes:
    """Return the figure as a file's content."""
    stream = io.BytesIO()
    figure.savefig(stream, format=kind, dpi=dpi, facecolor="white")
    return stream.getvalue()


def small_png(figure: Figure, *, dpi: int) -> bytes:
    """Return a PNG with a palette. It looks the same, and keeps notebooks and pages small."""
    image = Image.open(io.BytesIO(render(figure, "png", dpi=dpi))).convert("RGB")
    stream = io.BytesIO()
    image.quantize(method=Image.Quantize.MAXCOVERAGE).save(stream, "png")
    return stream.getvalue()


def check_axes(ax: object) -> None:
    """Raise an error unless ``ax`` is somewhere to draw."""
    if ax is not None and not isinstance(ax, Axes):
        raise InputError(
            f"ax must be one Matplotlib Axes, got {shorten(ax)}. Leave it out for a new figure."
        )


def check_kind(name: str, value: object, kinds: tuple[type, ...], remedy: str) -> None:
    """Raise an error that names the kinds of record that a view can show."""
    if not isinstance(value, kinds):
        wanted = " or ".join(kind.__name__ for kind in kinds)
        raise InputError(f"{name} must be a {wanted}, got {type(value).__name__}. {remedy}")


def open_axes(ax: Axes | None, width: float, height: float) -> tuple[Figure, Axes]:
    """Return the caller's axes with their figure, or new ones of this size in inches."""
    check_axes(ax)
    if ax is None:
        ax = Plot(figsize=(width, height), layout="constrained").add_subplot()
    ax.spines[["top", "right"]].set_visible(False)
    # Axes in a subfigure have that as their figure, and a figure is its own.
    figure = ax.figure.figure
    assert isinstance(figure, Figure)
    return figure, ax


def split_axes(ax: Axes, rows: int, columns: int) -> list[Axes]:
    """Divide the place of ``ax`` into panels, in reading order. It becomes the first of them."""
    if (place := ax.get_subplotspec()) is not None:
        grid: Any = place.subgridspec(rows, columns)
    else:
        left, bottom, right, top = ax.get_position().extents
        grid = ax.figure.add_gridspec(rows, columns, left=left, bottom=bottom, right=right, top=top)
    ax.set_subplotspec(grid[0])
    others = [ax.figure.add_subplot(grid[index]) for index in range(1, rows * columns)]
    for panel in others:
        panel.spines[["top", "right"]].set_visible(False)
    return [ax, *others]


def plain(text: str, limit: int = 64) -> str:
    """Return users' text as one printable line of at most ``limit`` characters."""
    line = " ".join("".join(char if char.isprintable() else " " for char in text).split())
    return line if len(line) <= limit else line[: limit - 1] + "…"


def show_percent(axis: Axis) -> None:
    """Label an axis of probabilities as all other figures are."""
    axis.set_major_formatter(lambda value, _: f"{100 * value:.4g}%")


def swatch(color: str, **style: Any) -> Line2D:
    """Return a line that is drawn only in a legend."""
    return Line2D([], [], color=color, **style)


def add_heading(
    ax: Axes, title: str, entries: Sequence[Entry], *, columns: int, points: float = 9
) -> None:
    """Put a title above the axes, and a legend in as many of ``columns`` as fit their width."""
    room = _LAYOUT_GAIN * ax.get_position(original=True).width * ax.figure.bbox.width
    while (
        _add_legend(ax, entries, columns, points).get_window_extent().width > room and columns > 1
    ):
        columns -= 1
    rows = -(-len(entries) // columns)
    pad = 10 + rows * _LEGEND_ROW_POINTS
    ax.set_title(
        title, loc="left", fontsize=points * 7 / 6, pad=pad, parse_math=False, usetex=False
    )
    if isinstance(ax.figure, Plot):
        ax.figure.set_figheight(
            ax.figure.get_figheight() + max(0, rows - 3) * _LEGEND_ROW_POINTS / 72
        )


def _add_legend(ax: Axes, entries: Sequence[Entry], columns: int, points: float) -> Legend:
    # The labels are set afterwards, because a legend drops those that start with an underscore.
    legend = ax.legend(
        [handle for handle, _ in entries],
        [" "] * len(entries),
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=columns,
        frameon=False,
        fontsize=points,
        borderaxespad=0,
        columnspacing=1.4,
    )
    # The title's pad already makes room, and a wide legend would squeeze its panel.
    legend.set_in_layout(False)
    for text, (_, label) in zip(legend.get_texts(), entries, strict=True):
        text.set(text=label, parse_math=False, usetex=False)
    return legend


def is_noise_model(source: str) -> bool:
    """Tell from a record's ``source`` whether its counts were simulated with noise."""
    return "noise model" in source


def backend_label(backend: str, source: str) -> str:
    """Return a backend's name, and say so if its counts came from a noise model."""
    return plain(backend, 30) + (" (noise model)" if is_noise_model(source) else "")
