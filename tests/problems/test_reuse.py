"""Oracles that use their ancillas again, and what more ancillas buy."""

import math
import random
from itertools import pairwise

import pytest

import grover_qiskit as gq
from benchmarks import cipher_functions as ciphers
from benchmarks.formulas import random_clauses
from examples import aes, simplified_aes, speck
from grover_qiskit.analysis.resources import tally
from grover_qiskit.circuits.oracles.choice import choose_oracle, marked_by
from grover_qiskit.circuits.oracles.forms import ComputedOracle
from grover_qiskit.circuits.oracles.reuse import StagedComputation
from grover_qiskit.circuits.oracles.sampling import sample_oracle
from grover_qiskit.circuits.oracles.stages import stage_partitions
from grover_qiskit.problems.logic.builder import LogicBuilder
from grover_qiskit.problems.logic.planes import evaluate, input_blocks

pytestmark = pytest.mark.filterwarnings("ignore:Only .* bits are compared")


def random_logic(seed):
    """Return a graph in which most gates read recent ones, as the rounds of a cipher do."""
    rng, builder = random.Random(seed), LogicBuilder(6)
    signals = list(builder.inputs)
    for _ in range(rng.randint(10, 70)):
        operands = [
            rng.choice(signals[-rng.choice([4, 8, 30]) :]) ^ rng.getrandbits(1) for _ in range(3)
        ]
        gate = builder.all_of if rng.random() < 0.4 else builder.parity
        if (signal := gate(operands[: rng.choice([2, 2, 3])])) > 1:
            signals.append(signal)
    return builder.finish(
        builder.all_of(signals[-2:]) if seed % 2 else builder.parity(signals[-3:])
    )


def check_stages(seed):
    logic = random_logic(seed)
    gate = logic.gate(logic.output)
    is_and = gate is not None and gate.kind == "and"
    signals = gate.operands if is_and else (logic.output,)
    [(_, size, planes)] = input_blocks(6, 1)
    for stages in stage_partitions(logic, signals):
        reuse = StagedComputation(logic, signals, stages, math.inf)
        for limit in (reuse.num_ancillas, reuse.num_ancillas + 2):
            toggles, cube, used = reuse.within(limit)
            negated = is_and and bool(logic.output & 1)
            oracle = ComputedOracle(() if cube is None else (cube,), tuple(toggles), negated, used)
            assert used <= limit
            assert marked_by(oracle, 6) == evaluate(logic, planes, size), seed


def test_stages_compute_their_graph_on_every_input():
    for seed in range(100):
        check_stages(seed)


def count_ands(problem):
    return sum(gate.kind == "and" for gate in problem.logic.gates)


@pytest.mark.parametrize(("table", "ands"), [(aes.SBOX, 82), (ciphers.PRESENT_SBOX, 8)])
def test_a_lookup_splits_its_index(table, ands):
    width = (len(table) - 1).bit_length()
    problem = gq.Formula("t[i] == y", tables={"t": table}, variables={"i": width, "y": width})

    assert count_ands(problem) <= ands + 1
    assert all(problem.are_solutions(i | entry << width for i, entry in enumerate(table)))
    assert problem.count_solutions() == len(table)


def test_a_mask_narrows_an_integer():
    def rotated(k):
        for _ in range(20):
            k = (k & 0xFF) << 56 | k >> 8
        return k == 1

    assert gq.Formula(rotated, variables={"k": 64}).is_solution(1 << 32)


def two_rounds_of_aes(key):
    """One column, with the table S-box: enough for stages to be the default."""
    column = list(key.to_bytes(4, "big"))
    for _ in range(2):
        column = aes.mix_column([aes.SBOX[byte] for byte in column])
    return column


def key_search(encrypt, key, bits):
    known = encrypt(key)
    return gq.Formula(lambda key: encrypt(key) == known, variables={"key": bits})


@pytest.mark.parametrize(
    ("encrypt", "key", "bits", "qubits", "t_gates"),
    [
        # The key and a block each, and the ancillas that join 32 compared bits.
        (lambda key: ciphers.simon((0x6565, 0x6877), key), speck.KEY, 64, 128, 4_100),
        # Eight lookups keep 8 bits each, beside one lookup's ancillas.
        (two_rounds_of_aes, 0x01020304, 32, 32 + 7 * 8 + 82, 5_200),
    ],
)
def test_ciphers_are_narrow_and_right(encrypt, key, bits, qubits, t_gates):
    problem = key_search(encrypt, key, bits)
    circuit = gq.phase_oracle(problem)
    cost = gq.estimate_resources(problem).oracle

    assert circuit.num_qubits == cost.qubits <= qubits
    assert cost.t_gates <= t_gates
    found = sample_oracle(circuit, problem, key, num_random=32)
    assert (found.ok, found.solutions) == (True, [key])


def test_the_test_ciphers_give_their_published_vectors():
    assert aes.encrypt(aes.PLAINTEXT, aes.KEY, ciphers.from_tower) == aes.CIPHERTEXT
    assert speck.encrypt(speck.PLAINTEXT, speck.KEY) == speck.CIPHERTEXT
    assert ciphers.simon((0x6565, 0x6877), speck.KEY) == (0xC69B, 0xE9BB)
    assert ciphers.present(0, 0) == 0x5579C1387B228445
    assert simplified_aes.encrypt(0x6F6B, 0xA73B) == 0x0738


QUEENS = " and ".join(
    f"q{i} != q{j} and abs(q{i} - q{j}) != {j - i}" for j in range(6) for i in range(j)
)


@pytest.mark.parametrize(
    ("make", "budgets"),
    [
        (lambda: gq.Formula(QUEENS, variables={f"q{i}": 3 for i in range(6)}), range(20, 130, 15)),
        (lambda: gq.CNF(random_clauses(120)), range(12, 70, 3)),
        (lambda: key_search(two_rounds_of_aes, 1, 32), [140, 300, 700]),
    ],
)
def test_more_ancillas_never_take_more_toffolis(make, budgets):
    problem = make()
    oracles = [choose_oracle(problem, max_ancillas=budget) for budget in budgets]

    toffolis = [tally(oracle.phase(math.pi)).toffoli for oracle in oracles]
    assert all(more <= fewer for fewer, more in pairwise(toffolis)), toffolis
    assert toffolis[-1] < 0.7 * toffolis[0]
    assert all(o.num_ancillas <= budget for o, budget in zip(oracles, budgets, strict=True))


def test_a_multiplier_fits_fewer_ancillas_without_being_multiplied_out():
    problem = gq.Formula("x * y == 315", variables={"x": 5, "y": 5})
    oracle = choose_oracle(problem, max_ancillas=choose_oracle(problem).num_ancillas - 4)

    assert not oracle.is_normal_form
    expected = sum(1 << (x | y << 5) for x in range(32) for y in range(32) if x * y == 315)
    assert marked_by(oracle, 10) == expected
