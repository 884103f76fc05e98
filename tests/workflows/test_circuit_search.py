"""A user's whole circuit goes wherever a problem goes, and is judged on the bits that it writes."""

import pytest
from qiskit import ClassicalRegister, QuantumCircuit

import grover_qiskit as gq
from tests.support.circuits import textbook_search

GOAL = gq.MarkedStates("110")


def gates(iterations=2, state=6):
    return textbook_search(3, [state], iterations).remove_final_measurements(inplace=False)


def with_kickback(first):
    """The search for 110, with every qubit measured and the kickback qubit first or last."""
    circuit = QuantumCircuit(4, 4)
    kickback, data = (0, [1, 2, 3]) if first else (3, [0, 1, 2])
    circuit.x(kickback)
    circuit.h(range(4))
    for _ in range(2):
        circuit.mcx(data, kickback, ctrl_state=6)
        circuit.compose(gq.diffuser(3), data, inplace=True)
    circuit.measure(range(4), range(4))
    return circuit


def beside_an_unwritten_register(state=6):
    circuit = QuantumCircuit(3, 3).compose(gates(state=state))
    circuit.measure_all()
    return circuit


def in_the_middle():
    circuit = QuantumCircuit(5, 5).compose(gates(), [1, 2, 3])
    circuit.measure([1, 2, 3], [1, 2, 3])
    return circuit


def in_a_later_register():
    circuit = QuantumCircuit(4, 1).compose(gates(), [1, 2, 3])
    circuit.add_register(data := ClassicalRegister(3, "data"))
    circuit.measure(range(4), [circuit.clbits[0], *data])
    return circuit


@pytest.mark.parametrize(
    "circuit",
    [beside_an_unwritten_register(), in_the_middle(), with_kickback(False), in_a_later_register()],
)
def test_the_data_are_the_bits_that_are_written(circuit):
    result = gq.run_circuit(circuit, problem=GOAL, iterations=2, seed=1)

    assert result.predicted == pytest.approx(0.945, abs=1e-3)
    assert result.success_rate == pytest.approx(0.945, abs=0.03)
    assert result.verdict == "matches_theory"


def test_a_register_that_nothing_writes_does_not_pass_for_000():
    result = gq.run(gq.CircuitSearch(beside_an_unwritten_register(), gq.MarkedStates("000")))
    assert result.success_rate < 0.05


def test_ambiguous_bits_are_asked_for():
    with pytest.raises(gq.InputError, match=r"--bits 1\.\.3"):
        gq.run(gq.CircuitSearch(with_kickback(True), GOAL))

    result = gq.run(gq.CircuitSearch(with_kickback(True), GOAL, bits="1..3"), seed=1)

    assert result.verdict == "matches_theory"


def test_an_exact_search_is_judged_against_what_it_gives():
    result = gq.run(gq.CircuitSearch(gq.grover_circuit(GOAL, method="exact"), GOAL, 2))
    assert (result.predicted, result.verdict) == (pytest.approx(1), "matches_theory")


def written_answer():
    circuit = QuantumCircuit(3)
    circuit.x([1, 2])
    circuit.measure_all()
    return circuit


def crossed():
    circuit = QuantumCircuit(3, 3).compose(gates())
    circuit.measure([0, 1, 2], [1, 0, 2])
    return circuit


def partly_measured():
    circuit = QuantumCircuit(3, 3).compose(gates())
    circuit.measure([1, 2], [1, 2])
    return circuit


@pytest.mark.parametrize(
    ("circuit", "code"),
    [
        (written_answer(), "no_oracle"),
        (textbook_search(3, [6, 7], 1), "wrong_states"),
        (textbook_search(3, [6], 4), "iterations"),
        (crossed(), "measurement"),
        (partly_measured(), "measurement"),
    ],
)
def test_a_faulty_circuit_gets_its_cause_and_no_praise(circuit, code):
    result = gq.run(gq.CircuitSearch(circuit, GOAL), shots=4000, seed=1)

    assert code in result.fault
    assert result.fault in str(result)
    assert result.verdict in ("faulty_circuit", "no_signal")
    assert result.success_rate == pytest.approx(result.predicted, abs=0.03)


def test_a_bare_circuit_is_planned_run_submitted_and_shown(ibm):
    circuit, quotes = beside_an_unwritten_register(), []
    plan = gq.plan(circuit, "ibm_fez")

    job = gq.submit(circuit, "ibm_fez", confirm=lambda quote: not quotes.append(quote))
    run = gq.fetch(job.id)

    assert (plan.predicted, plan.bits) == (None, [3, 4, 5])
    assert quotes[0].forecast == plan.forecast == run.clean_shots
    assert ibm.jobs[0].circuits[0] == plan.sent_circuit
    assert f"110: {run.counts['110']}" in str(run)
    assert max(run.counts, key=run.counts.get) == "110"
    for figure in (gq.plot_counts(run), gq.plot_counts(run.counts), gq.plot_layout(run)):
        assert figure.axes[0].has_data()


def test_circuits_of_several_lengths_make_one_curve_and_resume(tmp_path, monkeypatch):
    def circuits():
        return [gq.CircuitSearch(textbook_search(3, [6], k), GOAL, k) for k in (1, 2, 3)]

    swept = gq.sweep([*circuits(), in_the_middle()], output=tmp_path)
    monkeypatch.setattr("grover_qiskit.experiments.execution.run_point", None)

    assert gq.sweep([*circuits(), in_the_middle()], output=tmp_path) == swept == gq.load(tmp_path)
    [curve] = swept.curves
    assert (curve.best_iterations, len(swept.results)) == (2, 4)
    gq.write_report(swept, tmp_path / "page.html")


def test_a_circuit_that_measures_nothing_is_refused():
    with pytest.raises(gq.InputError, match="measures nothing"):
        gq.plan(gates())
