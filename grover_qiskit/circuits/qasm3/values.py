"""Expressions, worked out as far as they are known before the circuit runs."""

import math
import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any, NamedTuple, NoReturn

from openqasm3 import ast
from qiskit_qasm3_import import ConversionError

from grover_qiskit.problems.expressions.program import ON_NUMBERS
from grover_qiskit.problems.limits import MAX_INTEGER_BITS

CONSTANTS = {
    "pi": math.pi,
    "π": math.pi,
    "tau": math.tau,
    "τ": math.tau,
    "euler": math.e,
    "ℇ": math.e,
}

_OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    **ON_NUMBERS,
    "&&": lambda left, right: bool(left and right),
    "||": lambda left, right: bool(left or right),
}
_UNARY: dict[str, Callable[[Any], Any]] = {
    "-": operator.neg,
    "!": operator.not_,
    "~": operator.invert,
}
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "arccos": math.acos,
    "arcsin": math.asin,
    "arctan": math.atan,
    "ceiling": math.ceil,
    "cos": math.cos,
    "exp": math.exp,
    "floor": math.floor,
    "log": math.log,
    "mod": operator.mod,
    "popcount": int.bit_count,
    "sin": math.sin,
    "sqrt": math.sqrt,
    "tan": math.tan,
}


class Wires(NamedTuple):
    """Qubits or bits, each as its register's name and its index. A lone one has no index."""

    members: Sequence[tuple[str, int | None]]
    is_single: bool = False


def refuse(node: Any, message: str) -> NoReturn:
    """Raise the importer's own error, which carries the line."""
    raise ConversionError(message, node)


def nodes(tree: Any) -> Iterator[Any]:
    """Yield every node of a tree, or of a list of trees."""
    if isinstance(tree, ast.QASMNode):
        yield tree
        tree = list(vars(tree).values())
    if isinstance(tree, list):
        for branch in tree:
            yield from nodes(branch)


def evaluate(node: Any, names: Mapping[str, Any]) -> Any:
    """Return a number, a tuple or :class:`Wires`; or an expression, if only a run can tell."""
    try:
        return _checked(_evaluate(node, names))
    except (ArithmeticError, TypeError, ValueError) as error:
        refuse(node, f"the expression has no value ({error})")


def known_integer(node: Any, names: Mapping[str, Any]) -> int:
    """Return the value of an expression that must be a whole number."""
    value = evaluate(node, names)
    if not isinstance(value, int):
        refuse(node, "this must be a whole number that is known before the circuit runs")
    return int(value)


def selection(node: Any, names: Mapping[str, Any], size: int | None = None) -> Sequence[int]:
    """Return the numbers of a set or a range. With a ``size``, a negative end counts from it."""
    if not isinstance(node, ast.RangeDefinition):
        values = evaluate(node, names)
        if not isinstance(values, tuple) or not all(isinstance(each, int) for each in values):
            refuse(node, "this must be a range or a set of whole numbers")
        return values
    step = 1 if node.step is None else known_integer(node.step, names)
    if not step or (size is None and None in (node.start, node.end)):
        refuse(node, "a range needs a start, an end and a step other than 0")
    ends = [0, -1] if step > 0 else [-1, 0]
    for place, end in enumerate((node.start, node.end)):
        if end is not None:
            ends[place] = known_integer(end, names)
        if size is not None:
            ends[place] = _position(ends[place], size, node)
    return range(ends[0], ends[1] + (1 if step > 0 else -1), step)


def as_node(value: Any) -> Any:
    """Return the expression that stands for what :func:`evaluate` returned."""
    if isinstance(value, Wires):
        return _wires_node(value)
    if isinstance(value, bool):
        return ast.BooleanLiteral(value)
    if isinstance(value, int):
        return ast.IntegerLiteral(value)
    return ast.FloatLiteral(value) if isinstance(value, float) else value


def converted(value: Any, kind: Any, names: Mapping[str, Any]) -> Any:
    """Return a number as a variable of that type holds it."""
    if not isinstance(value, int | float):
        return value
    if isinstance(kind, ast.FloatType | ast.AngleType):
        return float(value)
    if isinstance(kind, ast.BoolType):
        return bool(value)
    if getattr(kind, "size", None) is None:
        return int(value)
    modulus = 1 << min(known_integer(kind.size, names), MAX_INTEGER_BITS)
    lowest = -modulus // 2 if isinstance(kind, ast.IntType) else 0
    return (int(value) - lowest) % modulus + lowest


