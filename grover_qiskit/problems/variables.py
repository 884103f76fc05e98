"""The variables of a formula: how they are declared, and which qubits hold them."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from grover_qiskit.errors import InputError, shorten, suggestion, warn, whole_number
from grover_qiskit.problems.limits import MAX_INTEGER_BITS, MAX_QUBITS, check_limit, length, limited
from grover_qiskit.problems.problem import members, state_number
from grover_qiskit.problems.space import Space

# A number of bits, or the values to take.
Domain = int | range
# Names with their domains, where "1..6" is range(1, 7), or names alone for one bit each.
Variables = Mapping[str, int | range | str] | Iterable[str]
# Names, as a tuple or as "a,b,c", with how many of their bits are 1.
Exactly = Mapping[Any, int]

NAME = re.compile(r"[^\W\d]\w*")


class Register(NamedTuple):
    """A variable's qubits hold the position of its value among ``values``."""

    name: str
    qubits: range
    values: range


@dataclass(frozen=True)
class Scope:
    """Variables in qubit order, and the groups of them in which so many bits are 1."""

    domains: tuple[tuple[str, Domain], ...]
    exactly: tuple[tuple[tuple[str, ...], int], ...] = ()

    @classmethod
    def of(cls, domains: Mapping[str, Domain], exactly: Exactly | None = None) -> "Scope":
        """Check that there is something to search, and that the groups make sense."""
        if not domains:
            raise InputError(
                "The expression has no variables to search. Give it at least one. To search a "
                "table's rows, index its columns, as in price[i] > 6."
            )
        check_limit("qubits", sum(map(_width, domains.values())), MAX_QUBITS)
        groups = declared_groups(exactly)
        grouped: set[str] = set()
        for names, ones in groups:
            for name in names:
                if name not in domains:
                    raise InputError(
                        f"exactly names {shorten(name)}, which is no variable. Declare it or "
                        f"leave it out.{suggestion(name, domains)}"
                    )
                if name in grouped or isinstance(domains[name], range):
                    raise InputError(
                        f"exactly cannot take {shorten(name)}, which has a range or is named "
                        "twice. Write that condition in the expression, as in a + b + c == 2."
                    )
                grouped.add(name)
            bits = sum(_width(domains[name]) for name in names)
            whole_number(f"exactly, for {shorten(','.join(names))},", ones, maximum=bits)
        return cls(tuple(domains.items()), groups)

    @cached_property
    def registers(self) -> list[Register]:
        """Each variable's qubits and values."""
        registers, start = [], 0
        for name, domain in self.domains:
            qubits = range(start, start + _width(domain))
            values = domain if isinstance(domain, range) else range(1 << domain)
            registers.append(Register(name, qubits, values))
            start = qubits.stop
        return registers

    @cached_property
    def space(self) -> Space:
        """The states in which every variable has one of its values, and every group its ones."""
        qubits = {register.name: register.qubits for register in self.registers}
        below = [(each.qubits, length(each.values)) for each in self.registers]
        return Space(
            self.registers[-1].qubits.stop,
            tuple((own, limit) for own, limit in below if limit < 1 << len(own)),
            tuple((tuple(q for n in names for q in qubits[n]), k) for names, k in self.exactly),
        )

    def decode(self, state: int | str) -> dict[str, int]:
        """Split a state into values. A state outside the space has one past its range's end."""
        number = state_number(state, self.space.num_qubits)
        return {
            name: values.start + values.step * ((number >> qubits.start) % (1 << len(qubits)))
            for name, qubits, values in self.registers
        }

    def encode(self, values: Mapping[str, int]) -> int:
        """Return the state in which the variables have these values."""
        if values.keys() != dict(self.domains).keys():
            raise InputError(
                f"Give a value for each of {shorten(list(dict(self.domains)))}, got "
                f"{shorten(list(values))}."
            )
        state = 0
        for name, qubits, allowed in self.registers:
            low, high = sorted((allowed[0], allowed[-1]))
            value = whole_number(name, values[name], minimum=low, maximum=high)
            if value not in allowed:
                raise InputError(f"{name} must be in {shorten(allowed)}, got {shorten(value)}.")
            state |= allowed.index(value) << qubits.start
        return state

    def to_dict(self) -> dict[str, Any]:
        """Return JSON values. Pairs keep the qubit order even through tools that sort keys."""
        data: dict[str, Any] = {
            "variables": [
                [name, [domain.start, domain.stop, domain.step]]
                if isinstance(domain, range)
                else [name, domain]
                for name, domain in self.domains
            ]
        }
        if self.exactly:
            data["exactly"] = {",".join(names): ones for names, ones in self.exactly}
        return data


