import pytest

from grover_qiskit.errors import GroverWarning, InputError
from grover_qiskit.problems.coloring import Coloring


@pytest.mark.parametrize("colors", range(1, 10))
def test_a_cycle_follows_its_chromatic_polynomial(colors):
    cycle = Coloring([(n, (n + 1) % 5) for n in range(5)], colors=colors)

    assert cycle.count_solutions() == (colors - 1) ** 5 - (colors - 1)


def test_vertices_keep_their_numbers():
    assert Coloring([(1, 2)], colors=3, num_vertices=3).decode("100001") == {1: 1, 2: 0, 3: 2}
    assert Coloring([(0, 1)], colors=2).decode("01") == {0: 1, 1: 0}


def test_a_loop_warns_and_has_no_colouring():
    with pytest.warns(GroverWarning, match="vertex 2 to itself"):
        assert Coloring([(1, 2), (2, 2)], colors=4).count_solutions() == 0


@pytest.mark.parametrize(
    ("edges", "options", "cause"),
    [
        ([(1, 2)], {"colors": 0}, "colors must be at least 1"),
        ([(1, 2, 3)], {"colors": 2}, "pair"),
        ([("a", None)], {"colors": 2}, "cannot name a vertex"),
        ([("a", "b")], {"colors": 2, "num_vertices": 3}, "graph names 2"),
        ([(0, 3)], {"colors": 2, "num_vertices": 3}, "Vertex 3 is past"),
        ([], {"colors": 2}, "no vertices"),
        ([(1, 10**12)], {"colors": 2}, "limit"),
    ],
)
def test_bad_graphs_are_refused(edges, options, cause):
    with pytest.raises(InputError, match=cause):
        Coloring(edges, **options)
