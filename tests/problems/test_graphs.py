"""Graphs as people have them, answered by the vertices' own names."""

import json
import pickle
from itertools import product

import networkx as nx
import numpy as np
import pytest
import rustworkx as rx

import grover_qiskit as gq
from grover_qiskit.problems.answers import answer_from_json, answer_to_json
from grover_qiskit.problems.stored import problem_from_dict
from tests.problems.strategies import solutions

pytestmark = pytest.mark.filterwarnings("error::grover_qiskit.GroverWarning")

BORDERS = [("WA", "NT"), ("WA", "SA"), ("NT", "SA"), ("SA", "New South Wales")]
STATES = ["WA", "NT", "SA", "New South Wales"]


def rustworkx_graph(data):
    graph = rx.PyGraph()
    graph.add_nodes_from(data)
    graph.add_edges_from_no_data([(0, 1), (1, 2), (2, 3)])
    graph.remove_node(1)
    return graph


def assert_colours(problem, vertices, edges):
    expected = [
        dict(zip(vertices, colours, strict=True))
        for colours in product(range(3), repeat=len(vertices))
        if all(colours[vertices.index(a)] != colours[vertices.index(b)] for a, b in edges)
    ]
    found = [problem.decode(state) for state in solutions(problem)]
    assert len(found) == len(expected)
    assert all(answer in expected for answer in found)


@pytest.mark.parametrize(
    ("graph", "vertices", "edges"),
    [
        (nx.cycle_graph(4), [0, 1, 2, 3], [(0, 1), (1, 2), (2, 3), (3, 0)]),
        (nx.cycle_graph(3).edges, [0, 1, 2], [(0, 1), (1, 2), (0, 2)]),
        (nx.MultiDiGraph(BORDERS * 2), STATES, BORDERS),
        (nx.Graph({0: [], 1: [2]}), [0, 1, 2], [(1, 2)]),
        (nx.Graph([(10, -5)]), [-5, 10], [(10, -5)]),
        (nx.grid_2d_graph(1, 2), [(0, 0), (0, 1)], [((0, 0), (0, 1))]),
        (nx.Graph(BORDERS).adj, STATES, BORDERS),
        (BORDERS, STATES, BORDERS),
        (np.array(BORDERS), STATES, BORDERS),
        (np.array([[1.0, 2.0]]), [1, 2], [(1, 2)]),
        ({"1": [1], "T": set()}, ["1", 1, "T"], [("1", 1)]),
        (rustworkx_graph("abcd"), ["a", "c", "d"], [("c", "d")]),
        (rustworkx_graph([None] * 4), [0, 2, 3], [(2, 3)]),
    ],
)
def test_answers_use_the_graphs_own_names(graph, vertices, edges):
    problem = gq.Coloring(graph, colors=3)

    restored = problem_from_dict(json.loads(json.dumps(problem.to_dict())))
    for each in (problem, restored, pickle.loads(pickle.dumps(problem))):
        assert_colours(each, vertices, edges)
    answer = problem.decode(1)
    assert answer_from_json(json.loads(json.dumps(answer_to_json(answer)))) == answer


def test_a_state_is_described_by_name():
    described = gq.Coloring(BORDERS, colors=3).describe("00100100")

    assert described == "WA=0 NT=1 SA=2 'New South Wales'=0 (vertex=colour)"


def test_a_search_answers_by_name():
    colours = gq.search(gq.Coloring(nx.Graph(BORDERS), colors=3), seed=1).assignment

    assert all(colours[a] != colours[b] for a, b in BORDERS)


@pytest.mark.parametrize(
    ("name", "text", "vertices", "edges"),
    [
        ("g.txt", "# a path\n10 20\n20\t30 {'weight': 2}\n", [10, 20, 30], [(10, 20), (20, 30)]),
        ("g.txt", 'a b\nb "c d"\ne\n', ["a", "b", "c d", "e"], [("a", "b"), ("b", "c d")]),
        ("g.edges", "0,1\n1,2\n", [0, 1, 2], [(0, 1), (1, 2)]),
        ("g.csv", "\ufeffFrom;To\r\nWA;NT\r\n\r\n", ["WA", "NT"], [("WA", "NT")]),
        ("g.csv", ",source,target\n0,a,b\n1,b,c\n", ["a", "b", "c"], [("a", "b"), ("b", "c")]),
        ("g.csv", "left,right\n1,2\n", [1, 2], [(1, 2)]),
        ("g.csv", "02139,10001\n", ["02139", "10001"], [("02139", "10001")]),
        ("g.txt", "p edge 2 1\ne 1 2\n", [1, 2], [(1, 2)]),
        ("g.col", "p edge 3 1\ne 0 1\n", [0, 1, 2], [(0, 1)]),
        ("g.col", "p edge 2 1\nx colors 3\ns col 3\ne 1 2\n", [1, 2], [(1, 2)]),
    ],
)
def test_files(name, text, vertices, edges, tmp_path):
    (tmp_path / name).write_text(text, encoding="utf-8", newline="")

    assert_colours(gq.read_coloring(tmp_path / name, colors=3), vertices, edges)


@pytest.mark.parametrize(
    ("name", "text", "doubt", "num_vertices"),
    [
        ("g.txt", "a b 2.5\nb c 1\n", "no weights", 3),
        ("g.txt", "3 2\n0 1\n1 2\n", "numbers of vertices and edges", 3),
        ("g.csv", "state,border\nWA,NT\n", "taken as a header", 2),
        ("g.csv", "WA,NT\nNT,wa\n", "both 'WA' and 'wa'", 3),
    ],
)
def test_a_guess_is_told(name, text, doubt, num_vertices, tmp_path):
    (tmp_path / name).write_text(text)

    with pytest.warns(gq.GroverWarning, match=doubt):
        assert gq.read_coloring(tmp_path / name, colors=3).num_vertices == num_vertices


@pytest.mark.parametrize(
    ("text", "cause"),
    [("a b\nb c d\n", "line 2: expected two vertices"), ("a\nb\n", "no edge"), ("", "no data")],
)
def test_unclear_files_are_refused(text, cause, tmp_path):
    (tmp_path / "g.txt").write_text(text)

    with pytest.raises(gq.InputError, match=cause):
        gq.read_coloring(tmp_path / "g.txt", colors=3)
