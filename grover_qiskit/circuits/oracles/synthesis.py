"""From a logic graph to an oracle, within a number of ancillas."""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property, lru_cache

from grover_qiskit.circuits.oracles.forms import ComputedOracle
from grover_qiskit.circuits.oracles.grouping import with_shared_ancillas
from grover_qiskit.circuits.oracles.recomputing import DoesNotFit, Recomputing
from grover_qiskit.circuits.oracles.reuse import StagedComputation, fewest_ancillas
from grover_qiskit.circuits.oracles.wires import Computed, TooWide, computed_at_once
from grover_qiskit.errors import TooLargeError
from grover_qiskit.ir.operations import Toggle
from grover_qiskit.problems.logic.graph import Logic

# With fewer ANDs a graph may run on a chip, where gates cost more than qubits do.
_FEWEST_ANDS_FOR_STAGES = 400
# Finding stages takes memory that grows with the square of the ANDs.
_MOST_ANDS_FOR_STAGES = 80_000
# Stages double the ANDs, so unasked they must divide the ancillas by more than that.
_NARROWING = 2
# Past this many gates, fewer budgets are tried, and a graph in stages is not tried in groups.
_QUICK_GATES = 3_000
# Smaller budgets are no longer tried once one costs this much more than the best.
_GIVING_UP = 1.3


@lru_cache(maxsize=16)
def synthesize(logic: Logic, max_ancillas: int | None = None) -> ComputedOracle:
    """Return an oracle that computes each gate once, or recomputes some to save ancillas.

    A larger ``max_ancillas`` never gives more Toffoli gates, unless the smaller one is so small
    that the formula must be expanded into an XOR of products.
    """
    return _synthesis_of(logic).within(max_ancillas)


def toffoli_count(oracle: ComputedOracle) -> int:
    """Return the Toffoli gates in a call. A gate with c controls is 2c − 3."""
    widths = [len(step.controls) for step in oracle.compute if isinstance(step, Toggle)]
    half = sum(2 * width - 3 for width in widths if width > 1)
    return 2 * half + sum(max(0, 2 * len(cube) - 5) for cube in oracle.cubes)


class _Synthesis:
    """The oracles of one graph, each worked out when it is first needed."""

    def __init__(self, logic: Logic) -> None:
        self.has_xors = any(gate.kind == "xor" for gate in logic.gates)
        self.logic = logic = with_shared_ancillas(logic)
        gate = logic.gate(logic.output)
        self.is_and = gate is not None and gate.kind == "and"
        self.signals = gate.operands if gate and self.is_and else (logic.output,)
        self.num_ands = sum(gate.kind == "and" for gate in logic.gates)
        self._by_budget: dict[int, list[ComputedOracle]] = {}

    def within(self, limit: int | None) -> ComputedOracle:
        """Return the cheapest oracle found that has at most so many ancillas."""
        staged = self.staged if self.prefers_stages else None
        if staged and (limit is None or staged.num_ancillas <= limit):
            return self._oracle(staged.within(limit))
        with suppress(TooWide):
            return self._oracle(self._at_once(limit))
        assert limit is not None
        oracles = [] if staged and len(self.logic.gates) > _QUICK_GATES else self._in_groups(limit)
        if self.staged and self.staged.num_ancillas <= limit:
            oracles.append(self._oracle(self.staged.within(limit)))
        if not oracles:
            enough = staged.num_ancillas if staged else self._at_once(None).num_ancillas
            raise TooLargeError(
                f"The oracle does not fit in {limit} ancillas; {enough} are enough. Raise "
                'max_ancillas, or use oracle="table", which needs none.'
            )
        return min(oracles, key=_cost)

    @cached_property
    def staged(self) -> StagedComputation | None:
        """The graph in stages. Clauses alone gain nothing by them."""
        if not self.has_xors or not 1 < self.num_ands <= _MOST_ANDS_FOR_STAGES:
            return None
        return fewest_ancillas(self.logic, self.signals)

    @cached_property
    def prefers_stages(self) -> bool:
        """Whether the graph is large, and so much narrower in stages that they are the default."""
        if self.num_ands < _FEWEST_ANDS_FOR_STAGES or not self.staged:
            return False
        if _NARROWING * self.staged.num_ancillas >= self.num_ands:
            return False
        try:
            self._at_once(_NARROWING * self.staged.num_ancillas)
        except TooWide:
            return True
        return False

    def _at_once(self, limit: int | None) -> Computed:
        return computed_at_once(self.logic, self.signals, self.logic.num_inputs, limit)

    def _in_groups(self, limit: int) -> list[ComputedOracle]:
        """Return oracles for the budgets of a fixed ladder, since a smaller one may do better."""
        oracles: list[ComputedOracle] = []
        ratio = 1.1 if len(self.logic.gates) <= _QUICK_GATES else 1.5
        for budget in reversed(list(_ladder(limit, ratio))):
            found = self._attempts(budget)
            oracles += found
            if not found or (best := min(found, key=_cost)).is_normal_form:
                break
            if toffoli_count(best) > _GIVING_UP * toffoli_count(min(oracles, key=_cost)):
                break
        if all(oracle.is_normal_form for oracle in oracles):
            oracles += [*self._attempts(limit), *self._attempts(min(1, limit))]
        return oracles

    def _attempts(self, budget: int) -> list[ComputedOracle]:
        if budget in self._by_budget:
            return self._by_budget[budget]
        oracles = []
        for packs in (True, False):
            attempt, task = Recomputing(self.logic), (self.signals, self.logic.num_inputs, budget)
            with suppress(DoesNotFit):
                computed = attempt.packed(*task) if packs else attempt.within(*task, 0)
                is_normal_form = any(
                    part.issubset(computed.toggles) for part in attempt.normal_forms
                )
                oracles.append(self._oracle(computed, is_normal_form))
        self._by_budget[budget] = oracles
        return oracles

    def _oracle(self, computed: Computed, is_normal_form: bool = False) -> ComputedOracle:
        toggles, cube, num_ancillas = computed
        negated = self.is_and and bool(self.logic.output & 1)
        cubes = () if cube is None else (cube,)
        return ComputedOracle(cubes, tuple(toggles), negated, num_ancillas, is_normal_form)


_synthesis_of = lru_cache(maxsize=4)(_Synthesis)


def _cost(oracle: ComputedOracle) -> tuple[bool, int, int]:
    return oracle.is_normal_form, toffoli_count(oracle), len(oracle.compute)


def _ladder(limit: int, ratio: float) -> Iterator[int]:
    budget = 1
    while budget <= limit:
        yield budget
        budget = max(budget + 1, math.floor(budget * ratio))
