"""Choosing a circuit, registers and bits among those that a result holds."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from grover_qiskit.analysis.formats.outcomes import BITS, Measured
from grover_qiskit.circuits.bits import BitChoice as BitChoice
from grover_qiskit.circuits.bits import RegisterChoice as RegisterChoice
from grover_qiskit.circuits.bits import bit_positions, position_of, register_positions
from grover_qiskit.errors import InputError, shorten, warn

CircuitChoice = int | str | None

_MAX_LISTED = 8
_PICK_REGISTER = "with --register (register= in Python)"


def pick_circuit(circuits: Sequence[Measured], choice: CircuitChoice, place: str) -> Measured:
    """Return the circuit with that position or name, or the only one."""
    names = [circuit.name for circuit in circuits]
    if choice is None and len(circuits) == 1:
        return circuits[0]
    if (index := position_of(choice, names)) is not None:
        return circuits[index]
    fault = f"there are {len(circuits)} circuits"
    if choice is not None:
        fault = f"{shorten(choice)} names no single circuit"
    choices = _some([f"{i} ({shorten(name)})" if name else str(i) for i, name in enumerate(names)])
    raise InputError(f"{place}{fault}. Pick one of {choices} with --circuit (circuit= in Python).")


def pick_registers(
    counts: Mapping[str, int], names: Sequence[str], choice: RegisterChoice, place: str
) -> dict[str, int]:
    """Keep the registers with those names or positions, joined with the first rightmost."""
    layouts = {tuple(map(len, outcome.split())) for outcome in counts}
    if len({len(layout) for layout in layouts}) > 1:
        raise InputError(f"{place}the outcomes differ in their registers. Write them all alike.")
    layout = max(layouts)
    choices = f"{_registers(layout, names)} {_PICK_REGISTER}"
    picked = register_positions(choice, names or [""] * len(layout), place, choices)
    return _keep_registers(counts, picked)


def check_one_register(counts: Mapping[str, int], names: Sequence[str], place: str) -> None:
    """Raise an error that lists the registers, if the result names several."""
    if len(names) > 1:
        layout = tuple(map(len, next(iter(counts)).split()))
        raise InputError(
            f"{place}there are {len(names)} registers. Pick from {_registers(layout, names)} "
            f"{_PICK_REGISTER}."
        )


def pick_bits(counts: Mapping[str, int], choice: BitChoice, place: str) -> dict[str, int]:
    """Keep those bits, counted from 0 at the right. The first of them becomes qubit 0."""
    positions = bit_positions(choice)
    kept: Counter[str] = Counter()
    for outcome, shots in counts.items():
        bits = outcome.replace(" ", "")
        if not BITS.fullmatch(outcome):
            bits = format(int(outcome, 0), f"0{max(positions) + 1}b")
        if max(positions) >= len(bits):
            raise InputError(
                f"{place}the outcome {shorten(outcome)} has no bit {max(positions)}. Pick from "
                f"0..{len(bits) - 1} with --bits (bits= in Python)."
            )
        kept["".join(bits[-1 - position] for position in reversed(positions))] += shots
    return dict(kept)


def fit_counts(counts: Mapping[str, int], names: Sequence[str], num_qubits: int) -> dict[str, int]:
    """Return counts keyed by ``num_qubits`` bits, if it is clear which bits those are."""
    strings = {key: shots for key, shots in counts.items() if BITS.fullmatch(key)}
    fitted = Counter(_keep_registers(strings, _data_registers(strings, names, num_qubits)))
    for outcome in counts.keys() - strings.keys():
        if len(bits := format(int(outcome, 0), f"0{num_qubits}b")) > num_qubits:
            raise InputError(
                f"The outcome {shorten(outcome)} needs {len(bits)} bits, but the problem has "
                f"{num_qubits} qubits. {_how_to_pick_bits(num_qubits)}."
            )
        fitted[bits] += counts[outcome]
    return {bits: shots for bits, shots in sorted(fitted.items()) if shots}


def _data_registers(
    outcomes: Iterable[str], names: Sequence[str], num_qubits: int
) -> list[int] | None:
    """Return the position of the register that holds the data qubits, or ``None`` for all."""
    layouts = {tuple(map(len, outcome.split())): outcome for outcome in outcomes}
    if all(sum(layout) == num_qubits for layout in layouts):
        if len(names) > 1:
            warn(
                f"The registers {_registers(next(iter(layouts)), names)} were joined, with qubit 0 "
                f"in the first. Give another order {_PICK_REGISTER}."
            )
        return None
    if len(layouts) > 1:
        first, second, *_ = layouts.values()
        raise InputError(
            f"The outcomes {shorten(first)} and {shorten(second)} differ in width. "
            f"Write each with {num_qubits} bits, leading zeros included."
        )
    ((layout, example),) = layouts.items()
    choices = f"{_registers(layout, names)} {_PICK_REGISTER}"
    fitting = [index for index, width in enumerate(layout[::-1]) if width == num_qubits]
    if len(fitting) > 1:
        # measure_all() adds a register beside the circuit's own, which then stays 0.
        written = [i for i in fitting if any("1" in each.split()[-1 - i] for each in outcomes)]
        if len(written) > 1:
            raise InputError(
                f"The outcome {shorten(example)} has {len(fitting)} registers of {num_qubits} "
                f"bits, so it is unclear which holds the data. Pick from {choices}."
            )
        fitting = written or fitting[-1:]
    if not fitting:
        remedy = _how_to_pick_bits(num_qubits) + (f", or {choices}" if len(layout) > 1 else "")
        if sum(layout) < num_qubits:
            remedy = "Check the problem, and that no leading zeros were lost"
        raise InputError(
            f"The outcome {shorten(example)} has {' + '.join(map(str, layout))} bits, but the "
            f"problem has {num_qubits} qubits. {remedy}."
        )
    warn(
        f"Outcomes such as {shorten(example)} have several registers, and register "
        f"{shorten(names[fitting[0]]) if names else fitting[0]} was taken as the data. To choose, "
        f"pick from {choices}."
    )
    return fitting


def _keep_registers(counts: Mapping[str, int], picked: Sequence[int] | None) -> dict[str, int]:
    kept: Counter[str] = Counter()
    for outcome, shots in counts.items():
        parts = outcome.split()
        kept["".join(parts if picked is None else (parts[-1 - i] for i in picked[::-1]))] += shots
    return dict(kept)


def _how_to_pick_bits(num_qubits: int) -> str:
    return (
        f"Pick the data bits, 0 being the rightmost, as with --bits 0..{num_qubits - 1} "
        f"(bits=range({num_qubits}) in Python)"
    )


def _registers(layout: Sequence[int], names: Sequence[str]) -> str:
    if names:
        widths = zip(names, layout[::-1], strict=False)
        return _some([f"{shorten(name)} ({width} bits)" for name, width in widths])
    return _some(["0 (the rightmost)", *map(str, range(1, len(layout)))])


def _some(choices: list[str]) -> str:
    if len(choices) > _MAX_LISTED:
        choices = [*choices[: _MAX_LISTED - 1], "...", choices[-1]]
    return ", ".join(choices)
