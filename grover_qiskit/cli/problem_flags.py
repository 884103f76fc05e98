"""How the text of the flags that state a problem is read."""

import json
import re
from contextlib import suppress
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


def read_input(text: str) -> str | dict[str, int]:
    """Return a state to try: bits, or the values of the variables.

    >>> read_input("key=0x1f, n=2"), read_input("101")
    ({'key': 31, 'n': 2}, '101')
    """
    if "=" not in text:
        return text.strip()
    values: dict[str, int] = {}
    for part in text.split(","):
        name, _, value = map(str.strip, part.partition("="))
        if not _NUMBER.fullmatch(value) or len(value) > 4000 or name in values:
            raise InputError(
                f"--inputs takes bits, or values as in x=5,y=0x1f. Got {shorten(text)}."
            )
        values[name] = int(value, 16 if "x" in value else 10)
    return values


def read_power(name: str, text: str) -> int:
    """Return a large whole number, which may be written as a power.

    >>> read_power("max_depth", "2^40") == read_power("max_depth", "2**40") == 2**40
    True
    """
    if power := re.fullmatch(r"\s*([0-9]{1,9})\s*(?:\^|\*\*)\s*([0-9]{1,3})\s*", text):
        return int(int(power[1]) ** int(power[2]))
    if plain := re.fullmatch(r"\s*([0-9]{1,400})(?:[eE]\+?([0-9]{1,3}))?\s*", text):
        return int(int(plain[1]) * 10 ** int(plain[2] or 0))
    raise InputError(f"{name} must be a whole number such as 2^40 or 1e12, got {shorten(text)}.")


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
    # Imported here, since help should not wait for NumPy.
    from grover_qiskit.problems.readers.tables import names_a_file, read_table, read_tables

    tables: dict[str, Any] = {}
    for text in texts:
        # One letter and a colon before a slash is a Windows drive, and no name.
        parts = re.fullmatch(r"\s*(\w+)\s*(?:=|:(?![\\/]))\s*(\S.*)", text, re.DOTALL)
        if parts:
            name, value = parts.groups()
            read = {name: read_table(value, name) if names_a_file(value) else _entries(name, value)}
        else:
            read = read_tables(text) if names_a_file(text) else {}
        if not read or read.keys() & tables.keys():
            raise InputError(
                "--table takes each name once, as in cost=7,2,9 or words=words.txt, or a CSV file. "
                f"Got {shorten(text)}."
            )
        tables |= read
    return tables


def _entries(name: str, text: str) -> Any:
    """Entries between commas are numbers if all of them are, and text otherwise."""
    entries = [entry.strip() for entry in text.split(",")]
    with suppress(ValueError, RecursionError):
        if text.startswith("["):
            return json.loads(text)
        if all(map(_NUMBER.fullmatch, entries)):
            return [int(entry, 16 if "x" in entry else 10) for entry in entries]
        if all(entries):
            return entries
    raise InputError(
        f"--table {name} cannot be read. Put one comma between entries, or write JSON, as in "
        '[[0, 4], [4, 0]] or ["Ada", "Bob"].'
    )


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
