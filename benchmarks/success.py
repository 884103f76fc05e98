"""The exact success of circuits as they are sent, under all the noise of a chip's snapshot."""

import random
import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import grover_qiskit as gq
from benchmarks.cases import one_state
from benchmarks.exact import exact_success
from benchmarks.options import Options
from benchmarks.table import print_table, span

SEED = 1
DETUNING = 10e3
DETUNINGS = (0.0, DETUNING)
# Each choice of ``dynamical_decoupling``.
DECOUPLING = {"No pulses": False, "Every gap": True, "Default": None}


class Search(NamedTuple):
    """A search for one marked state: the standard one of a given length, or else the nested one."""

    chip: str
    num_qubits: int
    iterations: int | None = None
    fractional_gates: bool = False

    @property
    def place(self) -> str:
        """The chip and the size, for a table."""
        gates = " with `rx`" if self.fractional_gates else ""
        return f"`{self.chip}`{gates}, n = {self.num_qubits}"

    @property
    def label(self) -> str:
        """The same with the method."""
        return f"{self.place}, {f'k = {self.iterations}' if self.iterations else 'nested'}"

    def plan(self, problem: gq.Problem, **options: Any) -> gq.Plan:
        """Compile it for a marked state."""
        return gq.plan(
            problem,
            self.chip,
            method="standard" if self.iterations else "nested",
            iterations=self.iterations,
            fractional_gates=self.fractional_gates,
            seed=SEED,
            **options,
        )


HEADLINE = Search("fake_kingston", 6)
BOSTON = Search("fake_boston", 6, fractional_gates=True)
SEARCHES = (
    Search("fake_kingston", 5, iterations=3),
    Search("fake_kingston", 6, iterations=4),
    HEADLINE,
    BOSTON,
    BOSTON._replace(num_qubits=7),
)
OTHER_CHIPS = ("fake_boston", "fake_pittsburgh", "fake_marrakesh", "fake_fez")
NUM_STATES = 4

# The arms of ``gq.benchmark``. The tuned one echoes its long waits when there is a detuning.
RIVAL_ARMS: dict[str, dict[str, Any]] = {
    "Stock, no pulses": {"arm": "stock", "dynamical_decoupling": False},
    "Stock, every gap": {"arm": "stock", "dynamical_decoupling": True},
    "Tuned, no pulses": {"arm": "tuned", "dynamical_decoupling": False},
    "Tuned, long waits": {"arm": "tuned", "detuning": DETUNING},
    "Tuned, every gap": {"arm": "tuned", "dynamical_decoupling": True},
}


def rates(plan: gq.Plan, problem: gq.Problem) -> list[float]:
    """Return a plan's success without the detuning, and with it."""
    target = plan.resolved_backend.target
    return [exact_success(plan.sent_circuit, target, problem, hertz) for hertz in DETUNINGS]


def pair(figures: list[float]) -> str:
    """Return the rates without and with the detuning as one cell."""
    return " / ".join(f"{figure:.3f}" for figure in figures)


def decoupling_row(search: Search) -> list[object]:
    """Return the success under each choice of decoupling, and the default's other figures."""
    problem = one_state(search.num_qubits)
    plans = {
        name: search.plan(problem, dynamical_decoupling=choice)
        for name, choice in DECOUPLING.items()
    }
    default = plans["Default"]
    cells = [pair(rates(plan, problem)) for plan in plans.values()]
    return [search.label, *cells, span(default.forecast), f"{default.classical:.3f}"]


def states_row(search: Search, count: int) -> list[object]:
    """Return the mean and the least success over marked states that are drawn at random."""
    states = random.Random(SEED).sample(range(2**search.num_qubits), count)
    problems = [gq.MarkedStates(state, num_qubits=search.num_qubits) for state in states]
    plans = [search.plan(problem) for problem in problems]
    by_detuning = list(zip(*map(rates, plans, problems), strict=True))
    return [
        search.place,
        plans[0].iterations,
        pair([statistics.fmean(each) for each in by_detuning]),
        pair([min(each) for each in by_detuning]),
        f"{plans[0].classical:.3f}",
    ]


def rival_cells(search: Search) -> Iterator[str]:
    """Yield each rival's success and length. Its circuit comes from a benchmark's archive."""
    problem = one_state(search.num_qubits)
    target = gq.get_backend(search.chip, fractional_gates=search.fractional_gates).target
    for name, arm in RIVAL_ARMS.items():
        with tempfile.TemporaryDirectory() as folder:
            result = gq.benchmark(
                search.num_qubits,
                search.chip,
                states=problem.states,
                arms={name: arm},
                shots=1,
                seed=SEED,
                output=folder,
                fractional_gates=search.fractional_gates,
            )
            [archive] = Path(folder).glob("jobs/*.zip")
            [sent] = gq.read_archive(archive).circuits
        figures = [exact_success(sent, target, problem, hertz) for hertz in DETUNINGS]
        yield f"{pair(figures)} ({result.arms[name].iterations})"


def main(options: Options) -> None:
    searches, rivalled = SEARCHES, [SEARCHES[0], HEADLINE, BOSTON]
    others = [HEADLINE, BOSTON, *(Search(chip, 6) for chip in OTHER_CHIPS)]
    count = NUM_STATES
    if options.quick:
        searches = rivalled = others = [Search("fake_kingston", 4)]
        count = 2
    print(f"Each pair is without a detuning, and with one of ±{DETUNING / 1e3:g} kHz.\n")
    print_table(
        "One marked state, under each choice of decoupling. The forecast is for the default.",
        ["Search", *DECOUPLING, "Device forecast", "Classical"],
        map(decoupling_row, searches),
    )
    print_table(
        f"The nested search with the default decoupling, on {count} random marked states:",
        ["Chip", "Oracle calls", "Mean", "Worst state", "Classical"],
        (states_row(search, count) for search in others),
    )
    print_table(
        "Qiskit's arms under each choice of decoupling, with their iterations in brackets:",
        ["Chip", *RIVAL_ARMS],
        ([search.place, *rival_cells(search)] for search in rivalled),
    )
