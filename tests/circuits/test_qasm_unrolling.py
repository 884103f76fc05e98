"""OpenQASM 3's constants, loops and subroutines, and the sizes that a few lines can ask for."""

import pytest
from qiskit import QuantumCircuit, qasm3
from qiskit.circuit import Parameter
from qiskit.quantum_info import Operator

import grover_qiskit as gq
from grover_qiskit.loops import unroll_loops

START = 'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[3] q;\n'
DOUBLING = "gate g0 a { x a; }" + "".join(
    f"gate g{i + 1} a {{ g{i} a; g{i} a; }}" for i in range(15)
)


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "c.qasm").write_text(text, encoding="utf-8")
        return gq.read_qasm(tmp_path / "c.qasm")

    return read


@pytest.mark.parametrize(
    "text",
    [
        START + f"for int i in [0:{10**30}] {{ z q[0]; }}",
        START + f"for int i in [0:{10**18}] {{ z q[0]; }}",
        START + f"for int i in [{10**30}:-1:0] {{ }}",
        START + "for int i in [0:999999] { rz(i) q[0]; }",
        START + "for int i in [0:999] { for int j in [0:999] { for int k in [0:999] { z q; } } }",
        START + f"gate g a {{ for int i in [0:{10**30}] {{ z a; }} }}",
        START + f"pow({10**30}) @ z q[0];",
        START + "qubit[2**40] r;",
        START + "qubit[9000] r;" + "h r;" * 600,
        START + DOUBLING + "g15 q;" * 60,
        "OPENQASM 3.0; U(0, 0, 0) $1000000000;",
        'OPENQASM 2.0; include "qelib1.inc"; qreg q[9000];' + "h q;" * 600,
        'OPENQASM 2.0; include "qelib1.inc"; qreg q[3];' + DOUBLING + "g15 q;" * 60,
    ],
    ids=range(13),
)
def test_a_few_lines_that_stand_for_too_much_are_refused(read, text):
    with pytest.raises(gq.TooLargeError, match=r"c\.qasm"):
        read(text)


def test_endless_loops_and_calls_are_refused(read, monkeypatch):
    monkeypatch.setattr("grover_qiskit.circuits.qasm3.unroll.MAX_STEPS", 2000)
    with pytest.raises(gq.TooLargeError, match="statements"):
        read(START + "while (true) { }")
    with pytest.raises(gq.InputError, match="nests too deeply"):
        read(START + "def f(qubit a) { f(a); } f(q[0]);")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("ctrl(1000000000) @ z q[0], q[1];", "line 4: .* more controls than qubits"),
        ("h q[0:5];", "line 4: index 5 is outside 0 to 2"),
        ("rz(9**9**9) q[0];", "line 4: .* 1,024 bits"),
        ("rz(1e999) q[0];", "no finite number"),
        ("rz(1 / 0) q[0];", "line 4: .* no value"),
        ("def f(qubit[2] a) { h a; } f(q);", "must be given 2 qubits"),
        ("for int i in [0:2] { h q[i]; break; }", "break or continue"),
        ("bit c = measure q[0]; int i = 0; if (c) { i = 1; } h q[i];", "depend on a measurement"),
    ],
)
def test_faults_name_their_line(read, text, cause):
    with pytest.raises(gq.InputError, match=cause):
        read(START + text)


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("const int n = 3; for int i in [0:n-1] { h q[i]; }", "h q[0]; h q[1]; h q[2];"),
        ("for uint i in {2, 0} { cx q[i], q[1]; }", "cx q[2], q[1]; cx q[0], q[1];"),
        ("for int i in [1:3] { t q[0]; h q[0]; }", "t q[0]; h q[0];" * 3),
        ("for int i in [1:0] { h q[0]; }", ""),
        ("for int i in [0:2] { p(pi / 2**i) q[i]; }", "z q[0]; s q[1]; t q[2];"),
        ("def f(qubit[3] a, int k) { x a[k]; h a[0:1]; } f(q, 2);", "x q[2]; h q[0]; h q[1];"),
        ("def f(qubit[2] q) { cx q[0], q[1]; } f(q[2:-1:1]);", "cx q[2], q[1];"),
        ("def f(qubit a) { h a; return; } def g(qubit[3] b) { f(b[-1]); } g(q);", "h q[2];"),
        ('bit[3] m = "110"; for int i in [0:2] { if (m[i] == 0) x q[i]; }', "x q[0];"),
        ("const uint m = 6; for int i in [0:2] { if ((m >> i) & 1) x q[i]; }", "x q[1]; x q[2];"),
        ("int i = 0; while (i < 2) { h q[i]; i += 1; }", "h q[0]; h q[1];"),
        ("const int k = int(floor(pi / 4 * sqrt(8))); pow(k) @ t q[0];", "s q[0];"),
        ("gate g a, b { h a; cx a, b; } pow(-1) @ g q[0], q[1];", "cx q[0], q[1]; h q[0];"),
        ("let r = q[2:2] ++ q[0:0]; cx r[0], r[1];", "cx q[2], q[0];"),
        ("h q[0:-1]; box { z q[1]; }", "h q; z q[1];"),
        ("gate g(b, a) r { rz(a + 1) r; rx(b) r; } g(1, 2) q[0];", "rz(3) q[0]; rx(1) q[0];"),
    ],
)
def test_programs_equal_their_gates_written_out(read, text, plain):
    assert Operator(unroll_loops(read(START + text))) == Operator(qasm3.loads(START + plain))


def test_loops_in_python_unroll_in_their_own_order():
    looped, plain = QuantumCircuit(2), QuantumCircuit(2)
    body = QuantumCircuit(2, global_phase=0.25)
    body.rz(counter := Parameter("i"), 0)
    body.h(1)
    looped.for_loop((1, 3), counter, body, [1, 0], [])
    for value in (1, 3):
        plain.compose(body.assign_parameters([value]), [1, 0], inplace=True)

    assert list(unroll_loops(looped)) == list(plain)
    assert unroll_loops(looped).global_phase == 0.5
