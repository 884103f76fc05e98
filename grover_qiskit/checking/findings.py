"""The words for each fault: its cause, and the change that would mend it."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from grover_qiskit.checking.goal import GOOD_ENOUGH, Goal, named, reordered
from grover_qiskit.checking.probe import Marking, Mask, Reflection
from grover_qiskit.checking.program import Program
from grover_qiskit.checking.record import Code, Finding, named_qubits
from grover_qiskit.checking.wires import WireUse
from grover_qiskit.checking.wiring import Step
from grover_qiskit.ir.operations import qubits_of
from grover_qiskit.records import counted, rate
from grover_qiskit.theory.standard import amplified, best_iterations

DIFFUSER_RECIPE = "H, X, a multi-controlled Z, X and H, each on all the data qubits"


class Place(NamedTuple):
    """A part of a circuit, such as ``oracle 2``, and its steps."""

    name: str
    steps: Sequence[Step] = ()

    def finding(self, code: Code, message: str, qubits: Sequence[int] = ()) -> Finding:
        """Return a finding here."""
        span, location = None, self.name
        if self.steps:
            span = min(step.origin for step in self.steps), max(step.origin for step in self.steps)
            numbers = f"instructions {span[0]} to {span[1]}"
            location += ", " + (numbers if span[0] < span[1] else f"instruction {span[0]}")
        return Finding(
            code=code, message=message, location=location, instructions=span, qubits=list(qubits)
        )


def uneven_start(place: Place, qubits: Sequence[int]) -> Finding:
    """Explain data qubits that do not start in |+⟩."""
    message = (
        f"The search does not start with {named_qubits(qubits)} in |+⟩, so not all states start "
        "alike. Begin with one H on every data qubit, and nothing before it."
    )
    return place.finding("start_state", message, qubits)


def left_entangled(
    place: Place, wires: list[int], program: Program, uses: dict[int, WireUse]
) -> Finding:
    """Explain wires that still depend on the data."""
    if collapses := [program.outside[wire] for wire in wires if wire in program.outside]:
        name, qubit, origin = collapses[0]
        place = Place(place.name, [step for step in place.steps if step.origin == origin])
        if name == "measure":
            message = (
                f"Qubit {qubit} is measured in the middle of the search, which ends the "
                "superposition. Measure once, after the last iteration."
            )
            return place.finding("measurement", message, [qubit])
        message = (
            f"Qubit {qubit} is reset while it still depends on the data, which acts as a "
            "measurement. Undo its gates in reverse order instead."
        )
        return place.finding("dirty_ancilla", message, [qubit])
    work = [wire for wire in wires if not uses[wire].is_kickback]
    if not work:
        return wrong_kickback(place, wires[0])
    message = (
        f"The data is left entangled with work {named_qubits(work)}, so the amplitudes cannot "
        "interfere. Uncompute: after the sign flip, repeat the gates before it in reverse order, "
        "so that every work qubit returns to 0."
    )
    return place.finding("dirty_ancilla", message, work)


def wrong_kickback(place: Place, qubit: int) -> Finding:
    """Explain a kickback qubit that is not in |−⟩."""
    message = (
        f"Kickback qubit {qubit} is not in |−⟩, so flipping it gives no sign. Apply X and then H "
        "to it, once, before the first iteration."
    )
    return place.finding("kickback", message, [qubit])


def stuck_kickback(place: Place, data: Sequence[int], uses: dict[int, WireUse]) -> Finding | None:
    """Explain gates that do nothing because their target is in |+⟩, if that is so."""
    for wire in sorted(uses.keys() - set(data)):
        if uses[wire].is_passive and uses[wire].acting_chance == 0 and uses[wire].is_superposed:
            message = (
                f"Kickback qubit {wire} is in |+⟩, which a bit flip leaves as it is, so no state "
                "is marked. Put it in |−⟩: apply X and then H."
            )
            return place.finding("kickback", message, [wire])
    return None


def marks_nothing(place: Place, data: Sequence[int], uses: dict[int, WireUse]) -> Finding:
    """Explain an oracle that gives every state the same sign."""
    if stuck := stuck_kickback(place, data, uses):
        return stuck
    if all(len(qubits_of(step.operation)) == 1 for step in place.steps):
        message = "No gate flips the sign of any state. Add an oracle that marks the solutions."
        return place.finding("no_oracle", message)
    message = (
        "The oracle's gates mark no state, or mark it twice so that the signs cancel. Each "
        "solution needs its sign flipped once."
    )
    return place.finding("wrong_states", message)


def wrong_marks(
    place: Place, marked: Mask, among: Mask, goal: Goal, data: list[int], order: list[int]
) -> Finding | None:
    """Explain marked states that are not the solutions, if they are not."""
    if goal.is_marked_by(marked, among):
        return None
    facts = f"marks {named(marked)}, and the problem asks for {named(goal.solutions)}"
    in_order = [data.index(qubit) for qubit in order if qubit in data]
    if goal.is_marked_by(reordered(marked, in_order), among):
        moved = [qubit for place, qubit in enumerate(data) if in_order[place] != place]
        message = (
            f"The search is right, but {named_qubits(sorted(moved))} are measured into each "
            f"other's bits, so it shows {named(marked)} for {named(goal.solutions)}. Measure the "
            "data qubits in order, the first into the first bit."
        )
        return Place("the measurements").finding("measurement", message, sorted(moved))
    if goal.is_marked_by(reordered(marked, list(reversed(range(len(data))))), among):
        message = (
            f"The oracle {facts}: the bits are reversed. Qubit 0 is the rightmost bit, so read the "
            "string from its end when you place the X gates."
        )
        return place.finding("bit_order", message)
    remedy = "Check its controls, and that X gates surround each one that must be 0."
    if marked[goal.solutions].all():
        remedy = "That is more than is asked for, so look for a missing control."
    return place.finding("wrong_states", f"The oracle {facts}. {remedy}")


def wrong_width(data: Sequence[int], goal: Goal) -> Finding:
    """Explain a circuit on another number of data qubits than its problem."""
    message = (
        f"The circuit works on {counted(len(data), 'data qubit')}, and the problem has "
        f"{goal.num_qubits}. Check that they belong together."
    )
    return Place("the whole circuit").finding("wrong_states", message)


def wrong_phase(place: Place, found: Marking | None) -> Finding:
    """Explain an oracle whose phases are not signs."""
    fault = "gives the states more than two different phases"
    if found is not None:
        fault = f"gives {named(found.states)} a phase of {found.angle / np.pi:.3g}π"
    return place.finding(
        "wrong_states",
        f"The oracle {fault}, where it should flip a sign. Use Z, or a phase gate of π. A "
        "controlled RZ is not the same.",
    )


def changes_data(place: Place, qubits: Sequence[int] = ()) -> Finding:
    """Explain an oracle that is not diagonal."""
    which = f"data {named_qubits(qubits)}" if qubits else "the data qubits"
    message = (
        f"The oracle changes {which}, where it may change only signs. Undo each X after the "
        "controlled gate, and put an H on both sides of an MCX whose target is a data qubit."
    )
    return place.finding("wrong_states", message, qubits)


def wrong_reflection(
    place: Place, reflection: Reflection | None, data: Sequence[int]
) -> Finding | None:
    """Explain a diffuser that is no reflection about the start, if it is none."""
    if reflection is None:
        message = f"The diffuser is no reflection about the start. It should be {DIFFUSER_RECIPE}."
        return place.finding("diffuser", message)
    if reflection.in_minus:
        qubits = [data[each] for each in reflection.in_minus]
        message = (
            f"The diffuser reflects about |−⟩ on {named_qubits(qubits)}, not about the start. Put "
            "an X there on both sides of the controlled gate, between the H gates."
        )
        return place.finding("diffuser", message, qubits)
    return None


def diffuser_too_wide(place: Place, wires: Sequence[int]) -> Finding:
    """Explain a diffuser that acts on more than the data."""
    if not wires:
        message = f"The diffuser changes nothing. It should be {DIFFUSER_RECIPE}."
    else:
        message = (
            f"The diffuser takes in {named_qubits(wires)}, which holds no data, so it does not "
            "reflect about the start. Apply it to the data qubits only."
        )
    return place.finding("diffuser", message, wires)


def diffuser_too_narrow(place: Place, qubits: Sequence[int]) -> Finding:
    """Explain a diffuser that misses some of the data."""
    message = (
        f"The diffuser leaves out {named_qubits(qubits)}, so the search learns nothing there. Its "
        "controlled gate must take in every data qubit."
    )
    return place.finding("diffuser", message, qubits)


def wrong_iterations(iterations: int, share: Fraction, intended: int | None) -> Finding | None:
    """Explain a standard search that overshoots, or stops while most shots still miss."""
    best = best_iterations(share)
    success, peak = amplified(share, iterations), amplified(share, best)
    is_wrong = success < GOOD_ENOUGH * peak and (iterations > best or success < 0.5)
    if not is_wrong or iterations == intended:
        return None
    cause = "turn the state past the solutions" if iterations > best else "stop too early"
    message = (
        f"With {counted(iterations, 'iteration')} the rotations {cause}, and the success is "
        f"{rate(success)}. Use {best}, which gives {rate(peak)}."
    )
    return Place("the number of iterations").finding("iterations", message)
