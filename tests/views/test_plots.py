"""What holds for every plot, and saving them."""

import subprocess
import sys
from functools import partial
from pathlib import Path
from xml.etree import ElementTree

import matplotlib
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure
from PIL import Image

import grover_qiskit as gq
from grover_qiskit.views.plots import check_plot_path

PROBLEM = gq.MarkedStates(["101"])
PLOTS = ["counts", "sweep", "rotation", "amplitudes", "scaling", "layout"]


@pytest.fixture(params=PLOTS)
def draw(request, noisy_result, two_curves):
    return {
        "counts": partial(gq.plot_counts, noisy_result),
        "sweep": partial(gq.plot_sweep, two_curves),
        "rotation": partial(gq.plot_rotation, PROBLEM),
        "amplitudes": partial(gq.plot_amplitudes, PROBLEM, iterations=1),
        "scaling": partial(gq.plot_scaling, "fake_manila", num_qubits=3),
        "layout": partial(gq.plot_layout, noisy_result),
    }[request.param]


def svg_text(record, path):
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        gq.save_plot(record, path)
    return [node.text or "" for node in ElementTree.parse(path).findall(".//{*}text")]


def test_a_plot_shows_in_notebooks_and_leaves_no_global_state(draw):
    settings, figures = matplotlib.rcParams.copy(), pyplot.get_fignums()

    assert draw()._repr_png_().startswith(b"\x89PNG")
    assert pyplot.get_fignums() == figures
    assert dict.__eq__(matplotlib.rcParams, settings)


def test_a_plot_keeps_to_the_axes_that_it_is_given(draw):
    figure = Figure(figsize=(14, 5))
    left, right = figure.subplots(1, 2)

    assert draw(ax=right) is figure
    assert right.has_data() and not left.has_data()
    assert all(ax.get_position().x0 > 0.5 for ax in figure.axes if ax is not left)


def test_panels_fit_in_axes_that_were_placed_by_hand():
    figure = Figure()

    gq.plot_amplitudes(PROBLEM, ax=figure.add_axes((0.5, 0.5, 0.4, 0.4)))

    assert len(figure.axes) == 4
    assert all(min(ax.get_position().min) > 0.499 for ax in figure.axes)


def test_ax_must_be_axes(draw):
    with pytest.raises(gq.InputError, match="ax must be one Matplotlib Axes"):
        draw(ax=Figure())


@pytest.mark.parametrize("name", PLOTS)
def test_a_wrong_first_argument_is_an_input_error(name):
    with pytest.raises(gq.InputError, match="must be"):
        getattr(gq, f"plot_{name}")(5)


def test_users_text_stays_text_in_titles_and_legends(noisy_result, two_curves, tmp_path):
    text = r"_$\frac{$ <b>&"
    result = noisy_result.model_copy(update={"description": f"{text}\x00"})
    curves = [
        curve.model_copy(update={"description": f"{text}{index}", "backend": "aer"})
        for index, curve in enumerate(two_curves.curves)
    ]

    assert text in svg_text(result, tmp_path / "counts.svg")
    assert f"{text}1" in svg_text(
        two_curves.model_copy(update={"curves": curves}), tmp_path / "s.svg"
    )


@pytest.mark.parametrize(("name", "start"), [("a.png", b"\x89PNG"), ("a.PDF", b"%PDF")])
def test_the_suffix_chooses_the_format(two_curves, tmp_path, name, start):
    gq.save_plot(two_curves, tmp_path / "new" / name)

    [path] = (tmp_path / "new").iterdir()
    assert path.name == name and path.read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("backend", "word"), [("fake_manila", "ancilla"), ("aer", "the oracle reflects")]
)
def test_a_plan_is_saved_as_its_layout_or_else_its_rotation(tmp_path, backend, word):
    assert word in svg_text(gq.plan(PROBLEM, backend), tmp_path / "plan.svg")


@pytest.mark.parametrize("path", ["plot.jpg", "plot", "", None])
def test_other_suffixes_are_refused(path):
    with pytest.raises(gq.InputError, match=r"must end in \.png, \.svg or \.pdf"):
        check_plot_path(path)


def test_a_failed_plot_keeps_the_old_file(tmp_path):
    path = tmp_path / "plot.png"
    path.write_bytes(b"old")

    with pytest.raises(gq.InputError, match="no judged points"):
        gq.save_plot(gq.Sweep(curves=[], results=[]), path)
    assert path.read_bytes() == b"old"


@pytest.mark.slow
def test_the_picture_script_draws_the_tree_in_the_legends_colours(tmp_path):
    script = Path(__file__).parents[2] / "scripts" / "make_pictures.py"

    subprocess.run([sys.executable, script, "--only", "tree", "--output", tmp_path], check=True)

    with Image.open(tmp_path / "tree.png") as image:
        colors = image.convert("RGB").getcolors()
    # Far more blue and orange than the legend holds, so the qubits are in view.
    assert sum(count for count, (red, _, blue) in colors if red < 20 and blue > 160) > 2000
    assert sum(count for count, (red, _, blue) in colors if red > 220 and blue < 20) > 1000