def declared_variables(variables: Variables | None) -> dict[str, Domain]:
    """Check the ``variables`` argument, and return the domain of each name."""
    if variables is None:
        return {}
    if isinstance(variables, Mapping):
        return checked_domains(variables.items())
    if isinstance(variables, set | frozenset):
        raise InputError("variables sets the order of the qubits, and a set has none. Use a list.")
    return checked_domains((name, 1) for name in members("variables", variables, '["a", "b"]'))


def checked_domains(pairs: Iterable[tuple[object, object]]) -> dict[str, Domain]:
    """Return (name, domain) pairs as a dictionary, refusing bad names, bad domains and repeats."""
    domains: dict[str, Domain] = {}
    for name, domain in limited("variables", pairs, MAX_QUBITS):
        if not isinstance(name, str) or not NAME.fullmatch(name):
            raise InputError(f"{shorten(name)} is no variable name. Use one such as x or row_2.")
        if name in domains:
            raise InputError(f"The variable {shorten(name)} is declared twice. Keep one.")
        domains[name] = _domain(shorten(name), domain)
        check_limit(f"bits in {shorten(name)}", _width(domains[name]), MAX_INTEGER_BITS)
    return domains


def declared_groups(exactly: Exactly | None) -> tuple[tuple[tuple[str, ...], int], ...]:
    """Check the form of the ``exactly`` argument, and return each group's names and ones."""
    if exactly is None:
        return ()
    if not isinstance(exactly, Mapping):
        raise InputError(
            f'exactly must be like {{"a,b,c": 2}} (--exactly a,b,c:2), got {shorten(exactly)}.'
        )
    return tuple((tuple(_names(key)), whole_number("exactly", k)) for key, k in exactly.items())


def with_undeclared(
    declared: Mapping[str, Domain], used: Iterable[str], implied: Mapping[str, Domain]
) -> dict[str, Domain]:
    """Add the other names in use, in natural order. They have one bit unless more is implied."""
    names = set(used)
    undeclared = sorted(names - declared.keys(), key=_natural_order)
    unused = [name for name in declared if name not in names]
    if undeclared and unused:
        warn(
            f"{shorten(unused[0])} is declared but not used, while {shorten(undeclared[0])} is "
            "used but not declared and gets one bit. Check the spelling."
        )
    return {**declared, **{name: implied.get(name, 1) for name in undeclared}}


def _names(key: object) -> Iterator[str]:
    names = list(key.split(",") if isinstance(key, str) else members("exactly", key, '("a", "b")'))
    if not names or not all(isinstance(n, str) and NAME.fullmatch(n.strip()) for n in names):
        raise InputError(f'exactly takes names such as "a,b,c", got {shorten(key)}.')
    return (name.strip() for name in names)


def _domain(name: str, domain: object) -> Domain:
    if isinstance(domain, str):
        if not (ends := re.fullmatch(r"\s*(-?[0-9]{1,300})\s*\.\.\s*(-?[0-9]{1,300})\s*", domain)):
            raise InputError(
                f"The number of bits in {name} must be a whole number, got {shorten(domain)}. "
                'For a range of values, write it like "1..6".'
            )
        domain = range(int(ends[1]), int(ends[2]) + 1)
    if not isinstance(domain, range):
        return whole_number(f"The number of bits in {name}", domain, minimum=1)
    check_limit(
        "bits in an integer",
        max(abs(domain.start), abs(domain.stop)).bit_length(),
        MAX_INTEGER_BITS,
    )
    if not domain:
        raise InputError(f"The range of {name} is empty. Give its lowest value first, as in 1..6.")
    return domain


def _width(domain: Domain) -> int:
    return max(1, (length(domain) - 1).bit_length()) if isinstance(domain, range) else domain


def _natural_order(name: str) -> tuple[list[tuple[int, str]], str]:
    # Digits are compared by length and then as text, since int() refuses very long runs.
    parts = re.split(r"([0-9]+)", name)
    return [
        (len(part.lstrip("0")), part.lstrip("0")) if index % 2 else (0, part)
        for index, part in enumerate(parts)
    ], name
