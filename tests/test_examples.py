"""Run every example, and check what it prints against plain Python."""

import ast
import math
import re
import runpy
import sys
from itertools import pairwise, permutations, product
from pathlib import Path

import numpy as np
import pytest
from qiskit_aer import AerSimulator

import grover_qiskit as gq

EXAMPLES = Path(__file__).parent.parent / "examples"


class Output:
    """What a script printed, and the names that it defined."""

    def __init__(self, text, names):
        self.text, self.names = text, names

    def lines(self, label):
        return re.findall(rf"^{re.escape(label)}: (.*)$", self.text, re.MULTILINE)

    def values(self, label):
        return [ast.literal_eval(line) for line in self.lines(label)]

    def value(self, label):
        [value] = self.values(label)
        return value


@pytest.fixture
def example(capsys, monkeypatch):
    def run(name, *arguments):
        script = str(EXAMPLES / f"{name}.py")
        monkeypatch.setattr(sys, "argv", [script, *arguments])
        names = runpy.run_path(script, run_name="__main__")
        return Output(capsys.readouterr().out, names)

    return run


def reflected_success(num_states, num_solutions, iterations):
    amplitudes = np.full(num_states, num_states**-0.5)
    for _ in range(iterations):
        amplitudes[:num_solutions] *= -1
        amplitudes = 2 * amplitudes.mean() - amplitudes
    return np.sum(amplitudes[:num_solutions] ** 2)


def data_lines(name):
    lines = (EXAMPLES / "data" / name).read_text().splitlines()
    return [line.split() for line in lines if line[0] not in "cp"]


def test_every_example_is_listed_and_tested():
    scripts = {path.stem for path in EXAMPLES.glob("*.py")}

    assert set(re.findall(r"\]\((\w+)\.py\)", (EXAMPLES / "README.md").read_text())) == scripts
    assert set(re.findall(r'example\("(\w+)"', Path(__file__).read_text())) == scripts


def test_first_search(example):
    output = example("first_search")

    assert output.lines("Most frequent outcome") == ["101101"]
    assert output.value("Success rate") == pytest.approx(reflected_success(64, 1, 6), abs=0.01)


def test_hardware_example_uses_a_snapshot_by_default(example):
    output = example("ibm_hardware")

    [job] = gq.jobs()
    assert output.lines("Job") == [job.id]
    assert job.backend == "fake_kingston"
    assert output.lines("Most frequent outcome") == ["1011"]


def test_hardware_example_submits_after_a_yes(example, ibm, monkeypatch):
    monkeypatch.setattr("builtins.input", lambda _: "y")

    output = example("ibm_hardware", "ibm_kingston")

    assert len(ibm.jobs) == 1
    assert output.lines("Most frequent outcome") == ["1011"]


def test_hardware_example_spends_nothing_without_a_yes(example, ibm, monkeypatch):
    monkeypatch.setattr("builtins.input", lambda _: "")

    with pytest.raises(SystemExit, match="Nothing was submitted"):
        example("ibm_hardware", "ibm_kingston")

    assert not ibm.jobs


def test_sat(example):
    clauses = [[int(word) for word in words[:-1]] for words in data_lines("party.cnf")]
    expected = [
        [guest for guest in range(1, 7) if comes[guest - 1]]
        for comes in product([False, True], repeat=6)
        if all(any(comes[abs(lit) - 1] == (lit > 0) for lit in clause) for clause in clauses)
    ]

    assert sorted(example("sat").values("Invite")) == sorted(expected) != []


def test_factoring(example):
    assert example("factoring").value("Factors") == [d for d in range(2, 143) if 143 % d == 0]


def test_graph_coloring(example):
    colors = example("graph_coloring").value("Colouring")

    borders = [
        line.split(",") for line in (EXAMPLES / "data" / "australia.csv").read_text().split()
    ]
    assert sorted(colors) == ["NSW", "NT", "Q", "SA", "V", "WA"]
    assert len(set(colors.values())) == 3
    assert all(colors[a] != colors[b] for a, b in borders[1:])


def test_sudoku(example):
    output = example("sudoku")

    grid = np.array(output.values("Row"))
    boxes = grid.reshape(2, 2, 2, 2).swapaxes(1, 2).reshape(4, 4)
    assert all(sorted(group) == [1, 2, 3, 4] for group in [*grid, *grid.T, *boxes])
    for cell, digit in zip(" ".join(output.names["PUZZLE"]).split(), grid.flat, strict=True):
        assert cell.isalpha() or int(cell) == digit


def test_hash_preimage(example):
    output = example("hash_preimage")

    preimages = [x for x in range(2**16) if output.names["toy_hash"](x) == output.names["DIGEST"]]
    assert output.values("Preimage") == preimages != []
    assert output.value("Iterations") == 201


