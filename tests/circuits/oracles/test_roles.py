"""Data, work and output qubits are told apart, and signs survive OpenQASM."""

import pytest
from qiskit import AncillaRegister, QuantumCircuit, QuantumRegister, qasm2, qasm3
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


def and_of_three(circuit, work=0, toffoli="ccx"):
    first, second, third = (qubit for qubit in range(4) if qubit != work)
    getattr(circuit, toffoli)(first, second, work)
    circuit.cz(work, third)
    getattr(circuit, toffoli)(first, second, work)
    return circuit


@pytest.mark.parametrize("num_qubits", [None, 3])
@pytest.mark.parametrize("work", [AncillaRegister(1), QuantumRegister(1, "anc")])
def test_work_qubits_may_come_first(work, num_qubits):
    circuit = and_of_three(QuantumCircuit(work, QuantumRegister(3)))
    problem = gq.CircuitOracle(circuit, num_qubits=num_qubits)

    assert solutions(problem) == ["111"]
    assert "Qubits 1..3 of the oracle were taken as its data" in gq.run(problem).notes[0]
    if isinstance(work, AncillaRegister):
        assert gq.verify_oracle(circuit, num_qubits=num_qubits).solutions == [7]


@pytest.mark.parametrize("toffoli", ["ccx", "rccx"])
@pytest.mark.parametrize("work", range(4))
def test_an_undeclared_work_qubit_is_named_and_the_remedy_works(work, toffoli):
    circuit, data = and_of_three(QuantumCircuit(4), work, toffoli), {0, 1, 2, 3} - {work}
    with pytest.warns(gq.GroverWarning, match=f"qubit {work} may be a work qubit"):
        gq.CircuitOracle(circuit)
    if work < 3:
        with pytest.warns(gq.GroverWarning, match=f"qubit {work} may be a work qubit"):
            gq.CircuitOracle(circuit, num_qubits=3)

    assert solutions(gq.CircuitOracle(circuit, data_qubits=sorted(data))) == ["111"]


def test_a_qubit_that_the_oracle_puts_in_minus_is_named():
    circuit = QuantumCircuit(4)
    circuit.x(3)
    circuit.h(3)
    circuit.mcx([0, 1, 2], 3)
    circuit.h(3)
    circuit.x(3)
    with pytest.warns(gq.GroverWarning, match="qubit 3 looks like a kickback qubit.*qubits 3"):
        gq.CircuitOracle(circuit)

    assert solutions(gq.CircuitOracle(circuit, num_qubits=3)) == ["111"]
    assert solutions(gq.CircuitOracle(circuit, num_qubits=4)) == ["0111"]


@pytest.mark.parametrize("name", ["workers", "temperature", "check"])
def test_a_register_that_is_left_out_for_its_name_alone_is_named(name):
    circuit = QuantumCircuit(QuantumRegister(2, "x"), QuantumRegister(1, name))
    circuit.cx(0, 2)
    circuit.cz(1, 2)
    circuit.cx(0, 2)
    with pytest.warns(gq.GroverWarning, match="qubit 2 .* may be data.*--data-qubits 0..2"):
        gq.CircuitOracle(circuit)

    assert solutions(gq.CircuitOracle(circuit, data_qubits=range(3))) == ["011", "110"]


@pytest.mark.parametrize("data", [[0, 0], [4], []])
def test_bad_data_qubits_are_refused(data):
    with pytest.raises(gq.InputError, match=r"data.qubit"):
        gq.CircuitOracle(and_of_three(QuantumCircuit(4)), data_qubits=data)


def test_an_oracle_that_marks_nothing_gets_a_warning():
    with pytest.warns(gq.GroverWarning, match="marks nothing"):
        assert gq.verify_oracle(QuantumCircuit(2)).solutions == []
