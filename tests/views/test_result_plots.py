"""The plots of counts, sweeps and layouts."""

import numpy as np
import pytest
from matplotlib.colors import same_color
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.transpiler import CouplingMap

import grover_qiskit as gq
from grover_qiskit.views import canvas
from grover_qiskit.views.chip_map import couplers, site_places


def bars(figure):
    """Return each bar's string, with its height and whether it is highlighted."""
    [ax] = figure.axes
    return {
        label.get_text(): (bar.get_height(), same_color(bar.get_facecolor(), canvas.BLUE))
        for label, bar in zip(ax.get_xticklabels(), ax.patches, strict=True)
    }


def lines(figure, name):
    return [line.get_xydata() for line in figure.axes[0].lines if line.get_label() == name]


def legend(figure):
    return [text.get_text() for text in figure.axes[0].get_legend().get_texts()]


def sites(figure, name):
    [points] = [each for each in figure.axes[0].collections if each.get_label() == name]
    return points.get_offsets().tolist()


def noise(size):
    states = np.random.default_rng(1).choice(2**19, size, replace=False)
    return {f"{state:020b}": 2 for state in states}


def test_small_histogram_has_every_string_and_marks_the_prediction_per_solution():
    result = gq.compare(gq.MarkedStates(["001", "110"]), {"001": 50, "110": 40, "111": 10})

    figure = gq.plot_counts(result)

    expected = {f"{state:03b}": (0, False) for state in range(8)}
    expected |= {"001": (0.5, True), "110": (0.4, True), "111": (0.1, False)}
    assert bars(figure) == expected
    assert lines(figure, "ideal")[0][0, 1] == pytest.approx(0.5)


def test_a_rare_solution_keeps_its_bar_among_a_thousand_commoner_strings():
    marked = "1" * 20
    figure = gq.plot_counts(gq.compare(gq.MarkedStates([marked]), {**noise(1000), marked: 1}))

    assert bars(figure)[marked] == (1 / 2001, True)
    assert len(bars(figure)) == 24
    assert "977 more, with 97.7% of the shots" in figure.axes[0].get_xlabel()


def test_pure_noise_keeps_both_bars_and_prediction_in_view():
    figure = gq.plot_counts(gq.compare(gq.MarkedStates(["1" * 20]), noise(1000)))
    figure.draw_without_rendering()

    [ax] = figure.axes
    assert ax.get_yscale() == "log"
    assert ax.get_ylim()[0] < 0.001 and ax.get_ylim()[1] > 1
    assert "solution (none measured)" in legend(figure)


@pytest.mark.parametrize(("width", "strings"), [(4, 16), (20, 2), (20, 4), (20, 1000), (100, 2)])
def test_labels_do_not_overlap(width, strings):
    counts = {f"{state:0{width}b}": 1 for state in range(strings)}
    figure = gq.plot_counts(gq.compare(gq.MarkedStates(["1" * width]), counts))
    figure.draw_without_rendering()

    boxes = [label.get_window_extent() for label in figure.axes[0].get_xticklabels()]
    assert all(box.count_overlaps(boxes) == 1 for box in boxes)


def test_a_problem_without_solutions_has_no_prediction_line():
    figure = gq.plot_counts(gq.compare(gq.Formula("a & ~a & b"), {"00": 3, "11": 1}))

    assert not lines(figure, "ideal")
    assert not any(highlighted for _, highlighted in bars(figure).values())


def test_sweep_shows_each_point_with_its_interval(two_curves):
    [ax] = gq.plot_sweep(two_curves).axes

    for curve, (markers, _, [whiskers]) in zip(two_curves.curves, ax.containers, strict=True):
        assert markers.get_xydata().tolist() == [
            [p.iterations, p.success_rate] for p in curve.points
        ]
        ends = np.array(whiskers.get_segments())[:, :, 1]
        assert ends == pytest.approx(np.array([point.interval for point in curve.points]))


