"""Circuits as other toolkits export them, and QPY."""

import gzip
import io
import math

import numpy as np
import pytest
from qiskit import QuantumCircuit, qpy
from qiskit.circuit import library
from qiskit.quantum_info import Operator

import grover_qiskit as gq
from grover_qiskit.ir.barenco import barenco_circuit
from grover_qiskit.ir.flatten import flatten
from grover_qiskit.ir.operations import qubits_of

PROBLEM = gq.MarkedStates("1101")
# Cirq 1.7's export of Z on q[3] under the control of the other three.
CIRQ_CCCZ = """t q[2]; u3(0,pi*1.25,pi*0.5) q[3]; cx q[2],q[3]; u3(0,pi*1.25,pi*0.5) q[3];
cx q[2],q[3]; u3(0,0,pi*0.5) q[3]; ccx q[0],q[1],q[2]; tdg q[2]; u3(0,pi*1.75,pi*0.5) q[3];
cx q[2],q[3]; u3(0,pi*1.75,pi*0.5) q[3]; cx q[2],q[3]; u3(0,pi*1.0,pi*0.5) q[3];
ccx q[0],q[1],q[2]; rz(pi*0.125) q[1]; u3(0,pi*1.375,pi*0.5) q[3]; cx q[1],q[3];
u3(0,pi*1.375,pi*0.5) q[3]; cx q[1],q[3]; u3(0,pi*1.75,pi*0.5) q[3]; cx q[0],q[1];
rz(pi*-0.125) q[1]; u3(0,pi*1.625,pi*0.5) q[3]; cx q[1],q[3]; u3(0,pi*1.625,pi*0.5) q[3];
cx q[1],q[3]; u3(0,pi*1.25,pi*0.5) q[3]; cx q[0],q[1]; rz(pi*0.125) q[0];
u3(0,pi*1.375,pi*0.5) q[3]; cx q[0],q[3]; u3(0,pi*1.375,pi*0.5) q[3]; cx q[0],q[3];
u3(0,pi*1.75,pi*0.5) q[3];"""
VERSION_2 = 'OPENQASM 2.0; include "qelib1.inc"; qreg q[4]; creg c[4];'
TURN = np.exp(0.3j)


