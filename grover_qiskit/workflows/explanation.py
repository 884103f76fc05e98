"""A result in plain words: whether to trust it, and what to try next."""

from typing import TYPE_CHECKING

from grover_qiskit.options.option import spelled
from grover_qiskit.records import counted, rate
from grover_qiskit.theory.standard import optimal_iterations

if TYPE_CHECKING:
    from grover_qiskit.workflows.result import Result

_SENTENCES = {
    "no_solutions": "The problem has no solutions, so there is nothing to find.",
    "inconclusive": "There are too few shots to tell this search from guessing.",
    "matches_theory": "It worked. The counts match the ideal search.",
    "beats_classical": "It worked. It beats guessing, and a classical search with as many oracle "
    "calls.",
    "above_chance": "It partly worked. It beats guessing, but not a classical search with as many "
    "oracle calls.",
    "no_signal": "It did not work. The counts are no better than guessing.",
    "faulty_circuit": "The circuit has a fault, so its counts show no working search.",
}


def verdict_in_words(result: "Result") -> str:
    """Return the verdict, with what explains it."""
    if result.verdict == "matches_theory" and _is_no_gain(result):
        rival = "guessing" if result.predicted <= result.chance else "a classical search"
        return f"The counts match the ideal search, but that is no better than {rival}."
    sentences = [_SENTENCES[result.verdict]]
    if result.verdict in ("no_signal", "inconclusive") and result.solutions:
        sentences.append("Guessing might have found the answer too.")
    if result.verdict in ("beats_classical", "above_chance"):
        sentences.append(_gap(result))
    return " ".join(sentences)


def next_step(result: "Result") -> str | None:
    """Return the most useful thing to try, if anything is."""
    is_external, auto = result.backend == "external", spelled("method", "auto")
    if result.fault:
        return "Mend the fault. `grover check` (gq.check) shows where it is."
    if result.advice:
        return result.advice
    if result.verdict == "no_solutions":
        return "Check the problem's conditions, and the widths of its variables."
    if result.verdict == "inconclusive":
        return f"Take more shots, as with {spelled('shots', 10 * max(100, result.shots))}."
    if result.verdict == "matches_theory" and _is_no_gain(result):
        return _better_iterations(result)
    if result.verdict in ("no_signal", "above_chance"):
        if is_external or result.forecast is None:
            return "Check the circuit itself with `grover check` (gq.check)."
        if result.settings.method == "standard":
            return f"Try {auto}, which weighs the noise, or a smaller problem."
        return "Try a smaller problem, or a better chip. `grover backends` ranks them."
    if result.forecast is None and not is_external:
        return f"See what a chip's noise does, with {spelled('backend', 'fake_kingston')}."
    if result.forecast and "noise model" in result.source:
        return "These counts are simulated. Expect a real device to be nearer to the forecast."
    return None


def _is_no_gain(result: "Result") -> bool:
    return result.predicted <= result.classical and result.predicted < 1


def _gap(result: "Result") -> str:
    """Say why the measured rate is not the ideal one."""
    if result.success_rate > result.predicted:
        return "That is above the ideal, so check the number of iterations."
    if result.forecast is None:
        return "It falls short of the ideal, as noise would make it."
    if result.interval[1] < result.forecast.low:
        return f"It is below the forecast's low end, {rate(result.forecast.low)}."
    return "Noise explains the gap to the ideal."


def _better_iterations(result: "Result") -> str | None:
    # A state preparation has a best count of its own, which these figures do not give.
    if result.method != "standard" or result.chance != result.num_solutions / result.num_states:
        return None
    best = optimal_iterations(num_states=result.num_states, num_solutions=result.num_solutions)
    if best in (0, result.iterations):
        return None
    return f"The ideal search peaks at {counted(best, 'iteration')}: {spelled('iterations', best)}."
