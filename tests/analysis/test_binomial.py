import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binom, binomtest

from grover_qiskit.analysis.binomial import critical_hits, interval, p_value

sizes = st.integers(1, 2000) | st.sampled_from([20_000, 20_001, 10**7])


@given(sizes, st.floats(0, 1), st.floats(0.001, 0.999) | st.sampled_from([0, 0.5, 1]))
def test_it_agrees_with_scipy(shots, share, rate):
    hits = round(share * shots)
    reference = binomtest(hits, shots, rate)
    assert p_value(hits, shots, rate) == pytest.approx(reference.pvalue, rel=1e-6, abs=1e-250)
    assert interval(hits, shots) == pytest.approx(tuple(reference.proportion_ci()), abs=1e-9)
    critical = critical_hits(shots, rate, 0.05)
    assert (
        binom.sf(critical - 1, shots, rate)
        <= 0.05 + 1e-9
        < binom.sf(critical - 2, shots, rate) + 2e-9
    )