@pytest.mark.parametrize(
    ("call", "expected"),
    [
        ("cnot", library.CXGate()),
        ("ccnot", library.CCXGate()),
        ("cphaseshift(0.3)", library.CPhaseGate(0.3)),
        ("cphaseshift00(0.3)", np.diag([TURN, 1, 1, 1])),
        ("cphaseshift01(0.3)", np.diag([1, 1, TURN, 1])),
        ("cphaseshift10(0.3)", np.diag([1, TURN, 1, 1])),
        ("phaseshift(0.3)", library.PhaseGate(0.3)),
        ("si", library.SdgGate()),
        ("ti", library.TdgGate()),
        ("v", library.SXGate()),
        ("vi", library.SXdgGate()),
        ("cv", library.CSXGate()),
        ("i", library.IGate()),
        ("iswap", library.iSwapGate()),
        ("pswap(pi / 2)", library.iSwapGate()),
        ("xy(0.3)", library.XXPlusYYGate(-0.3)),
        ("xx(0.3)", library.RXXGate(0.3)),
        ("yy(0.3)", library.RYYGate(0.3)),
        ("zz(0.3)", library.RZZGate(0.3)),
        ("ecr", library.ECRGate()),
        ("prx(0.3, 0.5)", library.RGate(0.3, 0.5)),
        ("gpi2(0.5)", library.RGate(math.pi / 2, 0.5)),
        ("gpi(0.3)", np.array([[0, 1 / TURN], [TURN, 0]])),
        ("u(1, 2, 3)", library.UGate(1, 2, 3)),
        ("cu3(1, 2, 3)", library.CU3Gate(1, 2, 3)),
        ("ccz", library.CCZGate()),
        ("rccx", library.RCCXGate()),
        ("c3x", library.C3XGate()),
        ("c4x", library.C4XGate()),
        ("c3sqrtx", library.C3SXGate()),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_gates_of_braket_and_qelib1(call, expected):
    width = Operator(expected).num_qubits
    qubits = ", ".join(f"q[{index}]" for index in range(width))

    circuit = gq.read_circuit(f"OPENQASM 3.0; qubit[{width}] q; {call} {qubits};")

    assert Operator(circuit) == Operator(expected)


def test_a_files_own_gate_outranks_a_known_name():
    text = 'OPENQASM 3; include "qelib1.inc"; gate v a { z a; } qubit q; v q;'

    assert Operator(gq.read_circuit(text)) == Operator(library.ZGate())


def test_only_pragmas_that_leave_the_gates_alone_are_passed_over():
    start = "OPENQASM 3.0;\nqubit[1] q;\nh q[0];\n#pragma braket "

    assert gq.read_circuit(start + "result probability q[0]").size() == 1
    with pytest.raises(gq.InputError, match="line 4: this pragma"):
        gq.read_circuit(start + "unitary([[0, 1.0], [1.0, 0]]) q[0]")


def test_pennylanes_global_phase():
    circuit = gq.read_qasm(VERSION_2 + "gphase(0.1) q[0],q[1],q[2];\ngphase(0.2) ;")

    assert Operator(circuit) == Operator(np.eye(16) / TURN)


def test_text_is_told_from_a_path(tmp_path):
    path = tmp_path / "a;b.qasm3"
    path.write_text("OPENQASM 3; qubit[2] q;", encoding="utf-8")

    assert gq.read_circuit(str(path)).num_qubits == 2
    with pytest.raises(gq.InputError, match="The OpenQASM text, line 2"):
        gq.read_circuit("OPENQASM 3; qubit q;\nnope q;")
    with pytest.raises(gq.InputError, match=r"Cannot read missing\.qasm"):
        gq.read_circuit("missing.qasm")


def test_cirqs_search_compiles_as_ours_does():
    step = f"x q[1]; {CIRQ_CCCZ} x q[1]; h q; x q; {CIRQ_CCCZ} x q; h q;"
    theirs = gq.read_circuit(f"{VERSION_2} h q; {step * 3} measure q -> c;")

    costs = [
        gq.circuit_cost(gq.transpile_for(each, "fake_guadalupe", seed=1), "fake_guadalupe")
        for each in (theirs, gq.grover_circuit(PROBLEM))
    ]

    assert costs[0].two_qubit_gates == costs[1].two_qubit_gates
    assert gq.check(theirs, PROBLEM).iterations == 3


@pytest.mark.parametrize("width", [4, 5, 7])
def test_barencos_decompositions_are_the_gates_that_replace_them(width):
    for is_toggle, gate in (
        (True, library.MCXGate(width - 1)),
        (False, library.MCPhaseGate(math.pi, width - 1)),
    ):
        circuit = barenco_circuit(width, is_toggle=is_toggle)
        widths = [len(qubits_of(operation)) for operation in flatten(circuit).operations]

        assert Operator(circuit) == Operator(gate)
        assert [each for each in widths if each > 1] == [width]


def dumped(circuits):
    stream = io.BytesIO()
    qpy.dump(circuits, stream)
    return stream.getvalue()


def test_qpy_under_any_name(tmp_path):
    circuit = gq.grover_circuit(PROBLEM)
    (tmp_path / "search.bin").write_bytes(gzip.compress(dumped(circuit)))

    assert gq.read_circuit(tmp_path / "search.bin") == circuit


def test_qpy_that_is_refused(tmp_path, monkeypatch):
    whole, path = dumped(gq.grover_circuit(PROBLEM)), tmp_path / "search.qpy"
    for data, cause in [
        (whole[:10], "no whole QPY file"),
        (whole[:6] + b"\x0a" + whole[7:], "QPY version 10"),
        (whole[:6] + b"\xff" + whole[7:], "Upgrade Qiskit"),
        (dumped([QuantumCircuit(1)] * 2), "holds 2 circuits"),
        (whole[:200], "is damaged"),
    ]:
        path.write_bytes(data)
        with pytest.raises(gq.InputError, match=cause):
            gq.read_circuit(path)

    path.write_bytes(whole)
    monkeypatch.setattr("grover_qiskit.circuits.qpy.MAX_TRIAL_BYTES", 2**20)
    with pytest.raises(gq.TooLargeError, match="damaged or too large"):
        gq.read_circuit(path)
