"""Error-corrected costs, against published values and against the circuit itself."""

import json
import math
import random
import warnings

import pytest

import grover_qiskit as gq
from examples import simplified_aes, speck
from grover_qiskit.analysis.fault_tolerance import Assumptions, CorrectedSearch
from grover_qiskit.analysis.logical_cost import LogicalCost
from grover_qiskit.analysis.surface_code import Factory, best_machine, machine
from grover_qiskit.circuits.oracles.sampling import sample_oracle
from grover_qiskit.problems.stored import read_problem


@pytest.mark.parametrize(
    ("qubits", "toffolis", "distance", "physical_qubits", "hours", "failures"),
    [
        (100, 10**8, 25, 335_404, 4.736, 0.0309),
        (100, 10**8, 31, 436_204, 4.736, 0.00536),
        (300, 10**10, 25, 710_404, 473.6, 8.2),
        (300, 10**10, 31, 1_012_804, 473.6, 0.541),
    ],
)
def test_qualtrans_gidney_fowler_model(
    qubits, toffolis, distance, physical_qubits, hours, failures
):
    run = machine(qubits, toffolis, 0, 1e-3, distance, Factory((15,), 31))

    assert run.physical_qubits == physical_qubits
    assert run.cycles / 1e6 / 3600 == pytest.approx(hours, rel=1e-3)
    assert float(run.expected_failures) == pytest.approx(failures, rel=2e-3)


def test_factories_grow_with_the_work():
    runs = [best_machine(300, 10**power, 10**power, 1e-3, 0.01) for power in (6, 10, 20, 50)]

    assert all(run.expected_failures <= 0.01 for run in runs)
    assert [len(run.factory.rounds) for run in runs] == [1, 1, 2, 3]
    sizes = [run.factory.physical_qubits for run in runs]
    assert sizes == sorted(set(sizes))


