"""Data, work and output qubits are told apart, and signs survive OpenQASM."""

import pytest
from qiskit import QuantumCircuit, QuantumRegister, qasm2, qasm3
from qiskit.quantum_info import Operator, Statevector

import grover_qiskit as gq

pytestmark = pytest.mark.filterwarnings("error::grover_qiskit.errors.GroverWarning")


def all_ones(order=("v", "work", "out")):
    registers = {name: QuantumRegister(3 if name == "v" else 1, name) for name in order}
    [work] = (registers[name] for name in order if name not in ("v", "out"))
    data, circuit = registers["v"], QuantumCircuit(*registers.values())
    circuit.ccx(data[0], data[1], work)
    circuit.ccx(data[2], work, registers["out"])
    circuit.ccx(data[0], data[1], work)
    return circuit


def solutions(problem):
    return [problem.decode(state) for state in problem.verification.solutions]


@pytest.mark.parametrize(
    "order", [("v", "work", "out"), ("v", "out", "work"), ("out", "v", "ancilla")]
)
@pytest.mark.parametrize("num_qubits", [None, 3])
def test_the_output_is_found_wherever_it_is(order, num_qubits):
    for circuit in (all_ones(order), all_ones(order).decompose()):
        assert solutions(gq.CircuitOracle(gq.phase_kickback(circuit, num_qubits=num_qubits))) == [
            "111"
        ]


def test_a_work_qubit_that_may_be_data_is_named():
    with pytest.warns(gq.GroverWarning, match=r"qubit 3 may be a work qubit.*--num-qubits 3"):
        assert gq.phase_kickback(all_ones(("v", "w", "out"))).num_ancillas == 1


def test_a_data_register_is_not_taken_for_work_by_its_name():
    circuit = QuantumCircuit(QuantumRegister(1, "x"), QuantumRegister(1, "flag"))
    circuit.cz(0, 1)
    with pytest.warns(gq.GroverWarning, match="taken as data"):
        assert solutions(gq.CircuitOracle(circuit)) == ["11"]


@pytest.mark.parametrize("dumps", [qasm2.dumps, qasm3.dumps])
def test_a_bit_flip_oracle_in_a_file(dumps, tmp_path):
    (path := tmp_path / "oracle.qasm").write_text(dumps(all_ones()))
    assert solutions(gq.CircuitOracle(path, num_qubits=3)) == ["111"]
    with pytest.warns(gq.GroverWarning, match="bit-flip one, with qubit 4 as its output"):
        assert solutions(gq.CircuitOracle(path)) == ["111"]


@pytest.mark.parametrize("dumps", [qasm2.dumps, qasm3.dumps])
def test_signs_survive_openqasm(dumps, tmp_path):
    path, problem = tmp_path / "part.qasm", gq.Formula("a | b")
    for part in (gq.diffuser(4), gq.grover_iteration(problem), gq.phase_oracle(problem)):
        path.write_text(dumps(part))
        assert Operator(gq.read_qasm(path)) == Operator(part)
    with pytest.warns(gq.GroverWarning, match="marks 3 of 4"):
        assert solutions(gq.CircuitOracle(path)) == ["01", "10", "11"]
    assert gq.circuit_cost(gq.phase_oracle(problem)).two_qubit_gates == 1


def test_a_statevector_marks_its_states():
    assert solutions(gq.CircuitOracle(Statevector.from_label("10"))) == ["10"]
