"""A refusal gives the true size, or says that it does not know it."""

from itertools import count, repeat

import numpy as np
import pytest

import grover_qiskit as gq


def table(entries):
    return gq.Formula("t[i] == 1", tables={"t": entries})


@pytest.mark.parametrize(
    ("make", "size"),
    [
        (lambda: table([1] * 500_000), "500,000 is past"),
        (lambda: table([[1] * 700] * 700), "490,000 is past"),
        (lambda: table(np.zeros((300, 400), int)), "120,000 is past"),
        (lambda: table(range(10**20)), r"1\.00e\+20 is past"),
        (lambda: gq.MarkedStates(range(3_000_000), num_qubits=22), "3,000,000 is past"),
        (lambda: gq.CNF([[1]] * 250_000), "250,000 is past"),
        (lambda: gq.Coloring([(1, 2)] * 250_000, colors=2), "250,000 is past"),
        (lambda: gq.Formula("a", variables={f"v{n}": 1 for n in range(12_000)}), "12,000 is past"),
        (lambda: gq.Formula("a", variables=(f"v{n}" for n in count())), "more than the limit"),
        (lambda: gq.CNF(repeat([])), "more than the limit of 200,000"),
    ],
)
def test_a_running_count_is_never_given_as_the_size(make, size):
    with pytest.raises(gq.TooLargeError, match=size):
        make()
