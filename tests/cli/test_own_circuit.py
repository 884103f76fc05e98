import json

import pytest
from qiskit import qasm2

import grover_qiskit as gq
from grover_qiskit.cli import main
from tests.support.circuits import textbook_oracle, textbook_search


@pytest.fixture
def ask(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    qasm2.dump(textbook_search(4, [11], 3), "whole.qasm")

    def ask(line, status=0):
        assert main([*line.split(), "--json"]) == status
        printed = capsys.readouterr()
        return printed.err if status else json.loads(printed.out)

    return ask


def test_a_whole_search_is_run_and_judged(ask):
    assert ask("run whole.qasm --seed 1 -o counts.json")["counts"]["1011"] > 950
    assert gq.load("counts.json").shots == 1024
    ask("report counts.json")
    assert (
        ask("run whole.qasm --marked 1011 --iterations 3 --seed 1")["verdict"] == "matches_theory"
    )
    assert ask("run whole.qasm --marked 0011 --iterations 3 --seed 1")["verdict"] == "no_signal"
    assert "give both" in ask("run whole.qasm --marked 1011", 2)
    assert "does not apply" in ask("run whole.qasm --method exact", 2)


def test_a_whole_search_on_a_device_can_be_fetched(ask, ibm):
    result = ask("run whole.qasm --marked 1011 --iterations 3 --backend ibm_fez --yes")
    assert ask(f"fetch {result['job_id']}") == result


def test_a_whole_search_is_priced_beside_qiskit(ask):
    found = ask("inspect whole.qasm --backend fake_fez --marked 1011 --iterations 3")
    assert found["cost"]["two_qubit_gates"] < found["stock"]["two_qubit_gates"]
    assert 0.9613 > found["forecast"]["expected"] > found["stock_forecast"]["expected"] > 1 / 16


def test_what_inspect_wrote_passes_through(ask):
    planned = ask(
        "inspect --marked 1011 --backend fake_brisbane --no-dynamical-decoupling --qasm chip.qasm"
    )
    assert ask("transpile chip.qasm --backend fake_brisbane")["cost"] == planned["cost"]


def test_a_transpiled_file_says_where_each_qubit_went(ask, tmp_path):
    qasm2.dump(textbook_oracle(4, [11]), "part.qasm")
    found = ask("transpile part.qasm --backend fake_fez -o chip.qasm")
    assert f"end on {found['layout']}" in (tmp_path / "chip.qasm").read_text()
