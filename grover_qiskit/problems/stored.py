"""Rebuilding problems from the JSON values that their ``to_dict`` returns."""

from collections.abc import Mapping
from typing import Any

from grover_qiskit.errors import InputError, TooLargeError, one_of, shorten
from grover_qiskit.files import FilePath
from grover_qiskit.problems.answers import name_from_json
from grover_qiskit.problems.cnf import CNF
from grover_qiskit.problems.coloring import Coloring
from grover_qiskit.problems.expressions.program import names_in, program_from_json
from grover_qiskit.problems.formula import Formula, formula_of
from grover_qiskit.problems.marked import MarkedStates
from grover_qiskit.problems.problem import FORMAT, Problem
from grover_qiskit.problems.variables import Domain, Scope, checked_domains
from grover_qiskit.records import read_json


def read_problem(path: FilePath) -> Problem:
    """Read a problem that ``save`` wrote. A traced function opens without its code.

    Args:
        path: The JSON file. A saved result holds its problem too.

    Returns:
        The problem.

    Raises:
        InputError: If the file holds no problem, is damaged, or is from a later release.

    Example:
        >>> import pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "square.json")
        ...     Formula(lambda x: x * x == 49, variables={"x": 4}).save(path)
        ...     read_problem(path).is_solution(7)
        True
    """
    data = read_json(path)
    if not isinstance(data, dict) or type(data.get("format")) is not int or "problem" not in data:
        raise InputError(f"{path} is not a saved problem. Write one with problem.save(path).")
    # A result has a version of its own, and its problem is stored in the same way in all of them.
    if data.keys() == {"format", "problem"} and data["format"] > FORMAT:
        raise InputError(
            f"{path} has format {shorten(data['format'])}, and this release reads up to {FORMAT}. "
            "Upgrade grover_qiskit."
        )
    return problem_from_dict(data["problem"])


def problem_from_dict(data: object) -> Problem:
    """Rebuild marked states, a CNF, a colouring or a formula.

    Raises:
        InputError: If the data is damaged or of another kind.

    Example:
        >>> problem_from_dict(MarkedStates("101").to_dict())
        <MarkedStates: marked 101>
    """
    try:
        return _rebuild(data)
    except TooLargeError:
        raise
    except InputError as error:
        raise InputError(f"The stored problem is damaged. {error} Save it again.") from None


def _rebuild(data: object) -> Problem:
    if not isinstance(data, Mapping):
        raise InputError(f"It must be a JSON object, got {shorten(data)}.")
    one_of("Its kind", data.get("kind"), ["marked", "cnf", "coloring", "formula"])
    match data["kind"]:
        case "marked":
            return MarkedStates(
                _field(data, "states", list),
                num_qubits=_field(data, "num_qubits", int),
                num_states=_field(data, "num_states", int),
            )
        case "cnf":
            return CNF(
                _field(data, "clauses", list),
                num_variables=_field(data, "num_variables", int),
                xor_clauses=_field(data, "xor_clauses", list),
            )
        case "coloring":
            return Coloring(
                _neighbours(data) if "names" in data else _field(data, "edges", list),
                colors=_field(data, "colors", int),
                num_vertices=_field(data, "num_vertices", int),
                valid_only=data.get("valid_only", False),
            )
        case _:
            return _formula(data)


def _neighbours(data: Mapping[str, Any]) -> dict[Any, list[Any]]:
    try:
        names = dict(enumerate(map(name_from_json, _field(data, "names", list))))
        neighbours: dict[Any, list[Any]] = {name: [] for name in names.values()}
        for first, second in _field(data, "edges", list):
            neighbours[names[first]].append(names[second])
    except (TypeError, ValueError, KeyError):
        raise InputError("Each edge must be two positions in the list of names.") from None
    return neighbours


def _formula(data: Mapping[str, Any]) -> Formula:
    pairs = _field(data, "variables", list)
    if not all(isinstance(pair, list) and len(pair) == 2 for pair in pairs):
        raise InputError(f"variables must be [name, bits] pairs, got {shorten(pairs)}.")
    variables = checked_domains((name, _domain(domain)) for name, domain in pairs)
    if "steps" in data:
        program = program_from_json(data["steps"])
        _check_declared(names_in(program), variables)
        scope = Scope.of(variables, data.get("exactly"))
        notes = map(str, _field(data, "notes", list)) if "notes" in data else ()
        return formula_of(program, scope, _field(data, "description", str), notes=tuple(notes))
    tables = _field(data, "tables", dict) if "tables" in data else {}
    # Text in place of a table would be taken for the name of a file.
    tables = {name: _field(tables, name, list) for name in tables}
    formula = Formula(
        _field(data, "expression", str),
        variables=variables,
        tables=tables,
        exactly=data.get("exactly"),
    )
    _check_declared(list(formula.variables), variables)
    return formula


def _domain(stored: object) -> object:
    match stored:
        case [start, stop, step] if type(start) is type(stop) is type(step) is int and step:
            return range(start, stop, step)
    return stored


def _check_declared(names: list[str], variables: Mapping[str, Domain]) -> None:
    for name in names:
        if name not in variables:
            raise InputError(f"{shorten(name)} is missing from its variables.")


def _field(data: Mapping[str, Any], key: str, expected: type) -> Any:
    if key not in data:
        raise InputError(f"It has no {key}.")
    if not isinstance(data[key], expected):
        raise InputError(f"{key} must be of type {expected.__name__}, got {shorten(data[key])}.")
    return data[key]
