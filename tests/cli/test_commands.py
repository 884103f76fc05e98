import os
import subprocess
import sys
from pathlib import Path

import pytest
from qiskit import qasm2, qasm3

from tests.support.circuits import textbook_oracle, textbook_search

pytestmark = pytest.mark.usefixtures("quick_compiling")

CONFIGS = Path(__file__).parents[2] / "configs"
PROBLEMS = [
    "--marked 101",
    "--marked 5 --num-states 7",
    "--expr 'x + y == 1 and x' --var x:2",
    "p.cnf",
    "p.col --colors 2",
    "p.qasm",
    "p.toml",
]


@pytest.fixture
def files(tmp_path):
    (tmp_path / "p.cnf").write_text("p cnf 3 3\n1 2 0\n-1 0\n-2 3 0\n")
    (tmp_path / "p.col").write_text("p edge 3 2\ne 1 2\ne 2 3\n")
    (tmp_path / "p.qasm").write_text(qasm2.dumps(textbook_oracle(3, [6])))
    (tmp_path / "p.toml").write_text('file = "p.cnf"\n')


@pytest.mark.usefixtures("files")
@pytest.mark.parametrize("problem", PROBLEMS)
def test_every_command_takes_every_kind_of_problem(grover, problem):
    for method in ("standard", "exact", "fixed-point"):
        options = f"{problem} --method {method} --json"
        result = grover(f"run {options} --seed 1 --output result.json")
        assert result["verdict"] == "matches_theory"
        assert grover(f"compare {options} --counts result.json")["p_value"] == result["p_value"]
        job = grover(f"submit {options} --seed 1")
        assert grover(f"fetch {job['id']} --json")["counts"] == result["counts"]
        assert len(grover(f"sweep {options} --shots 50")["curves"]) == 1
        plan = grover(f"inspect {options} --backend fake_guadalupe")
        assert plan["forecast"]["expected"] >= plan["stock"]["forecast"]["expected"] - 1e-9
    assert grover(f"search {problem} --seed 1 --json")["assignment"] in result["solutions"]
    assert grover(f"count {problem} --seed 1 --json")["estimate"] == result["num_solutions"]
    assert grover(f"estimate {problem} --json")["num_solutions"] == result["num_solutions"]


def test_the_terminal_shows_answer_histogram_and_verdict(grover):
    text = grover("run --expr 'x*y == 35 and x < y' --var x:3,y:3 --seed 1 --plot counts.png")
    for part in ("x=5 y=7", "x=5 y=7 *", "95% interval", "99.7%", "It worked"):
        assert part in text
    assert Path("counts.png").read_bytes().startswith(b"\x89PNG")


def test_inspect_draws_exports_and_compares(grover):
    text = grover("inspect --marked 1011 --iterations 1 --backend fake_fez --draw --qasm out.qasm")
    assert "stock Qiskit" in text
    assert "q_3" in text
    assert qasm3.load("out.qasm").count_ops()["cz"] == 28


def test_transpile_a_file(grover):
    Path("search.qasm").write_text(qasm2.dumps(textbook_search(6, [45])))
    costs = grover("transpile search.qasm --backend fake_fez --output out.qasm --json")
    assert qasm3.load("out.qasm").count_ops()["cz"] == costs["cost"]["two_qubit_gates"] == 51
    assert costs["stock"]["two_qubit_gates"] > 200


def test_minimize_estimate_and_report(grover):
    best = grover("minimize --expr '(x-5)**2' --var x:3 --seed 1 --output best.json --json")
    assert (best["value"], best["assignment"]) == (0, {"x": 5})
    assert "14,488,038,916,154,245,684" in grover("estimate --num-qubits 128")
    grover("sweep --num-qubits 2..3 --iterations 0..2 --output swept")
    grover("report swept best.json --title '<b>mine</b>'")
    assert "&lt;b&gt;mine" in Path("report.html").read_text(encoding="utf-8")


