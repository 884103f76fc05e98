"""What a result says first, and how it shows in a terminal and a notebook."""

import pickle
import re
import sys
import time
from pathlib import Path

import pytest

import grover_qiskit as gq
from grover_qiskit import progress

THREE = gq.MarkedStates("101")


@pytest.mark.parametrize(
    ("counts", "iterations", "verdict", "step"),
    [
        ({"101": 945, "000": 55}, 2, "It worked. The counts match", None),
        ({"101": 700, "000": 300}, 2, "It worked. It beats guessing", None),
        ({"101": 250, "000": 750}, 2, "It partly worked", "grover check"),
        ({"101": 125, "000": 875}, 2, "Guessing might have found the answer too", "grover check"),
        ({"101": 12, "000": 988}, 4, "no better than guessing", "iterations=2"),
        ({"101": 1}, 2, "too few shots", "shots=1000"),
    ],
)
def test_the_answer_comes_first_then_the_verdict_then_the_next_step(
    counts, iterations, verdict, step
):
    rows = gq.compare(THREE, counts, iterations=iterations).summary()

    assert rows[0] == ("answer", "101")
    assert rows[1][0] == "verdict" and verdict in rows[1][1]
    assert (rows[2][0] == "next" and step in rows[2][1]) if step else "next" not in dict(rows)


def test_advice_is_spelled_for_its_reader(grover):
    text = str(gq.run(THREE, seed=1))

    assert 'backend="fake_kingston"' in text and "--backend" not in text
    assert "with --backend fake_kingston." in grover("run --marked 101")


def test_a_run_and_its_plan_give_a_figure_one_name_and_one_form():
    result, plan = (dict(each(THREE, "fake_lima", seed=1).summary()) for each in (gq.run, gq.plan))

    for name in ("ideal", "classical", "guessing", "forecast", "two-qubit gates"):
        assert result[name].startswith(plan[name])
    assert "Noise explains the gap" in result["verdict"]


def test_histograms_are_in_the_problems_terms():
    result = gq.run(gq.Formula("x*y == 6 and x < y", variables={"x": 2, "y": 2}), seed=1)

    labels = [label.get_text() for label in result.plot().axes[0].get_xticklabels()]

    assert labels[0b1110] == "x=2 y=3" and labels[0] == "x=0 y=0"


@pytest.mark.parametrize(
    "make",
    [
        lambda: gq.run(THREE),
        lambda: gq.plan(THREE, "fake_lima"),
        lambda: gq.check(gq.grover_circuit(THREE)),
        lambda: gq.benchmark(2, states=2, shots=20),
    ],
    ids=["result", "plan", "check", "benchmark"],
)
def test_a_notebook_gets_a_table_and_a_picture(make):
    page = make()._repr_html_()

    assert page.startswith("<table>") and page.count('<img src="data:image/png') == 1


def test_a_drawing_has_only_the_wires_in_use():
    plan = gq.plan(THREE, "fake_kingston")

    wires = str(plan.draw("text", fold=-1)).count(" -> ") or str(plan.draw("text", fold=-1)).count(
        "q_"
    )

    assert wires == plan.cost.qubits


def test_a_result_has_its_circuit_until_it_is_stored():
    result = gq.run(THREE, "fake_lima", shots=10)
    copy = pickle.loads(pickle.dumps(result))

    assert result.circuit.count_ops()["cx"] == result.cost.two_qubit_gates
    assert copy == result
    with pytest.raises(gq.InputError, match="plan"):
        copy.draw()


@pytest.mark.parametrize("is_terminal", [True, False])
def test_long_work_shows_progress_to_a_terminal_only(is_terminal, capsys, monkeypatch):
    monkeypatch.setattr(progress, "PATIENCE_SECONDS", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    shown = []

    @progress.shows_progress
    def work(progress=None):
        if progress:
            progress(1, 4)
        while progress and "25%" not in "".join(shown):
            time.sleep(0.01)
            shown.append(capsys.readouterr().err)
        return progress is not None

    assert work() == is_terminal
    assert ("[#####...............] 25%" in "".join(shown)) == is_terminal


def test_the_readme_shows_what_its_first_command_prints(grover):
    text = (Path(__file__).parents[2] / "README.md").read_text(encoding="utf-8")
    command, shown = re.findall(r"^```\w+\n(.*?)^```", text, re.M | re.S)[:2]

    assert grover(command.removeprefix("grover")).startswith(shown.removesuffix("...\n"))