def test_amplitude_amplification(example):
    output = example("amplitude_amplification")

    assert output.value("Iterations") == 7
    assert output.value("Success before") == pytest.approx(0.01, abs=0.004)
    assert output.value("Success after") == pytest.approx(reflected_success(100, 1, 7), abs=0.003)


def test_own_oracle(example):
    expected = [
        f"{q4}{q3}{q2}{q1}{q0}"
        for q4, q3, q2, q1, q0 in product([0, 1], repeat=5)
        if q0 and q1 and q2 != q3 and not q4
    ]

    assert example("own_oracle").value("Marked states") == expected


def test_transpile_own_circuit(example):
    output = example("transpile_own_circuit")

    compiled = output.names["compiled"]
    gates = output.value("Two-qubit gates from transpile_for")
    assert gates == compiled.count_ops()["cz"] < output.value("Two-qubit gates from Qiskit") / 4
    counts = AerSimulator().run(compiled, shots=20_000, seed_simulator=1).result().get_counts()
    assert counts["10110101"] / 20_000 == pytest.approx(reflected_success(256, 1, 1), abs=0.005)


def test_exact_search(example):
    output = example("exact_search")

    standard = output.value("Success of standard search")
    assert standard == pytest.approx(reflected_success(8, 3, 1), abs=0.02)
    assert output.value("Success of exact search") == 1


def test_fixed_point_search(example):
    output = example("fixed_point_search")

    for num_solutions in (1, 2, 4, 8, 14):
        standard, fixed_point = output.value(f"M = {num_solutions}")
        assert standard == pytest.approx(reflected_success(64, num_solutions, 6), abs=0.05)
        # The guarantee is 0.95, and 1,024 shots can fall short of it by 0.02.
        assert fixed_point > 0.93


def test_unknown_solutions(example):
    sides = example("unknown_solutions").value("Triangle")

    assert 0 < sides["a"] < sides["b"]
    assert math.hypot(sides["a"], sides["b"]) == pytest.approx(sides["c"])


def test_counting(example):
    output = example("counting")

    expected = sum(x + y == 20 for x, y in product(range(16), repeat=2))
    assert output.value("Solutions by phase-estimation") == expected
    assert output.value("Solutions by likelihood") == pytest.approx(expected, abs=1)


def test_minimum_finding(example):
    output = example("minimum_finding")

    prices = {
        (small, large): 7 * small + 11 * large
        for small, large in product(range(16), range(8))
        if 5 * small + 8 * large >= 47
    }
    order = output.value("Order")
    assert output.value("Price") == prices[order["small"], order["large"]] == min(prices.values())


def test_resource_estimates(example):
    output = example("resource_estimates")

    for bits in (56, 128, 256):
        expected = math.pi / 4 * math.sqrt(2**bits)
        assert output.value(f"Iterations for {bits} bits") == pytest.approx(expected, rel=1e-3)


def test_list_search(example):
    output = example("list_search")

    assert output.names["NAMES"][output.value("Position")] == "Lea"
    assert output.lines("Entry") == ["i=9 (names[i]='Lea')"]


def test_knapsack(example):
    output = example("knapsack")
    weights, values = output.names["WEIGHTS"], output.names["VALUES"]
    best = max(
        np.dot(values, bits) for bits in product((0, 1), repeat=5) if np.dot(weights, bits) <= 15
    )

    assert output.value("Value") == sum(values[item] for item in output.value("Items")) == best


def test_tour(example):
    output = example("tour")

    def length(tour):
        return sum(output.names["DISTANCES"][a][b] for a, b in pairwise(tour))

    best = min(length([0, *order, 0]) for order in permutations((1, 2, 3)))
    assert output.value("Length") == length(output.value("Tour")) == best


def test_toy_cipher(example):
    assert example("toy_cipher").value("Key") == 0xB6


def test_simplified_aes(example):
    assert example("simplified_aes").value("Key") == 0xA73B


@pytest.mark.filterwarnings("error::grover_qiskit.GroverWarning")
def test_speck(example):
    output = example("speck")

    # A key, three blocks, and the ancillas that join the 96 compared bits.
    assert output.value("Qubits") <= 260


@pytest.mark.slow
def test_aes(example):
    with pytest.warns(gq.GroverWarning, match="about 1 false key"):
        output = example("aes")

    assert output.value("The key is a solution") is True
    assert output.value("Qubits") <= 1_665
    assert output.value("T gates in a call") <= 160_000


def test_integration(example):
    exact = sum(math.sin(0.1 * x) ** 2 for x in range(8)) / 8

    assert example("integration").value("Mean") == pytest.approx(exact, abs=0.001)
