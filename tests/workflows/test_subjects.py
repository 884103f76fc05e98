"""Functions, graphs, tables and QUBOs, through every workflow and command."""

import networkx as nx
import pandas as pd
import pytest
from qiskit import qasm3

import grover_qiskit as gq

pytestmark = pytest.mark.usefixtures("quick_compiling")

PEOPLE = pd.DataFrame({"name": ["Ada", "Bob", "Cy", "Di"], "price": [4.5, 2.25, 3.0, 9.75]})


def is_the_pair(x, y):
    if x >= y:
        return False
    return x * y == 6


SUBJECTS = {
    "function": (lambda: gq.Formula(is_the_pair, variables={"x": 2, "y": 2}), 1, "x=2 y=3"),
    "table": (lambda: gq.Formula("price[i] < 2.5", tables=PEOPLE), 1, "'Bob'"),
    "graph": (lambda: gq.Coloring(nx.path_graph([(0, 1), "7", 7]), colors=2), 2, "(0, 1)="),
}


@pytest.mark.parametrize("name", SUBJECTS)
def test_each_subject_goes_through_every_workflow_and_opens_again(name, tmp_path):
    make, solutions, text = SUBJECTS[name]
    problem = make()
    result, found = gq.run(problem, seed=1), gq.search(problem, seed=1)
    fetched = gq.fetch(gq.submit(problem, "aer", seed=1))

    assert gq.plan(problem, "fake_kingston").num_solutions == solutions
    assert gq.count(problem, seed=1).estimate == solutions
    assert (
        fetched.solutions == result.solutions == list(map(problem.decode, result.solution_states))
    )
    for record in (result, found, fetched):
        record.save(tmp_path / "saved.json")
        assert gq.load(tmp_path / "saved.json") == record
        assert record.summary()[0][0] == "answer" and text in record.summary()[0][1]


def test_a_qubo_with_constraints_is_minimized_in_its_own_units(grover, tmp_path):
    (tmp_path / "q.csv").write_text("-1,2.5,0\n0,-2,1\n0,0,-0.25\n")

    free = grover("minimize q.csv --seed 1 --json")
    bound = grover('minimize q.csv --constraint "x0 == 1" --constraint "x1 == 1" --seed 1 --json')

    assert (free["value"], free["assignment"]) == (-2, {"x0": 0, "x1": 1, "x2": 0})
    assert (bound["value"], bound["assignment"]) == (-0.5, {"x0": 1, "x1": 1, "x2": 0})


def test_rounding_is_stated():
    best = gq.minimize({(0, 0): -1 / 3, (0, 1): 2.0}, seed=1)

    assert best.value == pytest.approx(-1 / 3)
    assert any("round" in note for note in best.notes)


def test_files_are_tables_and_graphs_in_flags_and_experiments(grover, tmp_path):
    (tmp_path / "in").mkdir()
    PEOPLE.to_csv(tmp_path / "in" / "people.csv", index=False)
    (tmp_path / "in" / "words.txt").write_text("fig\npear\nplum\nlime\n")
    (tmp_path / "in" / "edges.csv").write_text("from,to\nWA,NT\nNT,SA\n")
    (tmp_path / "in" / "a.toml").write_text('expr = "price[i] > 5"\ntables = "people.csv"')
    (tmp_path / "in" / "b.toml").write_text('expr = "w[i] == \'plum\'"\ntables = {w = "words.txt"}')

    assert "'Di'" in grover('run --expr "price[i] > 5" --table in/people.csv')
    assert "'Di'" in grover("run in/a.toml")
    assert "i=2 (w[i]='plum')" in grover("run --expr \"w[i] == 'plum'\" --table w=in/words.txt")
    assert "i=2 (w[i]='plum')" in grover("run in/b.toml")
    assert {"WA": 0, "NT": 1, "SA": 0} in grover("run in/edges.csv --colors 2 --json")["solutions"]
    grover('run --expr "price[i] > 5" --table in/people.csv --output in/people.csv', status=2)
    assert "overwrite" in grover.err


WIDE = {"variables": {"x": 40}}


def test_a_wide_oracle_is_checked_on_a_sample():
    problem = gq.Formula("x * 3 == 3 << 39", **WIDE)
    oracle = gq.phase_oracle(problem)
    dirty = oracle.copy()
    dirty.cx(0, oracle.num_qubits - 1)
    other = gq.phase_oracle(gq.Formula("x * 3 == 3 << 38", **WIDE))

    right = gq.check(oracle, problem, inputs={"x": 2**39})

    assert right.ok and right.marked == ["1" + "0" * 39] and "no proof" in right.notes[0]
    assert gq.check(dirty, problem, inputs=2**39).findings[0].code == "dirty_ancilla"
    assert gq.check(other, problem, inputs=2**39).findings[0].code == "wrong_states"
    assert not gq.check(oracle, problem, inputs=5).ok
    with pytest.raises(gq.TooLargeError, match="inputs"):
        gq.check(oracle, problem)


def test_the_commands_that_sample_and_estimate(grover, tmp_path):
    problem = gq.Formula("x + 5 == 0x29", variables={"x": 6})
    (tmp_path / "o.qasm").write_text(qasm3.dumps(gq.phase_oracle(problem)))
    flags = '--expr "x + 5 == 0x29" --var x:6'

    assert "No fault showed" in grover(f"check o.qasm {flags} --inputs x=0x24")
    data = grover(f"estimate {flags} --num-solutions 1 --max-depth 2^6 --cycle-time 2e-6 --json")
    costs = gq.estimate_resources(problem, num_solutions=1, max_depth=2**6, cycle_time=2e-6)
    assert data == costs.to_dict() and costs.fault_tolerant.machines > 1
