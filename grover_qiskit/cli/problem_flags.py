"""How the text of the flags that state a problem is read."""

import json
import re
from typing import Any

from grover_qiskit.errors import InputError, shorten

_NUMBER = re.compile(r"-?(0x[0-9a-fA-F]+|[0-9]+)")


def read_problem_flags(given: dict[str, Any]) -> dict[str, Any]:
    """Return the flags whose text has a syntax of its own, as a TOML file would state them."""
    read: dict[str, Any] = {}
    if "variables" in given:
        read["variables"] = _variables(given["variables"])
    if "tables" in given:
        read["tables"] = _tables(given["tables"])
    if "exactly" in given:
        read["exactly"] = _groups(given["exactly"])
    if "marked" in given:
        read["marked"] = _states(given["marked"], given)
    return read


def _variables(texts: list[str]) -> dict[str, int | str]:
    domains: dict[str, int | str] = {}
    for text in ",".join(texts).split(","):
        parts = re.fullmatch(r"\s*([^:=\s]+)\s*[:=]\s*(?:([0-9]{1,9})|(-?\d+\.\.-?\d+))\s*", text)
        if not parts or parts[1] in domains:
            raise InputError(
                "--var takes each name once, with its bits, as in x:3, or its values, as in "
                f"x:1..6. Got {shorten(text)}."
            )
        domains[parts[1]] = parts[3] or int(parts[2])
    return domains


def _tables(texts: list[str]) -> dict[str, Any]:
    """Entries between commas are numbers if all of them are, and text otherwise."""
    tables: dict[str, Any] = {}
    for text in texts:
        parts = re.fullmatch(r"\s*(\w+)\s*[:=]\s*(\S.*)", text, re.DOTALL)
        if not parts or parts[1] in tables:
            raise InputError(
                f"--table takes each name once, as in cost=7,2,9. Got {shorten(text)}."
            )
        entries = [entry.strip() for entry in parts[2].split(",")]
        numbers = [_NUMBER.fullmatch(entry) for entry in entries]
        try:
            if parts[2].startswith("["):
                tables[parts[1]] = json.loads(parts[2])
            elif not all(entries):
                raise ValueError
            else:
                tables[parts[1]] = (
                    [int(e, 16 if "x" in e else 10) for e in entries] if all(numbers) else entries
                )
        except (ValueError, RecursionError):
            raise InputError(
                f"--table {parts[1]} cannot be read. Put one comma between entries, or write "
                'JSON, as in [[0, 4], [4, 0]] or ["Ada", "Bob"].'
            ) from None
    return tables


def _groups(texts: list[str]) -> dict[str, int]:
    groups: dict[str, int] = {}
    for text in texts:
        parts = re.fullmatch(r"([^:=]+)[:=]\s*([0-9]{1,9})\s*", text)
        if not parts or parts[1] in groups:
            raise InputError(
                f"--exactly takes each group once, as in a,b,c:2. Got {shorten(text)}."
            )
        groups[parts[1]] = int(parts[2])
    return groups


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
