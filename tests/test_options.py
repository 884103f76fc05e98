"""All that follows from the table of options."""

import subprocess
import sys

import pytest
from qiskit import QuantumCircuit, qasm3

import grover_qiskit as gq
from grover_qiskit.cli import main
from grover_qiskit.experiments.points import keyed_settings
from grover_qiskit.options.models import Settings
from grover_qiskit.options.option import SUBJECTS
from grover_qiskit.options.table import GROUPS, METHODS, OPTIONS
from scripts import make_stub


def test_the_stub_is_current():
    assert make_stub.STUB.read_text(encoding="utf-8") == make_stub.stub(), "Run make stub."


def test_the_command_line_starts_without_pydantic():
    program = "import sys, grover_qiskit.cli; sys.exit('pydantic' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0


def test_the_key_of_a_sweeps_point_is_a_stored_format():
    every = (
        '{"dynamical_decoupling":false,"twirling":true,"idle_noise":true,"fractional_gates":true,'
        '"iterations":2,"shots":50,"seed":3,"method":"nested","num_solutions":1,'
        '"initial_probability":0.00001,"min_solutions":1,"failure":0.2,"blocks":[2,2],'
        '"steps":"AB","oracle":"table","max_ancillas":4,"postselect":true,"correct_readout":true,'
        '"layouts":2}'
    )

    assert keyed_settings(Settings.model_validate_json(every)) == every
    assert keyed_settings(Settings(shots=1024, oracle="logic", idle_noise=False)) == "{}"


def test_idle_noise_is_on_unless_an_old_file_lacks_it():
    assert gq.plan(gq.MarkedStates("1")).settings.idle_noise
    assert not Settings.model_validate({}).idle_noise


# A value other than the default, in Python and on the command line.
EXAMPLES = {
    "method": ("exact", "exact"),
    "blocks": ([1, 1], "1,1"),
    "steps": ("AB", "AB"),
    "oracle": ("table", "table"),
    "state_preparation": (QuantumCircuit(2), "start.qasm"),
    "variables": (None, "x:2"),
    "tables": (None, "t=1,2"),
    "exactly": (None, "a:1"),
    "data_qubits": (None, "0"),
    "bits": (None, "0,1"),
    "register": (None, "c"),
}
BY_KIND = {bool: (True, ""), int: (2, "2"), float: (0.5, "0.5")}
COMMANDS = {
    "marked": "run --marked 10",
    "expression": "run --expr a",
    "cnf": "run a.cnf",
    "graph": "run a.col",
    "oracle": "run start.qasm",
    "circuit": "run whole.qasm --marked 10",
    "bare circuit": "run whole.qasm",
}


def inapplicable():
    for option in OPTIONS.values():
        for subject in SUBJECTS if option.subjects else ():
            # Beside a circuit, these describe its problem.
            is_problems = subject == "circuit" and option in GROUPS["Problem"]
            if subject not in option.subjects and not is_problems:
                yield option, subject, "standard"
        for method in METHODS if option.methods else ():
            if method not in option.methods:
                yield option, "marked", method


def test_every_option_that_cannot_apply_is_refused_by_name(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    problem = gq.MarkedStates("10")
    circuit = gq.grover_circuit(problem)
    (tmp_path / "whole.qasm").write_text(qasm3.dumps(circuit))
    (tmp_path / "start.qasm").write_text("OPENQASM 3; qubit[2] q; cz q[0], q[1];")
    subjects = {
        "marked": problem,
        "circuit": gq.CircuitSearch(circuit, problem),
        "bare circuit": circuit,
    }
    for option, subject, method in inapplicable():
        value, text = EXAMPLES.get(option.name) or BY_KIND[option.kind]
        line = f"{COMMANDS[subject]} --method {method} {option.long_flag} {text}"
        if option.name == "random_states":
            line = (
                line.replace("run", "sweep")
                .replace("a.cnf", "--expr a")
                .replace("a.col", "--expr a")
            )

        assert main(line.split()) == 2, line
        assert option.name in capsys.readouterr().err, line
        if subject in subjects and (option.stored or option.name == "state_preparation"):
            for function in (gq.plan, gq.run, gq.submit, gq.sweep):
                with pytest.raises(gq.InputError, match=f"{option.name} .* does not apply"):
                    function(subjects[subject], "aer", **{"method": method, option.name: value})
