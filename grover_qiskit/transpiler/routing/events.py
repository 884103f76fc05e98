"""What the router decides, and the gates that it stands for."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from grover_qiskit.transpiler import gadgets
from grover_qiskit.transpiler.gadgets import Step
from grover_qiskit.transpiler.routing.mirrors import EulerGate


class Event(NamedTuple):
    """A move, from the first site to the second, or a gadget whose centre is the first site.

    The ``detail`` of a gadget is the value that each further site must have.
    """

    kind: str
    sites: tuple[int, ...]
    detail: Any = None


def moved_homes(events: Sequence[Event], homes: Mapping[int, int]) -> dict[int, int]:
    """Return the homes from which the events start, once the free exchanges are made."""
    moved = dict(homes)
    for kind, sites, _ in events:
        if kind == "relabel":
            exchange = dict(zip(sites, sites[::-1], strict=True))
            moved = {qubit: exchange.get(site, site) for qubit, site in moved.items()}
    return moved


def as_steps(events: Sequence[Event]) -> list[Step]:
    """Return the gates. A toggle starts and ends beside the moves that its CX gates merge with."""
    before, after = _partners(events), _partners(events[::-1])[::-1]
    steps: list[Step] = []
    for (kind, sites, detail), first, last in zip(events, before, after, strict=True):
        match kind:
            case "copy":
                steps.append(Step("cx", sites))
            case "overwrite":
                steps += gadgets.overwrite(*sites)
            case "swap":
                steps += [*gadgets.overwrite(*sites), Step("cx", sites[::-1])]
            case "one_qubit":
                steps += euler_steps(detail, sites[0])
            case "sieve":
                kept, *others = zip(sites[1:], detail, strict=True)
                steps += gadgets.sieve(sorted(others, key=lambda s: s[0] != first), kept, sites[0])
            case "toggle":
                steps += _toggle(list(zip(sites[1:], detail, strict=True)), sites[0], first, last)
    return steps


def euler_steps(gate: EulerGate, site: int) -> list[Step]:
    """Return the three rotations of a one-qubit gate, up to a global phase."""
    theta, phi, lam = gate.angles
    return [Step("p", (site,), lam), Step("ry", (site,), theta), Step("p", (site,), phi)]


def _partners(events: Sequence[Event]) -> list[int | None]:
    """Return, for each event, the site with which its first site has just made a move."""
    latest: dict[int, Event] = {}
    partners: list[int | None] = []
    for event in events:
        move = latest.get(event.sites[0])
        if (
            move
            and move.kind in ("swap", "overwrite")
            and all(latest[s] is move for s in move.sites)
        ):
            partners.append(next(site for site in move.sites if site != event.sites[0]))
        else:
            partners.append(None)
        if event.kind not in ("one_qubit", "relabel"):
            latest.update(dict.fromkeys(event.sites, event))
    return partners


def _toggle(
    inputs: list[gadgets.Input], centre: int, first: int | None, last: int | None
) -> list[Step]:
    inputs.sort(key=lambda source: (source[0] != first, source[0] != last))
    if len(inputs) < 3 or inputs[0][0] != first or inputs[1][0] != last:
        return gadgets.toggle(inputs, centre)
    # Before its last gate, the sieve has added "kept and not both others" to any centre.
    return gadgets.sieve(inputs[::2], inputs[1], centre)[:-1] + gadgets.copy(inputs[1], centre)
