import gzip
import json
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit import QuantumCircuit, qasm2, qasm3, transpile
from qiskit.circuit.library import PhaseOracleGate

import grover_qiskit as gq
from grover_qiskit.circuits.oracles.circuit_oracle import restore_problem
from tests.support.circuits import distribution, on_clean_ancillas, textbook_oracle

QASM = """OPENQASM 2.0;
include "qelib1.inc";
// café
qreg q[3];
ccx q[0],q[1],q[2];
z q[2];
ccx q[0],q[1],q[2];
"""


def computed(uncompute=True, gate="ccx"):
    circuit = QuantumCircuit(4)
    getattr(circuit, gate)(0, 1, 3)
    circuit.cz(3, 2)
    if uncompute:
        getattr(circuit, gate)(0, 1, 3)
    return circuit


def as_rotations(circuit):
    return transpile(circuit, basis_gates=["u", "cx"], optimization_level=0)


@pytest.mark.parametrize("form", [lambda circuit: circuit, as_rotations])
@pytest.mark.parametrize("gate", ["ccx", "rccx"])
def test_both_ways_of_checking_agree(form, gate):
    assert gq.verify_oracle(form(computed(gate=gate)), num_qubits=3).solutions == [7]
    with pytest.raises(gq.InputError, match=r"ancilla qubit 3 dirty for input [01]11"):
        gq.verify_oracle(form(computed(False, gate)), num_qubits=3)
    with pytest.raises(gq.InputError, match=r"changes data qubit 3 for input [01][01]11"):
        gq.verify_oracle(form(computed(False, gate)))
    tilted = computed(gate=gate)
    tilted.t(1)
    with pytest.raises(gq.InputError, match=r"input 010 gets a phase of 0\.25"):
        gq.verify_oracle(form(tilted), num_qubits=3)


def test_a_fault_on_one_input_in_a_million_is_found():
    circuit = QuantumCircuit(21)
    circuit.mcx(list(range(20)), 20, ctrl_state=0xABCDE)
    with pytest.raises(gq.InputError, match=f"qubit 20 dirty for input {0xABCDE:020b}"):
        gq.verify_oracle(circuit, num_qubits=20)


def test_a_superposition_is_refused():
    circuit = QuantumCircuit(2)
    circuit.h(1)
    with pytest.raises(gq.InputError, match="changes data qubit 1"):
        gq.CircuitOracle(circuit)


@pytest.mark.parametrize("marked", [[0], [3, 12]])
def test_a_global_phase_is_taken_out(marked):
    circuit = textbook_oracle(4, marked)
    circuit.global_phase = 2.2
    expected = np.diag([-1 if state in marked else 1 for state in range(16)])
    assert on_clean_ancillas(gq.phase_oracle(gq.CircuitOracle(circuit)), 4) == pytest.approx(
        expected
    )


def test_a_majority_is_doubted():
    circuit = textbook_oracle(3, [5])
    circuit.global_phase = np.pi
    with pytest.warns(gq.GroverWarning, match="marks 7 of 8"):
        gq.CircuitOracle(circuit)


@pytest.mark.parametrize("form", [lambda circuit: circuit, as_rotations])
def test_own_oracles_serve_every_method_and_are_stored(form):
    problem = gq.CircuitOracle(form(computed()), num_qubits=3)
    assert distribution(gq.grover_circuit(problem, method="exact"))[7] == pytest.approx(1)
    assert gq.verify_oracle(gq.phase_kickback(gq.bit_flip_oracle(problem))).solutions == [7]
    assert restore_problem(json.loads(json.dumps(problem.to_dict()))) == problem
    assert pickle.loads(pickle.dumps(problem)) == problem


def test_qiskits_phase_oracle_gate():
    assert gq.run(gq.CircuitOracle(PhaseOracleGate("a & ~b & c")), seed=1).solutions == ["101"]


