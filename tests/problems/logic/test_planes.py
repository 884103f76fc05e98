import pytest
from hypothesis import given
from hypothesis import strategies as st

from grover_qiskit.problems.logic.planes import input_blocks, set_bits


@pytest.mark.parametrize("num_wires", [1, 10**8, 10**12])
@pytest.mark.parametrize("num_inputs", [0, 1, 5])
def test_blocks_spell_out_every_state_in_order(num_inputs, num_wires):
    states = []
    for first_state, size, planes in input_blocks(num_inputs, num_wires):
        assert first_state == len(states)
        states += [sum((p >> j & 1) << i for i, p in enumerate(planes)) for j in range(size)]

    assert states == list(range(2**num_inputs))


def test_blocks_shrink_to_fit_the_memory_budget():
    _, size, _ = next(input_blocks(28, 100_000))

    assert 16e6 < size * 100_000 / 8 <= 64e6


@given(st.sets(st.integers(0, 300)))
def test_set_bits(positions):
    assert set_bits(sum(2**position for position in positions)) == sorted(positions)
