"""Small gate sequences on neighbouring sites. Each is undone by its mirror."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

_ANGLE = math.pi / 4


class Step(NamedTuple):
    """One of Qiskit's standard gates. Those without an angle are their own inverse."""

    name: str
    sites: tuple[int, ...]
    angle: float | None = None


# (site, the value it must have)
Input = tuple[int, int]


def mirror(steps: Sequence[Step]) -> list[Step]:
    """Return the inverse."""
    return [s if s.angle is None else Step(s.name, s.sites, -s.angle) for s in reversed(steps)]


def two_qubit_count(steps: Iterable[Step]) -> int:
    """Return how many native two-qubit gates the steps take."""
    return sum(2 if step.name == "cp" else len(step.sites) - 1 for step in steps)


def copy(source: Input, target: int) -> list[Step]:
    """Flip ``target`` where ``source`` holds."""
    site, value = source
    return [Step("cx", (site, target))] + ([] if value else [Step("x", (target,))])


def overwrite(source: int, target: int) -> list[Step]:
    """Put the bit at ``source`` on ``target`` in two gates, and leave junk behind."""
    return [Step("cx", (target, source)), Step("cx", (source, target))]


def toggle(inputs: Sequence[Input], centre: int) -> list[Step]:
    """Flip ``centre`` where one, two or three inputs hold, up to phases, in 1, 3 or 6 gates.

    The gadgets are Margolus's and Maslov's (arXiv:1508.03273).
    """
    outer, *inner = (copy(source, centre) for source in inputs)
    if not inner:
        return outer
    if len(inner) == 1:
        return _conjugated("ry", centre, outer + _conjugated("ry", centre, inner[0]) + outer)
    hadamard = Step("h", (centre,))
    ends = [hadamard, *_conjugated("p", centre, outer), hadamard]
    middle = inner[0] + _conjugated("p", centre, inner[1])
    return ends + middle + middle + ends


def sieve(others: Sequence[Input], kept: Input, centre: int) -> list[Step]:
    """Leave ``kept`` holding only if one or two ``others`` hold too, in 4 or 6 gates.

    ``centre`` starts at 0 and ends as junk. It takes "``kept`` and not all the others", which is
    cheaper than an AND, and is then added to ``kept``. The result is thus beside the centre,
    where the next gadget can read it, at no more than the cost of the AND alone.
    """
    if len(others) == 1:
        [(site, value)] = others
        mark = toggle([(site, 1 - value), kept], centre)
    else:
        # On the Bloch sphere, the first control turns Z to Y and the second turns Y to X. The
        # flip about X in the middle then misses only when both have acted.
        hadamard = Step("h", (centre,))
        first = _conjugated("rx", centre, [hadamard, *copy(others[0], centre), hadamard])
        second = _conjugated("p", centre, copy(others[1], centre))
        mark = first + second + copy(kept, centre) + second + first
    return [*mark, Step("cx", (centre, kept[0]))]


def _conjugated(name: str, site: int, steps: list[Step]) -> list[Step]:
    """Put the steps between a rotation by π/4 and its inverse."""
    return [Step(name, (site,), _ANGLE), *steps, Step(name, (site,), -_ANGLE)]


def phase(inputs: Sequence[Input], angle: float) -> list[Step]:
    """Multiply by e^{i angle} where none, one or two neighbouring inputs hold."""
    for position, (site, value) in enumerate(inputs):
        if not value:
            # "Where it is 0" is "everywhere" less "where it is 1", which takes no X gates.
            others = [*inputs[:position], *inputs[position + 1 :]]
            return phase(others, angle) + phase([*others, (site, 1)], -angle)
    sites = tuple(site for site, _ in inputs)
    if len(sites) == 2 and abs(angle) == math.pi:
        return [Step("cz", sites)]
    return [Step(("global_phase", "p", "cp")[len(sites)], sites, angle)]