@pytest.mark.parametrize("dumps", [qasm2.dumps, qasm3.dumps])
@pytest.mark.parametrize("width", [3, 5, 11])
def test_exported_oracles_are_read_back(tmp_path, dumps, width):
    (tmp_path / "o.qasm").write_text(dumps(textbook_oracle(width, [0, 5])))
    assert gq.CircuitOracle(tmp_path / "o.qasm").verification.solutions == [0, 5]


@pytest.mark.parametrize(
    "data",
    [
        QASM.encode("utf-8-sig"),
        QASM.encode("utf-16"),
        QASM.replace("\n", "\r").encode("cp1252"),
        QASM.replace("OPENQASM", "openqasm").replace(" ", "\t").encode(),
        QASM.upper().encode(),
        gzip.compress(QASM.encode()),
    ],
    ids=["mark", "utf-16", "old mac", "tabs", "capitals", "gzip"],
)
def test_files_as_people_save_them(tmp_path, data):
    (tmp_path / "o.qasm").write_bytes(data)
    assert gq.CircuitOracle(tmp_path / "o.qasm", num_qubits=2).verification.solutions == [3]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (QASM.replace("z q", "zz q"), "line 6"),
        ('OPENQASM 3;\ninclude "stdgates.inc";\nqubit[2] q;\ncz q[0] q[1];', "line 4"),
        ('OPENQASM 3;\ninclude "stdgates.inc";\nqubit[2] q;\nzz q[0];', "line 4"),
        ("OPENQASM 2.0;\nqreg q[4000000000];", "Too many"),
        ("OPENQASM 3;\nqubit[10**9] q;", "past the limit"),
        ('OPENQASM 2.0;\ninclude "secret.txt";', "Paste those gates"),
        (QASM + "creg c[1];\nmeasure q[0] -> c[0];", "must not measure"),
        (
            "OPENQASM 3; qubit[2] q; U(0, 0, " + "(" * 50_000 + "1" + ")" * 50_000 + ") q[0];",
            "nests too deeply",
        ),
        ("OPENQASM 3; qubit[2] q; U(0, 0, " + "1+" * 50_000 + "1) q[0];", "100 operators"),
        ("", "no qubits"),
        (
            QASM
            + "gate g0 a { x a; }\n"
            + "".join(f"gate g{i + 1} a {{ g{i} a; g{i} a; }}\n" for i in range(60))
            + "g60 q[0];",
            "unrolls to more than",
        ),
    ],
    ids=range(11),
)
def test_bad_files_name_their_cause(tmp_path, capsys, text, cause):
    (tmp_path / "o.qasm").write_text(text, encoding="utf-8")
    with pytest.raises(gq.InputError, match=cause):
        gq.CircuitOracle(tmp_path / "o.qasm", num_qubits=2)
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("foo q[0];", "gate 'foo' is not defined"),
        ("cx q[0];", "gate 'cx' takes 0 angles and 2 qubits here"),
        ("zz(1) q[0];", "gate 'zz' takes 1 angle and 2 qubits here"),
        ("ctrl @ rx q[0], q[1];", "gate 'rx' takes 1 angle and 2 qubits here"),
        ("cx q[0], q[0];", "gate 'cx' is given the same qubit twice"),
    ],
)
def test_a_wrong_call_of_a_gate_names_its_line(line, cause):
    with pytest.raises(gq.InputError, match=rf"line 3: {cause}\. Mend it"):
        gq.read_qasm(f"OPENQASM 3;\nqubit[2] q;\n{line}")


@given(st.sampled_from(["OPENQASM 2.0;", "OPENQASM 3;qubit q;", ""]), st.text(max_size=30))
def test_any_text_gives_a_circuit_or_a_clear_error(tmp_path_factory, start, text):
    path = tmp_path_factory.mktemp("qasm") / "o.qasm"
    path.write_text(start + text, encoding="utf-8")
    try:
        assert gq.read_qasm(path).num_qubits > 0
    except gq.GroverError as error:
        assert str(path) in str(error)