def test_sweep_shares_one_theory_and_gives_only_the_noisy_curve_an_envelope(two_curves):
    figure = gq.plot_sweep(two_curves)

    [ideal], [classical], [chance], [fit], [envelope] = (
        lines(figure, name)
        for name in ("ideal", "classical", "guessing", "fitted decay", "noise envelope")
    )
    assert np.interp([0, 1, 2], *ideal.T) == pytest.approx([1 / 8, 25 / 32, 121 / 128])
    assert classical[:, 1] == pytest.approx(np.arange(1, 8) / 8)
    assert set(chance[:, 1]) == {1 / 8}
    assert np.all(np.diff(envelope[:, 1]) < 0) and np.all(envelope[:, 1] >= fit[:, 1])
    measured = [point.success_rate for point in two_curves.curves[1].points]
    assert np.interp(range(7), *fit.T) == pytest.approx(measured, abs=0.1)
    assert legend(figure)[:2] == ["aer", "fake_manila (noise model)"]


def test_curves_of_different_problems_have_their_own_theory_and_a_legend_that_fits():
    figure = gq.plot_sweep(gq.sweep(num_qubits=[2, 3, 4], iterations=range(3), shots=20, seed=1))
    figure.draw_without_rendering()

    assert [line[0, 1] for line in lines(figure, "guessing")] == [1 / 4, 1 / 8, 1 / 16]
    [ax] = figure.axes
    box = ax.get_legend().get_window_extent()
    assert box.x1 <= figure.bbox.x1 and box.y0 >= ax.bbox.y1 - 1
    assert not any(box.overlaps(text.get_window_extent()) for text in ax.findobj(is_title))


def is_title(artist):
    return hasattr(artist, "get_text") and artist.get_text().startswith("Success against")


def test_fixed_point_search_is_not_drawn_as_a_sine():
    sweep = gq.sweep(gq.MarkedStates(["101"]), method="fixed-point", iterations=range(5), seed=1)

    [ideal] = lines(gq.plot_sweep(sweep), "ideal")

    assert ideal[:, 1].tolist() == [point.predicted for point in sweep.curves[0].points]


def test_layout_of_a_saved_device_result_is_drawn_on_the_snapshot(noisy_result, tmp_path):
    noisy_result.model_copy(update={"backend": "ibm_kingston"}).save(tmp_path / "result.json")

    figure = gq.plot_layout(gq.load(tmp_path / "result.json"))

    coords = gq.get_backend("fake_kingston").configuration().coords
    for name, used in (
        ("data qubit", noisy_result.layout),
        ("ancilla", noisy_result.ancilla_qubits),
    ):
        assert sites(figure, name) == [[coords[site][0], -coords[site][1]] for site in used]
    assert len(sites(figure, "unused")) == 156 - noisy_result.cost.qubits


def test_layout_of_a_device_without_a_snapshot_needs_a_backend(noisy_result):
    result = noisy_result.model_copy(update={"backend": "ibm_atlantis"})

    with pytest.raises(gq.InputError, match=r"no map of 'ibm_atlantis'.*as backend"):
        gq.plot_layout(result)
    with pytest.raises(gq.InputError, match="no map of 'least_busy'"):
        gq.plot_layout(result, backend="least_busy")
    with pytest.raises(gq.InputError, match="has 5 qubits"):
        gq.plot_layout(result, backend="fake_manila")
    assert len(sites(gq.plot_layout(result, backend="ibm_fez"), "data qubit")) == 4


def test_an_ideal_plan_has_no_layout():
    with pytest.raises(gq.InputError, match="not placed on a chip"):
        gq.plot_layout(gq.plan(gq.MarkedStates(["101"])))


def test_a_chip_without_coordinates_is_unfolded_from_its_couplers():
    chip = GenericBackendV2(19, coupling_map=CouplingMap.from_heavy_hex(3), seed=1)
    plan = gq.plan(gq.MarkedStates(["101"]), chip, iterations=1)

    places = site_places(chip)

    assert sites(gq.plot_layout(plan), "data qubit") == places[plan.layout].tolist()
    distances = np.linalg.norm(places[:, None] - places, axis=2)
    assert distances[np.triu_indices(19, 1)].min() > 0.7
    assert max(distances[edge] for edge in couplers(chip)) < 1.4
