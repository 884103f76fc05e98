"""The verdict on a whole search.

A search that succeeds as it should is never accused. For one that does not, what its structure
proves comes first, then what its outcomes prove, and last what a broken structure suggests.
"""

from collections.abc import Iterator

from grover_qiskit.checking import findings
from grover_qiskit.checking.evidence import Evidence
from grover_qiskit.checking.findings import Place
from grover_qiskit.checking.goal import GOOD_ENOUGH, as_share, bit_strings
from grover_qiskit.checking.record import Check, Finding, named_qubits
from grover_qiskit.checking.repairs import mended_start
from grover_qiskit.ir.operations import qubits_of
from grover_qiskit.records import rate
from grover_qiskit.theory.standard import amplified, best_iterations

# How much likelier than before a search must make its solutions, to count as amplifying.
_LEAST_GAIN = 1.05


def check_search(evidence: Evidence) -> Check:
    """Return the check of a whole search."""
    program, data, marked = evidence.program, evidence.outcomes.data, evidence.marked
    finding = _first_fault(evidence)
    others = [qubit for qubit in program.qubits if qubit in program.used and qubit not in data]
    kickback = [qubit for qubit in others if evidence.uses[qubit].is_kickback]
    bits = {wire: bit for bit, wire in reversed(program.readout.items())}
    chance, success, iterations = evidence.chance, evidence.success, evidence.iterations
    if finding and evidence.goal is None and marked is None:
        # The likeliest outcomes of a faulty search need not be the ones that were meant.
        chance = success = None
    if finding and finding.code == "no_oracle" and not evidence.followed:
        iterations = None
    return Check(
        ok=finding is None and _amplifies(evidence) and not evidence.is_data_in_doubt,
        kind="search",
        findings=[finding] if finding else [],
        notes=[] if finding else list(_notes(evidence)),
        data_qubits=data,
        work_qubits=[qubit for qubit in others if qubit not in kickback],
        kickback_qubits=kickback,
        data_bits=[bits[wire] for wire in data] if bits.keys() >= set(data) else None,
        marked=None if marked is None else bit_strings(marked),
        num_marked=None if marked is None else int(marked.sum()),
        solutions=evidence.goal and bit_strings(evidence.goal.solutions),
        iterations=iterations,
        best_iterations=None if chance is None else best_iterations(as_share(chance)),
        success_probability=success,
        chance=chance,
        probabilities=evidence.outcomes.likeliest(evidence.wanted),
    )


def _first_fault(evidence: Evidence) -> Finding | None:
    if _needs_no_iteration(evidence):
        return None
    if finding := _lacks_oracle(evidence):
        return finding
    if finding := _wrong_width(evidence):
        return finding
    if _succeeds_fully(evidence):
        return _unmeasured(evidence)
    diagnosis, followed = evidence.diagnosis, evidence.followed
    proven = diagnosis.proven if diagnosis else None
    if followed:
        return proven or _unmeasured(evidence) or _ineffective_schedule(evidence)
    if _is_nearly_sure(evidence):
        return _unmeasured(evidence)
    if proven and evidence.is_plain:
        return proven
    if finding := _unmeasured(evidence):
        return finding
    if evidence.amplification and not _is_clifford_only(evidence):
        return _fault_in_outcomes(evidence)
    if evidence.is_plain:
        return diagnosis.suspected if diagnosis else None
    finding = _fault_among_decompositions(evidence)
    if finding and finding is proven and finding.code == "diffuser":
        return finding
    return mended_start(evidence) or finding


def _needs_no_iteration(evidence: Evidence) -> bool:
    """With no solutions, or half of all states or more, the start alone is the best search."""
    chance, success = evidence.chance, evidence.success
    if evidence.goal is None or chance is None or success is None:
        return False
    is_even = evidence.outcomes.peaks[evidence.goal.space].all()
    return not best_iterations(as_share(chance)) and bool(is_even) and abs(success - chance) < 1e-6