def _evaluate(node: Any, names: Mapping[str, Any]) -> Any:
    match node:
        case ast.Identifier(name):
            return names.get(name, node)
        case (
            ast.IntegerLiteral()
            | ast.FloatLiteral()
            | ast.BooleanLiteral()
            | ast.BitstringLiteral()
        ):
            return node.value
        case ast.ArrayLiteral(values) | ast.DiscreteSet(values):
            return tuple(evaluate(each, names) for each in values)
        case ast.UnaryExpression(sign, inner):
            value = evaluate(inner, names)
            if isinstance(value, int | float):
                return _UNARY[sign.name](value)
            return ast.UnaryExpression(sign, as_node(value))
        case ast.BinaryExpression(sign, left, right):
            return _binary(sign, evaluate(left, names), evaluate(right, names))
        case ast.FunctionCall(function, arguments) if function.name in _FUNCTIONS:
            return _FUNCTIONS[function.name](*(evaluate(each, names) for each in arguments))
        case ast.Cast(kind, inner) if isinstance(value := evaluate(inner, names), int | float):
            return converted(value, kind, names)
        case ast.SizeOf(inner, None):
            value = evaluate(inner, names)
            return len(value.members if isinstance(value, Wires) else value)
        case ast.Concatenation(left, right):
            first, second = evaluate(left, names), evaluate(right, names)
            if not isinstance(first, Wires) or not isinstance(second, Wires):
                refuse(node, "only registers can be joined")
            if not set(first.members).isdisjoint(second.members):
                refuse(node, "a register cannot be joined to itself")
            return Wires([*first.members, *second.members])
        case ast.IndexExpression(collection, index):
            return _indexed(evaluate(collection, names), index, names, node)
        case ast.IndexedIdentifier(name, indices):
            value = evaluate(name, names)
            for index in indices:
                value = _indexed(value, index, names, node)
            return value
    return node


def _checked(value: Any) -> Any:
    is_huge = isinstance(value, int) and value.bit_length() > MAX_INTEGER_BITS
    if is_huge or isinstance(value, complex):
        raise ValueError(f"it is no real number of up to {MAX_INTEGER_BITS:,} bits")
    return value


def _binary(sign: Any, left: Any, right: Any) -> Any:
    if not isinstance(left, int | float) or not isinstance(right, int | float):
        sides = [left, right]
        if sign.name in ("+", "-"):
            # The importer adds no integer to a gate's angle.
            sides = [float(side) if isinstance(side, int) else side for side in sides]
        return ast.BinaryExpression(sign, *map(as_node, sides))
    are_whole = isinstance(left, int) and isinstance(right, int)
    if sign.name in ("**", "<<") and are_whole and right > MAX_INTEGER_BITS:
        raise ValueError(f"it has more than {MAX_INTEGER_BITS:,} bits")
    return left // right if sign.name == "/" and are_whole else _OPERATORS[sign.name](left, right)


def _indexed(value: Any, index: Any, names: Mapping[str, Any], node: Any) -> Any:
    if isinstance(value, ast.Identifier):
        refuse(node, f"'{value.name}' is not declared")
    if isinstance(index, list):
        if len(index) > 1:
            inner = _indexed(value, index[:1], names, node)
            return _indexed(inner, index[1:], names, node)
        [index] = index
    if isinstance(value, int):
        return value >> known_integer(index, names) & 1
    members = value.members if isinstance(value, Wires) else value
    if isinstance(index, ast.RangeDefinition | ast.DiscreteSet):
        places = selection(index, names, len(members))
        picked = tuple(members[_position(place, len(members), node)] for place in places)
        return Wires(picked) if isinstance(value, Wires) else picked
    member = members[_position(known_integer(index, names), len(members), node)]
    return Wires([member], is_single=True) if isinstance(value, Wires) else member


def _position(index: int, size: int, node: Any) -> int:
    if not -size <= index < size:
        refuse(node, f"index {index} is outside 0 to {size - 1}")
    return index % size


def _wires_node(wires: Wires) -> Any:
    parts = []
    for name, members in groupby(wires.members, key=lambda member: member[0]):
        indices = [ast.IntegerLiteral(index) for _, index in members if index is not None]
        if not indices:
            parts.append(ast.Identifier(name))
        else:
            index = indices if wires.is_single else ast.DiscreteSet(indices)
            parts.append(ast.IndexedIdentifier(ast.Identifier(name), [index]))
    joined = parts[0]
    for part in parts[1:]:
        joined = ast.Concatenation(joined, part)
    return joined
