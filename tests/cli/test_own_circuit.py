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
    assert ask("run whole.qasm --marked 1011")["iterations"] == 3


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


def test_a_whole_search_is_submitted_swept_drawn_and_plotted(ask, tmp_path, capsys):
    job = ask("submit whole.qasm --seed 1")
    swept = ask("sweep whole.qasm --marked 1011 --backend aer --backend fake_fez --shots 200")
    ask("inspect whole.qasm --plot chip.png")
    ask("run whole.qasm --plot counts.png")
    main(["inspect", "whole.qasm", "--draw", "--backend", "aer"])

    assert "┤ H ├" in capsys.readouterr().out
    assert ask(f"fetch {job['id']}")["counts"]["1011"] > 950
    assert [curve["points"][0]["iterations"] for curve in swept["curves"]] == [3, 3]
    assert all((tmp_path / name).stat().st_size for name in ("chip.png", "counts.png"))


def test_a_whole_search_that_measures_nothing_is_called_so(ask):
    qasm2.dump(textbook_search(3, [6], 2).remove_final_measurements(inplace=False), "mute.qasm")
    assert "looks like a whole search, and it measures nothing" in ask("run mute.qasm", 2)


def test_check_gives_a_row_for_each_file_and_the_worst_status(ask, tmp_path, capsys):
    qasm2.dump(textbook_search(4, [13], 3), "reversed.qasm")
    (tmp_path / "goal.cnf").write_text("p cnf 4 4\n1 0\n2 0\n-3 0\n4 0\n")

    assert ask("check whole.qasm --problem goal.cnf --plot check.png")["files"][0]["check"]["ok"]
    assert main(["check", "whole.qasm", "reversed.qasm", "--marked", "1011"]) == 1
    assert "bit_order" in capsys.readouterr().out
    assert main(["check", "gone.qasm", "whole.qasm", "--csv", "rows.csv"]) == 2
    rows = (tmp_path / "rows.csv").read_text().splitlines()
    assert [row.split(",")[1] for row in rows] == ["status", "unreadable", "ok"]


def test_compare_gives_the_cause(ask):
    ask("run whole.qasm --seed 1 -o counts.json")
    found = ask("compare whole.qasm --marked 1101 --counts counts.json")
    assert (found["verdict"], "bit_order" in found["fault"]) == ("no_signal", True)