def _lacks_oracle(evidence: Evidence) -> Finding | None:
    program = evidence.program
    is_superposed = any(evidence.uses[wire].is_superposed for wire in program.used)
    is_joined = any(evidence.uses[wire].wanted for wire in program.used)
    if is_superposed and (
        is_joined or (len(evidence.outcomes.data) == 1 and len(program.steps) > 1)
    ):
        return None
    fault = "No gate joins two qubits" if is_superposed else "No qubit is ever in superposition"
    message = (
        f"{fault}, so nothing is searched, and whatever comes out was written in. A search is H on "
        "every data qubit, then an oracle and a diffuser in turn."
    )
    if program.circuit.layout is not None:
        message += " If an optimiser removed them, put barriers between them."
    return Place("the whole circuit", program.steps).finding("no_oracle", message)


def _succeeds_fully(evidence: Evidence) -> bool:
    """Whether it finds every solution, about as often as the best standard search."""
    if evidence.success is None or not evidence.chance or _is_clifford_only(evidence):
        return False
    return evidence.success >= GOOD_ENOUGH * _peak(evidence.chance) and _solutions_lead(evidence)


def _is_nearly_sure(evidence: Evidence) -> bool:
    """Whether it solves its problem, though unevenly, as from a prepared start."""
    if evidence.goal is None or evidence.amplification or _is_clifford_only(evidence):
        return False
    return (evidence.success or 0) >= GOOD_ENOUGH > (evidence.chance or 0)


def _solutions_lead(evidence: Evidence) -> bool:
    assert evidence.wanted is not None
    chances = evidence.outcomes.probabilities
    least = chances[evidence.wanted].min(initial=1)
    return bool(least > _LEAST_GAIN * chances[~evidence.wanted].max(initial=0) + 1e-12)


def _peak(chance: float) -> float:
    share = as_share(chance)
    return amplified(share, best_iterations(share))


def _amplifies(evidence: Evidence) -> bool:
    """Whether a search in which no fault was found does its job."""
    success, chance = evidence.success, evidence.chance
    if evidence.followed or _needs_no_iteration(evidence) or _succeeds_fully(evidence):
        return True
    if success is None or chance is None or _is_clifford_only(evidence):
        return False
    if evidence.amplification or _is_nearly_sure(evidence):
        return True
    return (
        success >= max(0.5, 2 * chance)
        and _solutions_lead(evidence)
        and not evidence.entangled_with(evidence.outcomes.data)
    )


def _is_clifford_only(evidence: Evidence) -> bool:
    """A diffuser on three qubits or more cannot be made of H, S and CX."""
    if evidence.diagnosis and evidence.diagnosis.structure.diffusers:
        return False
    is_narrow = all(len(qubits_of(step.operation)) <= 2 for step in evidence.program.steps)
    return len(evidence.outcomes.data) > 2 and is_narrow and evidence.is_plain


def _fault_among_decompositions(evidence: Evidence) -> Finding | None:
    """Where gates are decomposed, a structure may break off only because it cannot be read."""
    diagnosis, success, chance = evidence.diagnosis, evidence.success, evidence.chance
    if diagnosis is None or evidence.program.circuit.layout is not None or _amplifies(evidence):
        return None
    if diagnosis.data != evidence.outcomes.data:
        return None
    proven = diagnosis.proven
    if proven and (ancillas := set(proven.qubits) - set(diagnosis.data)):
        # A decomposed gate borrows qubits for a while, so only the end shows what stays entangled.
        if ancillas & set(evidence.entangled_with(diagnosis.data)):
            return proven
        if proven.code == "dirty_ancilla":
            return None
    if success is not None and chance and success > 2 * chance and _solutions_lead(evidence):
        return None
    is_all_phases = diagnosis.structure.is_all_phases
    return proven or (diagnosis.suspected if diagnosis.has_right_oracle or is_all_phases else None)


