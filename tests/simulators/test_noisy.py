import math
import sys
from pathlib import Path

import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import DensityMatrix
from qiskit.transpiler import CouplingMap
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, ReadoutError
from scipy.stats import chi2_contingency

import grover_qiskit as gq
from grover_qiskit.devices.schedule import EVERY_GAP, NO_ECHOES, scheduled
from grover_qiskit.errors import GroverWarning, InputError, TooLargeError
from grover_qiskit.options.models import DeviceOptions
from grover_qiskit.runners.names import get_backend
from grover_qiskit.simulators import engines, noisy
from grover_qiskit.simulators.noise_model import with_noise
from grover_qiskit.simulators.noisy import run_noisy


@pytest.fixture
def lagos():
    return get_backend("fake_lagos")


@pytest.fixture(scope="module")
def aer_lagos():
    return AerSimulator.from_backend(get_backend("fake_lagos"))


def entangler(rounds):
    circuit = QuantumCircuit(7, 3)
    for _ in range(rounds):
        circuit.sx(3)
        circuit.rz(0.7, 3)
        circuit.cx(3, 5)
        circuit.delay(4000, 5)
        circuit.cx(1, 3)
        circuit.x(1)
    return circuit


def test_the_final_state_is_that_of_aers_own_model(lagos, aer_lagos):
    circuit = entangler(6)
    circuit.reset(1)
    circuit.x(5)
    narrow, model = with_noise(circuit, lagos.target)
    narrow.save_density_matrix()
    circuit.save_density_matrix([1, 3, 5])

    actual = AerSimulator(noise_model=model).run(narrow, method="density_matrix").result()
    expected = aer_lagos.run(circuit, method="density_matrix").result()

    assert narrow.num_qubits == 3
    assert DensityMatrix(actual.data()["density_matrix"]) == expected.data()["density_matrix"]


@pytest.mark.parametrize("slow_method", ["statevector", "density_matrix"])
def test_counts_agree_with_aer_by_either_method(lagos, aer_lagos, monkeypatch, slow_method):
    monkeypatch.setitem(engines.GATE_SECONDS, slow_method, (1.0, 1.0))
    monkeypatch.setattr(engines, "PROMPT_SECONDS", math.inf)
    circuit = entangler(8)
    circuit.measure([5, 1, 3], [0, 1, 2])

    (actual,) = run_noisy([circuit], lagos, shots=8000, seed=1).counts

    expected = aer_lagos.run(circuit, shots=8000, seed_simulator=2).result().get_counts()
    assert set(actual) == set(expected)
    assert chi2_contingency([[actual[key], expected[key]] for key in actual]).pvalue > 0.001


def test_a_seed_fixes_counts_and_each_circuit_gets_its_own_sample(lagos):
    circuit = entangler(3)
    circuit.measure([1, 3, 5], [0, 1, 2])

    first, second = run_noisy([circuit] * 2, lagos, shots=500, seed=4).counts

    assert first != second
    assert run_noisy([circuit] * 2, lagos, shots=500, seed=4).counts == [first, second]
    assert run_noisy([circuit], lagos, shots=500, seed=5).counts != [first]


def test_keys_cover_all_bits_and_control_flow_runs():
    backend = GenericBackendV2(4, control_flow=True, noise_info=False, seed=1)
    first, second = ClassicalRegister(2), ClassicalRegister(2)
    circuit = QuantumCircuit(QuantumRegister(4), first, second)
    circuit.x(3)
    circuit.measure(3, first[0])
    with circuit.if_test((first, 1)):
        circuit.x(1)
    circuit.measure(1, second[0])

    assert run_noisy([circuit], backend, shots=6).counts == [{"0101": 6}]


def test_a_simulators_own_noise_model_is_kept():
    model = NoiseModel()
    model.add_readout_error(ReadoutError([[0, 1], [0, 1]]), [2])
    circuit = QuantumCircuit(3, 2)
    circuit.measure([2, 1], [0, 1])

    assert run_noisy([circuit], AerSimulator(noise_model=model), shots=6).counts == [{"01": 6}]