def test_a_device_asks_first_and_a_job_outlives_its_file(grover, ibm, monkeypatch):
    Path("p.cnf").write_text("p cnf 3 3\n1 0\n-2 0\n3 0\n")
    grover("submit p.cnf --backend ibm_fez", 2)
    assert "--yes" in grover.err
    monkeypatch.setattr(sys.stdin, "isatty", lambda: True)
    monkeypatch.setattr(sys.stdin, "readline", lambda: "n\n")
    grover("run p.cnf --backend ibm_fez", 1)
    assert "forecast" in grover.err
    assert ibm.jobs == []
    ibm.new_job_state = "Queued"
    first, second = (grover("submit p.cnf --backend ibm_fez --yes --json")["id"] for _ in range(2))
    Path("p.cnf").unlink()
    assert grover(f"fetch {first} --no-wait --json")["status"] == "queued"
    assert grover(f"cancel {second} --json")["status"] == "cancelled"
    with monkeypatch.context() as patch:
        patch.setattr("grover_qiskit.ibm.waiting.time.sleep", raise_interrupt)
        grover(f"fetch {first}", 130)
    assert f"grover fetch {first}" in grover.err
    ibm.finish()
    assert [job["status"] for job in grover("jobs --json")["jobs"]] == ["cancelled", "done"]
    assert grover(f"fetch {first} --json")["solutions"] == [{"x1": 1, "x2": 0, "x3": 1}]
    assert "ibm_kingston" in grover("backends --marked 101")


def raise_interrupt(_):
    raise KeyboardInterrupt


def test_the_shipped_configs(grover, ibm):
    assert grover(f"run {CONFIGS}/quick-start.toml --shots 7 --json")["shots"] == 7
    assert grover(f"run {CONFIGS}/sat.toml --json")["num_solutions"] == 3
    assert grover(f"sweep {CONFIGS}/oscillation.toml --json")["curves"][0]["best_iterations"] == 9
    assert (
        len(grover(f"sweep {CONFIGS}/noisy-snapshot.toml --iterations 1,2 --json")["curves"]) == 2
    )
    assert grover(f"inspect {CONFIGS}/hardware.toml --json")["qpu_seconds"] < 4
    assert grover(f"run {CONFIGS}/hardware.toml --yes --json")["solutions"] == ["10110"]
    assert grover(f"run {CONFIGS}/sat.toml --marked 11 --json")["num_qubits"] == 2


