"""The plots of the rotation, the amplitudes and the scaling."""

import math

import numpy as np
import pytest
from matplotlib.colors import same_color

import grover_qiskit as gq
from grover_qiskit.views import canvas


def arrows(figure):
    """Return each arrow's start and end."""
    patches = figure.axes[0].patches
    # Matplotlib has no getter for an arrow's ends.
    return {p.get_label(): np.array(p._posA_posB) for p in patches if p.get_label()}  # noqa: SLF001


def heights(ax):
    return [bar.get_height() for bar in ax.patches]


def test_rotation_arrows_are_the_amplitudes_of_explicit_reflections():
    drawn = arrows(gq.plot_rotation(gq.MarkedStates([3, 12], num_qubits=5), iterations=7))

    amplitudes = np.full(32, 32**-0.5)
    for steps in range(8):
        expected = amplitudes[0] * 30**0.5, amplitudes[3] * 2**0.5
        assert drawn[f"k = {steps}"][1] == pytest.approx(expected)
        amplitudes[[3, 12]] *= -1
        amplitudes = 2 * amplitudes.mean() - amplitudes


@pytest.mark.parametrize("num_qubits", [2, 4, 20])
def test_rotation_shows_a_reflection_about_each_mirror(num_qubits):
    drawn = arrows(gq.plot_rotation(gq.MarkedStates(["1" * num_qubits])))

    start, (before, flipped), (between, after) = (
        drawn["k = 0"][1],
        drawn["oracle"],
        drawn["diffuser"],
    )
    assert flipped == pytest.approx(before * (1, -1))
    assert between == pytest.approx(flipped)
    assert after == pytest.approx(2 * (start @ flipped) * start - flipped)


def test_rotation_of_a_huge_search_ends_on_the_solutions_with_few_arrows():
    drawn = arrows(gq.plot_rotation(gq.MarkedStates(["1" * 128])))

    assert len(drawn) < 10
    assert drawn["k = 14488038916154245684"][1] == pytest.approx((0, 1), abs=1e-9)


def test_without_solutions_there_is_only_the_start():
    problem = gq.Formula("a & ~a & b")

    assert list(arrows(gq.plot_rotation(problem))) == ["k = 0"]
    [ax] = gq.plot_amplitudes(problem).axes
    assert heights(ax) == pytest.approx([0.5] * 4)


@pytest.mark.parametrize(
    "problem",
    [
        gq.MarkedStates(["110"]),
        gq.MarkedStates([0, 1, 2, 4], num_states=6),
        gq.Formula("a | b | c"),
        gq.Formula("x*y == 6", variables={"x": 3, "y": 3}),
    ],
    ids=lambda problem: problem.description,
)
def test_amplitudes_follow_explicit_reflections(problem):
    panels = gq.plot_amplitudes(problem, iterations=2).axes

    is_solution = [problem.is_solution(state) for state in range(problem.num_states)]
    amplitudes = np.full(problem.num_states, 1 / math.sqrt(problem.num_states))
    assert len(panels) == 4
    for oracle, diffuser in (panels[:2], panels[2:]):
        amplitudes[is_solution] *= -1
        assert heights(oracle) == pytest.approx(amplitudes)
        assert diffuser.lines[-1].get_ydata()[0] == pytest.approx(amplitudes.mean())
        amplitudes = 2 * amplitudes.mean() - amplitudes
        assert heights(diffuser) == pytest.approx(amplitudes)
    assert [same_color(bar.get_facecolor(), canvas.BLUE) for bar in oracle.patches] == is_solution


def test_unreadable_amplitudes_are_refused():
    with pytest.raises(gq.TooLargeError, match=r"up to 6 qubits.*plot_rotation"):
        gq.plot_amplitudes(gq.MarkedStates(["1" * 7]))
    with pytest.raises(gq.TooLargeError, match="up to 8 iterations"):
        gq.plot_amplitudes(gq.MarkedStates(["11"]), iterations=9)


def test_scaling_plots_the_costs_of_the_plan_and_both_baselines():
    gates, depth = gq.plot_scaling("fake_guadalupe", num_qubits=[5, 3]).axes

    plan = gq.plan(gq.MarkedStates(["10101"]), "fake_guadalupe", iterations=1, seed=1)
    costs = {
        "grover_qiskit": plan.cost,
        "stock Qiskit, level 3": plan.baseline().cost,
        "Qiskit with spare ancillas": plan.baseline(tuned=True).cost,
    }
    for ax, measure in ((gates, "two_qubit_gates"), (depth, "depth")):
        assert all(list(line.get_xdata()) == [3, 5] for line in ax.lines)
        drawn = {line.get_label(): line.get_ydata()[1] for line in ax.lines}
        assert drawn == {name: getattr(cost, measure) for name, cost in costs.items()}


@pytest.mark.parametrize(
    ("backend", "sizes", "message"),
    [
        ("aer", [3], "needs no transpiling"),
        ("fake_manila", [6], "has 5 qubits"),
        ("fake_manila", [], "is empty"),
        ("fake_manila", "3..5", "must be a whole number"),
        ("fake_manila", [1], "at least 2"),
        ("fake_manila", range(2, 10**12), "at most 100 points"),
    ],
)
def test_scaling_refuses_what_it_cannot_compare(backend, sizes, message):
    with pytest.raises(gq.InputError, match=message):
        gq.plot_scaling(backend, num_qubits=sizes)
