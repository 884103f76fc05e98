"""Traces and pictures of users' own searches, and the plot of a check."""

from dataclasses import replace

import numpy as np
import pytest
from matplotlib.colors import same_color
from qiskit.quantum_info import Statevector

import grover_qiskit as gq
from benchmarks.student_circuits import Recipe, diffuser_of, oracle_of, search_of
from grover_qiskit.checking.boxes import boxed_problem, boxed_search
from grover_qiskit.checking.following import FollowedSearch
from grover_qiskit.views import canvas
from tests.support.circuits import distribution

PROBLEM = gq.MarkedStates("110")
RECIPE = Recipe(3, (6,))


@pytest.mark.parametrize("form", ["flat", "loop", "U and CX, level 1"])
def test_a_right_circuit_has_the_amplitudes_of_explicit_reflections(form):
    trace = gq.trace_amplitudes(search_of(replace(RECIPE, oracle="flag and kickback", form=form)))

    amplitudes = np.full(8, 8**-0.5)
    assert (trace.solutions, trace.iterations) == (["110"], 2)
    for oracle, diffuser in (trace.stages[1:3], trace.stages[3:]):
        amplitudes[6] *= -1
        assert oracle.amplitudes == pytest.approx(amplitudes)
        assert oracle.mean == pytest.approx(amplitudes.mean())
        amplitudes = 2 * amplitudes.mean() - amplitudes
        assert diffuser.amplitudes == pytest.approx(amplitudes)
        assert diffuser.plane == pytest.approx((amplitudes[0] * 7**0.5, amplitudes[6]))


def test_a_faulty_circuit_has_its_own_amplitudes_and_leaves_the_plane():
    recipe = replace(RECIPE, fault="no X layers")
    trace = gq.trace_amplitudes(search_of(recipe), PROBLEM)

    state = Statevector.from_label("+++")
    for stage, part in zip(trace.stages[1:], [oracle_of, diffuser_of] * 2, strict=True):
        state = state.evolve(part(recipe))
        assert state.equiv(stage.amplitudes)
    assert np.hypot(*trace.stages[2].plane) < 0.95
    bars = gq.plot_amplitudes(trace, iterations=1).axes[1].patches
    assert [bar.get_height() for bar in bars] == pytest.approx(trace.stages[2].amplitudes)
    assert "ideal 0.78% after 2 iterations" in gq.plot_rotation(trace).axes[0].get_title(loc="left")


def test_entanglement_and_complex_amplitudes_are_shown_as_such():
    dirty = gq.trace_amplitudes(search_of(replace(RECIPE, oracle="flag", fault="no uncompute")))
    exact = gq.trace_amplitudes(gq.grover_circuit(PROBLEM, method="exact"))

    assert [stage.coherent for stage in dirty.stages[:2]] == [1, 7 / 8]
    assert exact.stages[1].imaginary is not None
    assert exact.success == pytest.approx(1)


def test_what_cannot_be_traced():
    with pytest.raises(gq.InputError, match="No oracle with a diffuser"):
        gq.trace_amplitudes(gq.phase_oracle(PROBLEM))
    with pytest.raises(gq.TooLargeError, match="plot_rotation"):
        gq.trace_amplitudes(gq.MarkedStates("1" * 14))
    with pytest.raises(gq.InputError, match="iterations must be between 0 and 2"):
        gq.plot_amplitudes(search_of(RECIPE), iterations=3)


def test_boxes_keep_the_outcomes():
    faulty = search_of(replace(RECIPE, oracle="kickback", fault="no X layers"))

    for boxed, plain in (
        (boxed_search(FollowedSearch.of(faulty, None)), faulty),
        (boxed_problem(PROBLEM, 2), search_of(RECIPE)),
    ):
        assert [item.name for item in boxed if len(item.qubits) > 1] == ["Oracle", "Diffuser"] * 2
        assert distribution(boxed) == pytest.approx(distribution(plain))
    labels = [text.get_text() for text in gq.plot_circuit(faulty).axes[0].texts]
    assert (labels.count("Oracle"), labels.count("Diffuser")) == (2, 2)


def test_a_check_shows_what_is_marked_beside_what_is_wanted():
    recipe = replace(RECIPE, fault="reversed mask")
    [search], [oracle] = (
        gq.plot_check(gq.check(build(recipe), PROBLEM)).axes for build in (search_of, oracle_of)
    )

    heights = [bar.get_height() for bar in search.patches]
    assert heights == pytest.approx(distribution(search_of(recipe)))
    assert [bar.get_height() for bar in oracle.patches] == [1, 1, 1, -1, 1, 1, 1, 1]
    assert same_color(search.patches[3].get_facecolor(), canvas.VERMILION)
    assert same_color(search.patches[6].get_facecolor(), canvas.BLUE)
    assert "reversed" in search.get_title(loc="left")