def _wrong_width(evidence: Evidence) -> Finding | None:
    diagnosis, goal = evidence.diagnosis, evidence.goal
    data = diagnosis.data if diagnosis and diagnosis.structure.is_sound else evidence.outcomes.data
    if goal is None or evidence.fits(data):
        return None
    # A prepared start may span more qubits than the problem, or leave some at 0.
    is_plainly_wider = len(data) > goal.num_qubits and not (diagnosis and diagnosis.is_prepared)
    if not is_plainly_wider and _succeeds_fully(evidence):
        return None
    return findings.wrong_width(data, goal)


def _unmeasured(evidence: Evidence) -> Finding | None:
    data, followed = evidence.outcomes.data, evidence.followed
    missing = [qubit for qubit in data if qubit not in evidence.measured]
    if not missing or not evidence.program.readout:
        return None
    # With no problem, only the structure can show that a qubit is meant to be read.
    if evidence.goal is None and (not followed or followed.is_prepared):
        return None
    message = (
        f"No bit holds the value of data {named_qubits(missing)} at the end, so part of the answer "
        "is lost. Measure each data qubit into a bit of its own."
    )
    return Place("the measurements").finding("measurement", message, missing)


def _ineffective_schedule(evidence: Evidence) -> Finding | None:
    """Nested, exact and fixed-point steps are each right in form, but may add up to nothing."""
    followed, success, chance = evidence.followed, evidence.success, evidence.chance
    assert followed is not None
    if success is None or not chance or success > min(GOOD_ENOUGH, _LEAST_GAIN * chance):
        return None
    facts = f"and the success is {rate(success)}, where a guess gives {rate(chance)}"
    if followed.is_nested:
        message = (
            f"Some diffusers act on only a part of the data qubits, {facts}. Apply each to all of "
            "them, or choose the steps for these solutions."
        )
        return Place("the diffusers").finding("diffuser", message)
    if followed.has_other_phases:
        message = (
            f"The iterations use phases other than π, {facts}. Work the phases out for this number "
            "of solutions and of iterations."
        )
        return Place("the number of iterations").finding("iterations", message)
    return None


def _fault_in_outcomes(evidence: Evidence) -> Finding | None:
    """The outcomes are those of a right search, but maybe not of the one that was meant."""
    found, goal, chance = evidence.amplification, evidence.goal, evidence.chance
    assert found is not None
    if goal is not None:
        place, data = Place("the oracle"), evidence.outcomes.data
        order = evidence.program.qubits
        if finding := findings.wrong_marks(place, found.marked, goal.space, goal, data, order):
            return finding
    if found.iterations is None or chance is None:
        return None
    return findings.wrong_iterations(
        found.iterations, as_share(chance), evidence.intended_iterations
    )


def _notes(evidence: Evidence) -> Iterator[str]:
    followed, success, chance = evidence.followed, evidence.success, evidence.chance
    if _needs_no_iteration(evidence):
        yield "No iteration can beat a guess here: no state is a solution, or half or more are."
        return
    if not followed:
        yield (
            "The oracles and diffusers could not be told apart, as after heavy optimisation, so "
            "only the outcomes were judged. The circuit before transpiling may show more."
        )
        if not _amplifies(evidence) and (wires := evidence.entangled_with(evidence.outcomes.data)):
            yield f"The data ends entangled with {named_qubits(wires)}. Is an uncompute missing?"
    if evidence.left_out:
        doubt = " A qubit that was left out reads at random." if evidence.is_data_in_doubt else ""
        yield (
            f"The data was taken to be {named_qubits(evidence.outcomes.data)}, of the "
            f"{len(evidence.measured)} that are measured.{doubt} To choose, give bits (--bits)."
        )
    if followed and followed.is_nested:
        yield "Some diffusers act on only a part of the data qubits, as in nested search."
    elif followed and followed.has_other_phases:
        yield "The phases are not π, as in exact or fixed-point search."
    elif success is not None and chance and success < GOOD_ENOUGH * _peak(chance):
        best = best_iterations(as_share(chance))
        yield f"A standard search reaches {rate(_peak(chance))}, with iterations = {best}."
    if followed and followed.is_prepared:
        yield "The diffuser reflects about a start that is no even superposition of all states."
    if evidence.goal is None:
        yield "No problem was given, so these may not be the states that you meant."
