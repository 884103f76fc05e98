"""The gates that OpenQASM 3 files use without defining them: Braket's, and those of qelib1.inc."""

from collections.abc import Iterator
from functools import cache
from typing import Any

import openqasm3
from openqasm3 import ast

from grover_qiskit.circuits.qasm3.values import nodes, refuse

# Other names for the gates of stdgates.inc.
_SYNONYMS = {
    "ccnot": "ccx",
    "cnot": "cx",
    "cphaseshift": "cp",
    "cu1": "cp",
    "i": "id",
    "phaseshift": "p",
    "si": "sdg",
    "ti": "tdg",
    "u": "U",
    "v": "sx",
}
_DEFINITIONS = {
    "c3sqrtx": "a, b, c, d { ctrl(3) @ sx a, b, c, d; }",
    "c3x": "a, b, c, d { ctrl(3) @ x a, b, c, d; }",
    "c4x": "a, b, c, d, e { ctrl(4) @ x a, b, c, d, e; }",
    "ccz": "a, b, c { ctrl(2) @ z a, b, c; }",
    "cphaseshift00": "(t) a, b { x a; x b; cp(t) a, b; x a; x b; }",
    "cphaseshift01": "(t) a, b { x a; cp(t) a, b; x a; }",
    "cphaseshift10": "(t) a, b { x b; cp(t) a, b; x b; }",
    "csx": "a, b { ctrl @ sx a, b; }",
    "cu3": "(t, f, l) a, b { cu(t, f, l, 0) a, b; }",
    "cv": "a, b { ctrl @ sx a, b; }",
    "ecr": "a, b { s a; sx b; cx a, b; x a; gphase(-pi / 4); }",
    "gpi": "(f) a { p(-f) a; x a; p(f) a; }",
    "gpi2": "(f) a { p(-f) a; rx(pi / 2) a; p(f) a; }",
    "iswap": "a, b { s a; s b; cz a, b; swap a, b; }",
    "prx": "(t, f) a { p(-f) a; rx(t) a; p(f) a; }",
    "pswap": "(t) a, b { swap a, b; cx a, b; p(t) b; cx a, b; }",
    "rccx": "a, b, c { cz a, c; cp(pi / 2) a, b; ccx a, b, c; }",
    "sxdg": "a { inv @ sx a; }",
    "vi": "a { inv @ sx a; }",
    "xy": "(t) a, b { cx a, b; crx(-t) b, a; cx a, b; }",
    **dict.fromkeys(("rxx", "xx"), "(t) a, b { cx a, b; rx(t) a; cx a, b; }"),
    **dict.fromkeys(("ryy", "yy"), "(t) a, b { cy a, b; ry(t) a; cy a, b; }"),
    **dict.fromkeys(("rzz", "zz"), "(t) a, b { cx a, b; rz(t) b; cx a, b; }"),
}
# These ask for a kind of result or of compilation, and leave the gates as they are.
_HARMLESS_PRAGMAS = ("braket result", "braket verbatim")


def in_standard_gates(program: Any) -> Any:
    """Return the program with ``stdgates.inc``, and a definition of each known gate it lacks."""
    statements = list(_without_remarks(program.statements))
    definitions = ast.QuantumGateDefinition | ast.SubroutineDefinition
    own = {each.name.name for each in statements if isinstance(each, definitions)}
    calls = [node for node in nodes(statements) if isinstance(node, ast.QuantumGate)]
    lacking = [call.name for call in calls if call.name.name not in own]
    for name in lacking:
        name.name = _SYNONYMS.get(name.name, name.name)
    needed = sorted({name.name for name in lacking} & _DEFINITIONS.keys())
    library = [ast.Include("stdgates.inc")] if any(name.name != "U" for name in lacking) else []
    return ast.Program([*library, *map(_definition, needed), *statements], program.version)


def _without_remarks(statements: list[Any]) -> Iterator[Any]:
    for statement in statements:
        if isinstance(statement, ast.Pragma):
            if not " ".join(statement.command.split()).startswith(_HARMLESS_PRAGMAS):
                refuse(statement, "this pragma may change the circuit, and is not read")
        elif not isinstance(statement, ast.Include):
            yield statement


@cache
def _definition(name: str) -> Any:
    return openqasm3.parse(f"gate {name} {_DEFINITIONS[name]}").statements[0]
