"""Find and shorten the compute, phase and uncompute parts in a stretch of toggles and phases."""

from collections import Counter, defaultdict
from itertools import groupby
from typing import Any, NamedTuple

from grover_qiskit.ir.operations import (
    Literals,
    OneQubit,
    Operation,
    Phase,
    Toggle,
    qubits_of,
    wrap_angle,
)


class Block(NamedTuple):
    """``compute``, then ``phases``, then ``compute`` backwards."""

    compute: tuple[Toggle, ...]
    phases: tuple[Phase, ...]


def find_blocks(stretch: list[Operation]) -> list[Block] | None:
    """Give each phase the toggles that stand when it acts, or ``None`` if some are never undone."""
    if sum(kind is Phase for kind, _ in groupby(stretch, type)) > 1:
        stretch = _without_opposites(stretch)
    blocks: list[Block] = []
    unpaired: list[Toggle] = []
    copies: Counter[Toggle] = Counter()
    for kind, run in groupby(stretch, type):
        if kind is Phase:
            blocks.append(Block(tuple(unpaired), tuple(op for op in run if isinstance(op, Phase))))
            continue
        for toggle in run:
            assert isinstance(toggle, Toggle)
            place = _partner(unpaired, toggle) if copies[toggle] else None
            copies[toggle] += 1 if place is None else -1
            if place is None:
                unpaired.append(toggle)
            else:
                del unpaired[place]
    return None if unpaired else blocks


def _partner(unpaired: list[Toggle], toggle: Toggle) -> int | None:
    """Return the place of an equal toggle that only commuting ones follow."""
    for place in reversed(range(len(unpaired))):
        other = unpaired[place]
        if other == toggle:
            return place
        if other.target in dict(toggle.controls) or toggle.target in dict(other.controls):
            return None
    return None


def _without_opposites(stretch: list[Operation]) -> list[Operation]:
    """Cancel phases that act on the same values, as those of mirrored relative-phase gates do."""
    # A qubit's value is named by the set of terms that were added to it.
    values: dict[int, frozenset[int]] = defaultdict(frozenset)
    terms: dict[Any, int] = {}
    first: dict[int, int] = {}
    result: list[Operation | None] = []
    for operation in stretch:
        assert not isinstance(operation, OneQubit)
        term = terms.setdefault(
            tuple((q, bit, values[q]) for q, bit in operation.literals), len(terms)
        )
        earlier = result[first[term]] if term in first else None
        if isinstance(operation, Toggle):
            values[operation.target] ^= {term}
        elif isinstance(earlier, Phase) and not wrap_angle(earlier.angle + operation.angle):
            result[first.pop(term)] = None
            continue
        else:
            first[term] = len(result)
        result.append(operation)
    return [operation for operation in result if operation is not None]


def shortened(block: Block, zeros: frozenset[int]) -> list[Block]:
    """Use that the ``zeros`` start at 0: a chain of ANDs on them is one gate with many controls."""
    whole: list[Toggle | Phase] = [*block.compute, *block.phases, *block.compute[::-1]]
    if all(zeros.isdisjoint(qubits_of(operation)) for operation in whole):
        return [block]
    operations: list[Toggle | Phase | None] = []
    # For each of the zeros that is not 0 now: the gates that have met it since it was.
    history: dict[int, list[int]] = {}
    last_write: dict[int, int] = {}
    for operation in whole:
        known = [(q, bit) for q, bit in operation.literals if q in zeros and q not in history]
        if any(bit for _, bit in known):
            continue
        literals = tuple(literal for literal in operation.literals if literal not in known)
        # Without a control left it would be a one-qubit gate, which has no place in a block.
        operation = _with(operation, literals or operation.literals)
        if isinstance(operation, Toggle) and (met := history.get(operation.target)):
            met = [place for place in met if operations[place]]
            writes = [place for place in met if _writes(operations[place], operation.target)]
            is_stable = all(last_write.get(q, -1) < met[0] for q, _ in operation.controls)
            if is_stable and writes == met[:1] and operations[met[0]] == operation:
                del history[operation.target]
                if _absorb(operations, met, operation, history):
                    continue
                last_write[operation.target] = len(operations)
                operations.append(operation)
                continue
        if isinstance(operation, Toggle):
            last_write[operation.target] = len(operations)
            if operation.target in zeros:
                history.setdefault(operation.target, [])
        for qubit in history.keys() & qubits_of(operation):
            history[qubit].append(len(operations))
        operations.append(operation)
    return find_blocks([op for op in operations if op]) or [block]


def _absorb(
    operations: list[Toggle | Phase | None],
    met: list[int],
    toggle: Toggle,
    history: dict[int, list[int]],
) -> bool:
    """Put an AND's controls in place of its result, if one gate alone asks whether that is 1."""
    reader = operations[met[1]] if len(met) == 2 else None
    if reader is None or (toggle.target, 1) not in reader.literals:
        return False
    literals = set(reader.literals) - {(toggle.target, 1)} | set(toggle.controls)
    if len(dict(literals)) < len(literals):
        return False
    operations[met[0]], operations[met[1]] = None, _with(reader, tuple(sorted(literals)))
    for qubit in history.keys() & dict(toggle.controls).keys():
        history[qubit] = sorted({*history[qubit], met[1]})
    return True


def _with(operation: Toggle | Phase, literals: Literals) -> Toggle | Phase:
    if isinstance(operation, Toggle):
        return Toggle(literals, operation.target)
    return Phase(literals, operation.angle)


def _writes(operation: Operation | None, qubit: int) -> bool:
    return isinstance(operation, Toggle) and operation.target == qubit