def test_a_config_saved_on_windows(grover):
    Path("data").mkdir()
    Path("data/p.cnf").write_text("p cnf 2 2\n1 0\n2 0\n")
    Path("e.toml").write_text("# café\r\nfile = 'data\\p.cnf'\r\n", encoding="utf-16")
    assert grover("run e.toml --json")["counts"] == {"11": 1024}


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("run", "Give one problem"),
        ("run --marked 101 --expr a", "Give only one problem"),
        ("run --marked 101 --marked 10", "2 bits, but the problem has 3"),
        ("run --marked 9 --num-qubits 3", "needs 4 qubits, but the problem has 3"),
        ("run --marked 9", "also give --num-qubits"),
        ("run --marked 11 --num-states 100", "0xb"),
        ("run --marked 101 --iterations -1", "at least 0"),
        ("run --marked 101 --iterations 0..3", "grover sweep"),
        ("run --marked 101 --shots 0", "shots must be"),
        ("run --marked 101 --shots many", "--shots"),
        ("run --marked 101 --backend fake_kingstn", "Did you mean fake_kingston"),
        ("run --marked 101 --plot counts.doc", "png"),
        ("run --marked 101 --colors 3", "does not apply"),
        ("run --expr x --var x", "as in x:3"),
        ("run missing.cnf", "Cannot read"),
        ("run 101", "--marked"),
        ("run bad.cnf", "line 2"),
        ("run bad.cnf --output bad.cnf", "would overwrite"),
        ("run graph.col", "--colors"),
        ("run typo.toml", "Did you mean shots"),
        ("run text.toml", "shots"),
        ("run future.toml", "Upgrade"),
        (f"run --marked {'1' * 60}", "grover estimate"),
        ("compare --marked 101", "--counts"),
        ("fetch nothing", "no job"),
        ("rnu", "'run'? See"),
        ("run --expr a --expr b", "Give one expression"),
        ("minimize bad.cnf", "QUBO as CSV"),
        ("run --marked 10 --num-qubits 4", "0xa"),
        ("run --marked 101 110", "repeat --marked"),
        ("run --marked 101 --output counts.png", "--plot"),
        ("run --marked 101 --oracle mine.qasm", "grover run mine.qasm"),
        ("run --num-qubits 3..5", "grover sweep"),
        ("sweep --marked 5 --num-qubits 3..4", "without a problem"),
        ("report result.json page.html", "--output"),
        ("run short.toml", "Did you mean expression"),
        ("run unended.qasm", "line 3: unexpected 'cz'"),
        ("transpile bad.cnf", "OPENQASM"),
    ],
)
def test_bad_input_gets_one_line_and_status_two(grover, line, cause):
    Path("bad.cnf").write_text("p cnf 2 1\n1 x 0\n")
    Path("typo.toml").write_text('marked = "1"\nshot = 3\n')
    Path("text.toml").write_text('marked = "1"\nshots = "many"\n')
    Path("future.toml").write_text("format = 99\n")
    Path("short.toml").write_text('expresion = "a"\n')
    Path("unended.qasm").write_text("OPENQASM 3.0;\nqubit[2] q\ncz q[0], q[1];\n")
    assert grover(f"{line} --json", 2) == ""
    assert cause in grover.err
    assert grover.err.count("\n") == 1


@pytest.mark.parametrize(
    ("line", "doubt"),
    [
        ("run --expr 'x^2 == 9' --var x:4", "column 2: ^ is XOR"),
        ("minimize '(x-5)**2'", "--var x:4"),
    ],
)
def test_likely_slips_get_a_warning(grover, line, doubt):
    grover(line)
    assert doubt in grover.err


def test_control_codes_are_spelled_out(grover):
    grover("run '\x1b[31m[red]x.cnf'", 2)
    assert "\\x1b[31m[red]x.cnf" in grover.err


def test_help_does_not_import_qiskit():
    script = (
        "import sys; from grover_qiskit.cli import main; main(['--help']); main(['run', '--help']);"
        "sys.exit('qiskit' in sys.modules)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    assert "--marked" in done.stdout


def test_a_console_without_unicode():
    command = [sys.executable, "-m", "grover_qiskit", "run", "--expr", "größe & b"]
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    done = subprocess.run(command, capture_output=True, text=True, env=environment, check=True)
    assert "####" in done.stdout


def test_an_old_experiment_file_keeps_its_noise_model(grover):
    keys = 'marked = ["101"]\nbackend = "fake_guadalupe"\nseed = 1\n'
    for head, decays in (("", False), ("format = 1\n", False), ("format = 2\n", True)):
        Path("old.toml").write_text(head + keys)
        assert grover("run old.toml --json")["settings"]["idle_noise"] is decays
        assert ("format = 3" not in grover.err) is decays
        assert grover("run old.toml --idle-noise --json")["settings"]["idle_noise"]


def test_new_options_are_keys_of_an_experiment_file(grover):
    Path("new.toml").write_text(
        'format = 2\nmarked = ["1011"]\nbackend = "fake_kingston"\nmethod = "nested"\n'
        'blocks = [2, 2]\nsteps = "AG"\nlayouts = 2\nfractional_gates = true\nshots = 50\n'
    )
    result = grover("run new.toml --json")
    assert (result["iterations"], len(result["layouts"])) == (2, 2)
    assert result["settings"]["fractional_gates"]
    assert grover("inspect new.toml --method standard --json")["method"] == "standard"