def test_halving_the_depth_takes_four_times_the_machines_and_twice_the_gates():
    deep, shallow = (
        gq.estimate_resources(num_qubits=128, oracle_toffolis=10**4, max_depth=limit).fault_tolerant
        for limit in (2**41, 2**40)
    )

    assert 0.99 * 2**40 < shallow.depth <= 2**40
    assert shallow.machines / deep.machines == pytest.approx(4, rel=1e-3)
    assert shallow.t_gates / deep.t_gates == pytest.approx(2, rel=1e-3)
    share = -(-(2**128) // shallow.machines)
    assert math.sin((2 * shallow.iterations + 1) * math.asin(share**-0.5)) ** 2 > 0.999


@pytest.mark.parametrize("limit", [2**40, 2**64])
def test_nists_cost_of_aes_128(limit):
    """A search whose gates times its depth are 2^170 must cost 2^170 / MAXDEPTH."""
    iterations = math.pi / 4 * 2**64
    iteration = LogicalCost(1, t_gates=int(2**87 / iterations), depth=int(2**83 / iterations))
    search = CorrectedSearch(LogicalCost(), iteration, Assumptions(limit, 1e-3, 1e-6, 0.01, 1e9))

    assert search.costs(2**128, 1)[0].t_gates == pytest.approx(2**170 / limit, rel=0.01)


@pytest.mark.parametrize("physical_error", [0.0099, 0.02])
def test_an_estimate_that_cannot_meet_its_budget_says_so(physical_error):
    resources = gq.estimate_resources(num_qubits=64, physical_error=physical_error)

    assert not resources.fault_tolerant.meets_budget
    assert resources.fault_tolerant.failure_probability > 0.01
    assert "NO design meets the budget" in str(resources)
    assert resources.classical.crossover_bits is None


def test_the_search_wins_from_the_stated_size():
    def estimate(bits):
        return gq.estimate_resources(num_qubits=bits, oracle_toffolis=10**5)

    bits = estimate(64).classical.crossover_bits

    assert [estimate(n).classical.is_faster for n in (bits - 1, bits)] == [True, False]
    assert estimate(40).classical.seconds == pytest.approx(2**39 / 1e9)


def test_rotations_are_priced_by_the_precision_that_the_search_needs():
    def estimate(bits):
        problem = gq.Formula("x == 5 and y == 2", variables={"x": bits, "y": range(3)})
        return gq.estimate_resources(problem, num_solutions=1).fault_tolerant

    short, long = estimate(20), estimate(60)

    # 2^20 times the iterations need 2^20 times the precision.
    assert long.t_gates_per_rotation - short.t_gates_per_rotation == pytest.approx(60, abs=1)
    assert long.t_gates > long.iterations * 2 * long.t_gates_per_rotation
    assert gq.estimate_resources(num_qubits=20).fault_tolerant.t_gates_per_rotation == 0


def ands_by_running(circuit, num_qubits):
    """Count the Toffolis that are no uncomputing, by following random inputs through the gates."""
    rng, ones, ands = random.Random(1), 2**256 - 1, 0
    bits = [rng.getrandbits(256) if q < num_qubits else 0 for q in range(circuit.num_qubits)]
    index = {qubit: position for position, qubit in enumerate(circuit.qubits)}
    for item in circuit.data:
        *controls, target = map(index.get, item.qubits)
        if item.name == "mcx":
            ands += len(controls) - 1
        elif item.name != "h":
            product = ones
            for control in controls:
                product &= bits[control]
            bits[target] ^= product
            ands += item.name == "ccx" and bits[target] != 0
    return ands


@pytest.fixture(scope="module")
def speck_key():
    return speck.key_search([speck.PLAINTEXT])


@pytest.mark.filterwarnings("ignore:Only 32 bits")
@pytest.mark.parametrize("max_ancillas", [None, 300])
def test_the_figures_are_those_of_the_circuit(speck_key, max_ancillas):
    problem = speck_key
    circuit = gq.phase_oracle(problem, max_ancillas=max_ancillas)
    cost = gq.estimate_resources(problem, max_ancillas=max_ancillas).oracle

    assert sample_oracle(circuit, problem, speck.KEY, num_random=8).ok
    assert cost.qubits == circuit.num_qubits + cost.extra_qubits <= (400 if max_ancillas else 128)
    assert cost.t_gates == 4 * cost.and_gates == 4 * ands_by_running(circuit, 64)
    # The one wide gate becomes a tree of 4 levels, a CZ, and the tree backwards.
    depth = circuit.depth(lambda item: len(item.qubits) > 1)
    assert depth <= cost.depth <= depth + 8
    assert cost.t_depth <= circuit.depth(lambda item: len(item.qubits) > 2) + 4


def test_false_keys_are_warned_of(speck_key):
    with pytest.warns(gq.GroverWarning, match=r"Only 32 bits .* 4.29e\+09 false keys .* 71 bits"):
        assert gq.estimate_resources(speck_key).false_keys == 2**32

    keys = [key for key in range(2**16) if simplified_aes.encrypt(0x6F6B, key) == 0x0738]
    small = gq.Formula(
        lambda key: simplified_aes.encrypt(0x6F6B, key) == 0x0738, variables={"key": 16}
    )
    with pytest.warns(gq.GroverWarning, match="leaves 1 false key beside"):
        assert gq.estimate_resources(small).false_keys == len(keys) - 1


def test_enough_pairs_and_other_problems_get_no_warning():
    others = ["x + y == 20", "x * y == 36", "x > 3 and y > 3 and x != y and x + y < 30"]
    with warnings.catch_warnings(action="error"):
        assert (
            gq.estimate_resources(gq.Formula(simplified_aes.fits, variables={"key": 16})).false_keys
            == 0
        )
        for text in others:
            assert (
                gq.estimate_resources(gq.Formula(text, variables={"x": 5, "y": 5})).false_keys
                is None
            )


def test_a_saved_problem_gives_the_same_estimate(tmp_path):
    problem = gq.Formula(lambda x: x > 2 and x * x % 7 == 4, variables={"x": 5})
    problem.save(tmp_path / "p.json")

    assert gq.estimate_resources(read_problem(tmp_path / "p.json")) == gq.estimate_resources(
        problem
    )
    (tmp_path / "p.json").write_text(json.dumps({"format": 2, "problem": {}}))
    with pytest.raises(gq.InputError, match="Upgrade"):
        read_problem(tmp_path / "p.json")


def test_the_largest_estimate_is_plain_json():
    data = gq.estimate_resources(num_qubits=10_000).to_dict()

    assert json.loads(json.dumps(data, allow_nan=False))["fault_tolerant"]["seconds"] is None


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"max_depth": 40}, "one iteration takes"),
        ({"max_depth": 1.5}, "max_depth must be a whole number"),
        ({"physical_error": 0}, "above 0 and below 1"),
        ({"cycle_time": float("nan")}, "cycle_time must be"),
        ({"classical_rate": "fast"}, "classical_rate must be"),
        ({"max_ancillas": 5}, "oracle_ancillas"),
    ],
)
def test_bad_options_are_refused(options, cause):
    with pytest.raises(gq.InputError, match=cause):
        gq.estimate_resources(num_qubits=64, oracle_toffolis=100, **options)
