"""The flags that state a problem, and how their text is read."""

import re
from typing import Any

from grover_qiskit.cli.annotations import argument, flag
from grover_qiskit.errors import InputError, shorten

PROBLEM_FLAGS: dict[str, Any] = {
    "file": argument(
        str | None, "FILE", "A .cnf, .dimacs, .col or .qasm problem, or a .toml experiment."
    ),
    "marked": flag(
        list[str],
        "A state to find, as bits with qubit 0 last (101), or as a number (42, 0xb). Repeatable.",
        metavar="STATE",
    ),
    "expression": flag(
        list[str],
        'An expression to make true, such as "x*y == 35".',
        "--expr",
        "--expression",
        metavar="TEXT",
    ),
    "variables": flag(
        list[str],
        "An integer and its bits, such as x:3. Repeatable.",
        "--var",
        "--variables",
        metavar="NAME:BITS",
    ),
    "colors": flag(int, "Colours for a .col graph."),
    "num_qubits": flag(str, "Data qubits, for marked numbers and .qasm oracles.", metavar="N"),
    "num_states": flag(int, "Search only the states below this number."),
}


def read_problem_flags(given: dict[str, Any]) -> dict[str, Any]:
    """Return the flags whose text has a syntax of its own, as a TOML file would state them."""
    read: dict[str, Any] = {}
    if "variables" in given:
        read["variables"] = _variables(given["variables"])
    if "marked" in given:
        read["marked"] = _states(given["marked"], given)
    return read


def _variables(texts: list[str]) -> dict[str, int]:
    widths: dict[str, int] = {}
    for text in ",".join(texts).split(","):
        parts = re.fullmatch(r"\s*([^:=\s]+)\s*[:=]\s*([0-9]{1,9})\s*", text)
        if not parts or parts[1] in widths:
            raise InputError(
                f"--var takes each name once, with its bits, as in x:3. Got {shorten(text)}."
            )
        widths[parts[1]] = int(parts[2])
    return widths


def _states(texts: list[str], given: dict[str, Any]) -> list[str | int]:
    """Digits other than 0 and 1 make a number, if the size of the search is given."""
    is_sized = "num_qubits" in given or "num_states" in given
    stated = re.fullmatch("[0-9]{1,9}", given.get("num_qubits", ""))
    width = int(stated[0]) if stated else (given.get("num_states", 1) - 1).bit_length()
    states: list[str | int] = []
    for text in map(str.strip, ",".join(texts).split(",")):
        is_number = re.fullmatch(r"0x[0-9a-fA-F]{1,999}|-?[0-9]{1,999}", text)
        if is_number and is_sized and (text.strip("01") or len(text) == 1):
            states.append(int(text, 16 if text.startswith("0x") else 10))
        elif is_number and text.strip("01"):
            raise InputError(
                f"--marked takes bits such as 101, got {shorten(text)}. For a number, also give "
                "--num-qubits or --num-states."
            )
        elif is_number and len(text) < width:
            raise InputError(
                f"--marked {text} is read as {len(text)} bits, too few for {width} "
                f"qubits. Pad it with zeros, or write the number {text} as {int(text):#x}."
            )
        else:
            states.append(text)
    return states
