"""Random problems of at most six qubits, each drawn with a reference in plain Python."""

import operator

from hypothesis import strategies as st

from grover_qiskit.problems.cnf import CNF
from grover_qiskit.problems.coloring import Coloring
from grover_qiskit.problems.formula import Formula

ARITHMETIC = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "&": operator.and_,
    "|": operator.or_,
    "^": operator.xor,
    "and": lambda a, b: a and b,
    "or": lambda a, b: a or b,
}
BY_CONSTANT = {
    "%": (operator.mod, [-3, 1, 2, 3, 5]),
    "//": (operator.floordiv, [-2, 1, 3, 4]),
    "<<": (operator.lshift, [0, 1, 2]),
    ">>": (operator.rshift, [0, 1, 3]),
}
COMPARISONS = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
CONNECTIVES = {
    "&": operator.and_,
    "&&": operator.and_,
    "AND": operator.and_,
    "|": operator.or_,
    "||": operator.or_,
    "or": operator.or_,
    "^": operator.xor,
}


def split(state, variables):
    """Return the value of each variable, the first on the lowest bits."""
    values = {}
    for name, bits in variables.items():
        state, values[name] = divmod(state, 2**bits)
    return values


def solutions(problem):
    """Return the states that a problem accepts."""
    return [state for state in range(problem.num_states) if problem.is_solution(state)]


def _combined(draw, operators, left, right):
    symbol = draw(st.sampled_from(list(operators)))
    return (
        f"({left[0]} {symbol} {right[0]})",
        lambda values: operators[symbol](left[1](values), right[1](values)),
    )


def _integer(draw, names, depth):
    shape = draw(st.sampled_from(["name", "name", "number", "pair", "pair", "by constant"]))
    if shape == "number":
        number = draw(st.integers(-3, 7))
        return f"({number})", lambda values: number
    if shape == "name" or depth == 0:
        name = draw(st.sampled_from(names))
        return name, lambda values: values[name]
    left = _integer(draw, names, depth - 1)
    if shape == "pair":
        return _combined(draw, ARITHMETIC, left, _integer(draw, names, depth - 1))
    symbol = draw(st.sampled_from(list(BY_CONSTANT)))
    function, numbers = BY_CONSTANT[symbol]
    number = draw(st.sampled_from(numbers))
    return f"({left[0]} {symbol} {number})", lambda values: function(left[1](values), number)


def _condition(draw, variables, depth):
    flags = [name for name, bits in variables.items() if bits == 1]
    shape = draw(st.sampled_from(["pair", "pair", "comparison", "not", "flag"]))
    if shape == "pair" and depth:
        left, right = (_condition(draw, variables, depth - 1) for _ in range(2))
        return _combined(draw, CONNECTIVES, left, right)
    if shape == "not" and depth:
        text, function = _condition(draw, variables, depth - 1)
        symbol = draw(st.sampled_from(["~", "!", "not "]))
        return f"({symbol}{text})", lambda values: not function(values)
    if shape != "comparison" and flags:
        name = draw(st.sampled_from(flags))
        return name, lambda values: values[name]
    left, right = (_integer(draw, list(variables), 2) for _ in range(2))
    return _combined(draw, COMPARISONS, left, right)


@st.composite
def expressions(draw):
    """Draw ``(Formula, reference)``."""
    widths = draw(st.sampled_from([(1, 1, 1, 1), (2, 2), (3, 3), (2, 1, 3), (1,) * 6, (3,), (1,)]))
    variables = dict(zip("abcdef", widths, strict=False))
    text, function = _condition(draw, variables, 3)
    return Formula(text, variables=variables), lambda state: bool(function(split(state, variables)))


@st.composite
def cnfs(draw):
    """Draw ``(CNF, reference)``, with repeated literals, unused variables and XOR clauses."""
    size = draw(st.integers(1, 6))
    literals = st.sampled_from([sign * n for n in range(1, size + 1) for sign in (1, -1)])
    clause = st.lists(literals, min_size=1, max_size=4)
    clauses, xor_clauses = draw(st.lists(clause, max_size=7)), draw(st.lists(clause, max_size=2))

    def reference(state):
        true = {n if state >> (n - 1) & 1 else -n for n in range(1, size + 1)}
        return all(true.intersection(clause) for clause in clauses) and all(
            sum(literal in true for literal in clause) % 2 for clause in xor_clauses
        )

    return CNF(clauses, num_variables=size, xor_clauses=xor_clauses), reference


@st.composite
def colorings(draw):
    """Draw ``(Coloring, reference)``."""
    colors, bits = draw(st.sampled_from([(3, 2), (2, 1), (4, 2), (5, 3), (6, 3), (7, 3), (1, 1)]))
    vertices = range(1, draw(st.integers(2, 6 // bits)) + 1)
    pairs = [(a, b) for a in vertices for b in vertices if a != b]
    edges = draw(st.lists(st.sampled_from(pairs), max_size=6))

    def reference(state):
        color = split(state, dict.fromkeys(vertices, bits))
        return max(color.values()) < colors and all(color[a] != color[b] for a, b in edges)

    return Coloring(edges, colors=colors, num_vertices=len(vertices)), reference