def test_waiting_qubits_decay_only_when_scheduled():
    backend = get_backend("fake_kingston")
    t1 = backend.target.qubit_properties[0].t1
    circuit = QuantumCircuit(backend.num_qubits, 1)
    circuit.x(0)
    circuit.barrier(0, 1)
    circuit.delay(16 * round(t1 / backend.dt / 16), 1)
    circuit.barrier(0, 1)
    circuit.measure(0, 0)

    def survival(echoes=NO_ECHOES, **options):
        timed = scheduled(circuit, backend.target, echoes) if options else circuit
        run = run_noisy([timed], backend, shots=4000, seed=1, options=DeviceOptions(**options))
        return run.counts[0]["1"] / 4000

    assert survival() > 0.95
    assert survival(idle_noise=True) == pytest.approx(1 / math.e, abs=0.04)
    # The X gates come after a quarter and three quarters of the wait.
    flipped_back = 1 - (1 - math.exp(-1 / 4)) * math.exp(-1 / 2)
    assert survival(EVERY_GAP, idle_noise=True) == pytest.approx(
        flipped_back * math.exp(-1 / 4), abs=0.04
    )


@pytest.mark.parametrize(("width", "message"), [(24, "minutes"), (60, "memory")])
def test_what_cannot_finish_is_refused(width, message):
    backend = GenericBackendV2(width, coupling_map=CouplingMap.from_line(width), seed=1)
    circuit = QuantumCircuit(width)
    for qubit in [*range(width - 1)] * 2:
        circuit.sx([qubit, qubit + 1])
        circuit.rz(1, qubit)
        circuit.sx(qubit)
        circuit.cx(qubit, qubit + 1)
    circuit.measure_all()

    with pytest.raises(TooLargeError, match=message) as refusal:
        run_noisy([circuit], backend, shots=100_000)
    assert "extra" not in str(refusal.value)


def test_a_formula_with_many_ancillas_runs_and_a_seed_fixes_its_counts():
    problem = gq.read_dimacs(Path(__file__).parents[2] / "examples/data/party.cnf")
    circuit = gq.plan(problem, "fake_kingston", iterations=1, seed=0).circuit
    backend = get_backend("fake_kingston")

    first, again, other = (run_noisy([circuit], backend, shots=100, seed=s) for s in (1, 1, 2))

    assert first.source.startswith("qblaze with the noise model of fake_kingston, approximated")
    assert first.counts == again.counts != other.counts


def test_without_the_sparse_engine_aer_runs_or_the_extra_is_named(lagos, monkeypatch):
    monkeypatch.setattr(engines, "PROMPT_SECONDS", 0)
    monkeypatch.setitem(engines.GATE_SECONDS, "density_matrix", (1, 0))
    monkeypatch.setitem(engines.GATE_SECONDS, "statevector", (1, 0))
    assert run_noisy([entangler(2)], lagos, shots=5).source.startswith("qblaze")

    monkeypatch.setitem(sys.modules, "qblaze", None)

    assert run_noisy([entangler(2)], lagos, shots=5).source.startswith("Aer")
    with pytest.raises(TooLargeError, match=r"\[sparse\]"):
        run_noisy([entangler(300)], lagos, shots=5)


def test_bad_input(lagos):
    circuit = entangler(1)
    with pytest.raises(InputError, match="measures nothing"):
        run_noisy([QuantumCircuit(1)], lagos, shots=1)
    with pytest.warns(GroverWarning, match="Twirling is left out"):
        run_noisy([circuit], lagos, shots=1, options=DeviceOptions(twirling=True))
    circuit.cx(0, 6)
    with pytest.raises(InputError, match="transpile_for"):
        run_noisy([circuit], lagos, shots=1)


@pytest.mark.parametrize(("prompt", "engine"), [(math.inf, "Aer"), (0, "qblaze")])
def test_a_long_simulation_reports_progress_and_gives_the_same_counts(
    lagos, monkeypatch, prompt, engine
):
    monkeypatch.setattr(engines, "PROMPT_SECONDS", prompt)
    monkeypatch.setitem(engines.GATE_SECONDS, "density_matrix", (1, 1))
    monkeypatch.setitem(engines.GATE_SECONDS, "statevector", (0.01, 0))
    circuit = entangler(2)
    circuit.measure([1, 3, 5], [0, 1, 2])
    monkeypatch.setattr(noisy, "_CHUNK_SECONDS", math.inf)
    whole = run_noisy([circuit], lagos, shots=40, seed=1)
    monkeypatch.setattr(noisy, "_CHUNK_SECONDS", 0)
    monkeypatch.setattr(noisy, "_SECONDS_WORTH_SAYING", 0)
    steps, lines = [], []
    hooks = {"progress": lambda *step: steps.append(step), "on_status": lines.append}
    assert run_noisy([circuit], lagos, shots=40, seed=1, **hooks) == whole
    assert whole.source.startswith(engine)
    assert steps == [(16, 40), (32, 40), (40, 40)]
    assert "may take 1 min" in lines[0]
