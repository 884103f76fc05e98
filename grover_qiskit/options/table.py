"""The table of options, by the group that ``--help`` shows them in.

After a change, ``make stub`` writes ``models.pyi`` again, for editors and mypy.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, Literal

from grover_qiskit.options.option import CIRCUITS, PROBLEMS, Option

METHODS = ("standard", "exact", "fixed-point", "nested", "auto")
# The decoupling that older files mean by saying nothing: every gap, but not on snapshots.
ON_DEVICES = "on devices"
# Whole numbers that may be written as text, such as 0..3,8.
NUMBERS = list[int] | int | str

_numbers = partial(Option, flag=str, toml=NUMBERS)
_repeatable = partial(Option, flag=list[str])
_flag_only = partial(Option, toml=False)
_schedule = partial(Option, keyword_of="run", stored=True, subjects=PROBLEMS)
_device = partial(Option, keyword_of="backend", stored=True)
_callback = partial(Option, keyword_of="backend", flag=False, toml=False)

# fmt: off
GROUPS: dict[str, list[Option]] = {
    "Problem": [
        _repeatable("marked", list[str | int] | str | int,
            "A state to find, as bits with qubit 0 last (101), or as a number (42, 0xb). "
            "Repeatable.", metavar="STATE"),
        _repeatable("expression", str, 'An expression to make true, such as "x*y == 35".',
            spellings=("--expr", "--expression"), metavar="TEXT"),
        _repeatable("variables", dict[str, int | str],
            "An integer with its bits (x:3) or its values (x:1..6). Repeatable.",
            subjects=("expression",), spellings=("--var", "--variables"), metavar="NAME:BITS"),
        _repeatable("tables", dict[str, list[Any] | str] | str,
            "A list to index: cost=7,2,9, d=[[0,4],[4,0]] or words=words.txt. Or a CSV file, whose "
            "columns are the lists. Repeatable.",
            subjects=("expression",), spellings=("--table", "--tables"), metavar="NAME=LIST"),
        _repeatable("exactly", dict[str, int],
            "Search only where so many of these bits are 1, such as a,b,c:2. Repeatable.",
            subjects=("expression",), metavar="NAMES:K"),
        Option("colors", int, "Colours for a graph.", subjects=("graph",)),
        Option("valid_only", bool, "Search only the codes that are colours.",
            subjects=("graph",), spellings=("--valid-only",)),
        _numbers("num_qubits", int, "Data qubits, for marked numbers and oracle circuits.",
            subjects=("marked", "oracle"), metavar="N"),
        Option("num_states", int, "Search only the states below this number.",
            subjects=("marked",)),
        _numbers("data_qubits", list[int], "Which qubits of an oracle are data, such as 1..3.",
            subjects=("oracle",), metavar="LIST"),
    ],
    "Run": [
        _repeatable("backend", list[str] | str,
            "aer (default), a snapshot such as fake_kingston, a device such as ibm_kingston, or "
            "least_busy.", metavar="NAME"),
        Option("method", str,
            "standard (default), exact, fixed-point, nested, or auto for the best forecast.",
            "standard", choices=METHODS, subjects=PROBLEMS, stored=True),
        _numbers("iterations", int, "Oracle calls in each shot. Default: the best without noise.",
            subjects=(*PROBLEMS, "circuit"), stored=True, metavar="K"),
        Option("shots", int, "Runs of each circuit. Default 1024.",
            1024, low=1, high=10_000_000, stored=True),
        Option("seed", int, "Makes a local run repeatable.", stored=True),
    ],
    "Output": [
        Option("output", str, "Save the result as JSON.",
            spellings=("--output", "-o"), metavar="FILE"),
        Option("plot", str, "Save a plot as .png, .svg or .pdf.", metavar="FILE"),
        _flag_only("draw", bool, "Draw the circuit before it is transpiled.",
            spellings=("--draw",)),
        _flag_only("qasm", str, "Save the backend's circuit as OpenQASM 3.", metavar="FILE"),
        _flag_only("csv", str, "Save a row for each file as CSV.", metavar="FILE"),
        _flag_only("title", str, "The page's title."),
        _flag_only("json", bool, "Print one JSON object and nothing else.", spellings=("--json",)),
        _flag_only("debug", bool, "Show tracebacks.", spellings=("--debug",)),
    ],
    "Counts": [
        _flag_only("counts", str, "A job's result from IBM, or counts as JSON, CSV or printed.",
            metavar="FILE"),
        _flag_only("circuit", str, "Which of several circuits: a position from 0, or a name.",
            metavar="N"),
        _flag_only("register", str, "The data's register, or several as a,b.",
            subjects=CIRCUITS, metavar="NAME"),
        _flag_only("bits", str, "The data's bits, such as 0..2. Bit 0 is the rightmost.",
            subjects=CIRCUITS, metavar="LIST"),
    ],
    "Check": [
        _flag_only("problem", str, "A file with the problem that the circuits should solve.",
            metavar="FILE"),
        _flag_only("kind", str, "oracle, diffuser or search. Default: inferred."),
        _flag_only("inputs", str,
            "Try an oracle of any size on this state and others: bits, or key=0x2b7e. Repeatable.",
            flag=list[str], metavar="STATE"),
    ],
    "Method": [
        Option("state_preparation", str, "A circuit file that prepares the start.",
            subjects=PROBLEMS, metavar="FILE"),
        _schedule("num_solutions", int,
            "How many there are, if known. Default: counted classically."),
        _schedule("initial_probability", float,
            "The chance that the state preparation alone gives a solution.", low=0, high=1),
        _schedule("min_solutions", int,
            "Fixed-point: the fewest solutions there may be. Default 1.",
            low=1, methods=("fixed-point",)),
        _schedule("failure", float, "Fixed-point: the tolerated chance of failure. Default 0.1.",
            low=0, high=1, methods=("fixed-point",)),
        _schedule("blocks", list[int],
            "Nested: the sizes of blocks A, B, ... from qubit 0 up, such as 2,4.",
            methods=("nested",), flag=str, toml=NUMBERS, metavar="SIZES"),
        _schedule("steps", list[str] | str,
            "Nested: the blocks that each step reflects, such as AABAG. G is all.",
            methods=("nested",), flag=str),
        _device("oracle", str,
            "logic (default), adders, fourier, or table: solutions found classically.",
            "logic", subjects=PROBLEMS),
        _device("max_ancillas", int,
            "Use more gates to need no more ancillas than this. Default: what fits.",
            subjects=PROBLEMS),
    ],
    "Noise": [
        _device("dynamical_decoupling", bool | Literal["on devices"],
            "Put an X pair in every wait, or in none. Default: only where it pays.",
            flag=bool, toml=bool),
        _device("twirling", bool,
            "Randomise gates and readout on a device. It rounds the shots up.", False),
        _device("idle_noise", bool, "Let a snapshot's qubits decay while they wait (default).",
            True, old_default=False),
        _device("detuning", float,
            "Hz: the spread of each qubit's frequency from shot to shot, on a snapshot. Default 0.",
            0.0, low=0, high=1e7, metavar="HZ"),
        _device("fractional_gates", bool,
            "Use rx and rzz, for a shorter circuit. Experimental at IBM.", False),
        _device("qubits", list[int], "Use only these qubits of the chip, such as 104..108,117.",
            flag=str, toml=NUMBERS, spellings=("--qubits-on-chip",), metavar="LIST"),
        _schedule("postselect", bool, "Also show the rate among shots whose ancillas read 0.",
            False),
        _schedule("correct_readout", bool, "Also show the rate with readout errors undone.",
            False, subjects=(*PROBLEMS, "circuit")),
        _schedule("layouts", int, "Split the shots over this many patches of the chip. Default 1.",
            1, low=1, high=10, subjects=()),
    ],
    "IBM account": [
        _callback("service", Any, "A QiskitRuntimeService, in place of the saved account."),
        Option("instance", str, "The IBM instance to charge. Default: a free one.",
            keyword_of="backend"),
        Option("batch", Any, "Submit in IBM's batch mode. In Python it may be a Batch to join.",
            keyword_of="backend", flag=bool, toml=bool),
        Option("max_execution_time", int,
            "QPU seconds after which IBM stops the job. Default: from the quote.",
            low=1, high=3 * 3600, keyword_of="backend"),
        _flag_only("force", bool, "Spend QPU time on a run that is forecast to look like guessing.",
            False, keyword_of="backend", spellings=("--force",)),
        _flag_only("yes", bool, "Spend QPU time without asking.", spellings=("--yes", "-y")),
        _callback("confirm", Callable[[Any], bool],
            "Called with a Quote before QPU time is spent. Return false to stop."),
        _callback("progress", Callable[[int, int], object],
            "Called with the work done so far and the work in all."),
        _callback("on_status", Callable[[str], object],
            "Called with a line of text when a job's status changes or a long wait starts."),
        _flag_only("wait", bool, "Wait for the job to end (default), or ask once."),
        _flag_only("timeout", float, "The most seconds to wait."),
        _flag_only("refresh", bool, "Ask IBM about open jobs (default)."),
    ],
    "Experiment": [
        Option("random_states", int, "Average over this many different random marked states.",
            low=1, high=10_000, subjects=("marked",)),
        Option("states", str | int | list[str],
            "The marked states: all (default), a number to draw, or a list such as 101,110.",
            flag=str, metavar="STATES"),
        Option("arms", list[str] | dict[str, dict[str, Any]],
            "Any of auto, standard, stock, tuned and control. Default: auto,stock,control.",
            flag=list[str], spellings=("--arms", "--arm"), metavar="NAMES"),
        Option("qpu_seconds", float, "Choose the shots to fit in this much QPU time.",
            low=1, high=10**6),
        _flag_only("dry_run", bool, "Show the cost and the forecasts, and send nothing.",
            spellings=("--dry-run",)),
        # The most that Windows allows.
        Option("workers", int, "Local processes. Default 1.", 1, low=1, high=61),
        Option("scheduler", str, "A Dask scheduler to run points on.", metavar="ADDRESS"),
    ],
    "Algorithm": [
        _flag_only("growth", float,
            "Growth of the iteration range, between 1 and 4/3. Default 1.2."),
        _flag_only("budget", int, "The most oracle calls to spend."),
        _flag_only("count_first", bool, "Count the solutions first, to choose the iterations.",
            spellings=("--count-first",)),
        _flag_only("counting_bits", int, "Each bit halves the error and doubles the oracle calls.",
            low=1, high=16),
        _flag_only("objective_qubits", list[int], "The qubits that must all read 1, such as 3.",
            flag=str, metavar="LIST"),
        _flag_only("epsilon", float, "The largest error that is wanted. Default 0.01.",
            0.01, low=1e-5, high=0.5),
        _flag_only("alpha", float, "The chance that the interval may miss. Default 0.05.",
            0.05, low=1e-6, high=0.5),
        _flag_only("constraint", str, "An expression that must be true. Repeatable.",
            flag=list[str], metavar="TEXT"),
        _flag_only("maximize", bool, "Find the largest value instead.", spellings=("--maximize",)),
    ],
    "Resources": [
        _flag_only("oracle_toffolis", int, "Toffoli gates in one oracle call."),
        _flag_only("oracle_ancillas", int, "Work qubits of that oracle."),
        _flag_only("gate_error", float,
            "Two-qubit gate error. Default: the backend's median, or 0.001."),
        _flag_only("max_depth", int, "The most layers on one machine, such as 2^40.",
            flag=str, metavar="DEPTH"),
        _flag_only("physical_error", float,
            "The error of each operation under error correction. Default 0.001."),
        _flag_only("cycle_time", float, "Seconds for a cycle of the surface code. Default 1e-6."),
        _flag_only("failure_budget", float,
            "The chance that errors may spoil the search. Default 0.01."),
        _flag_only("classical_rate", float,
            "States that a classical machine checks in a second. Default 1e9."),
    ],
}
# fmt: on

OPTIONS = {option.name: option for group in GROUPS.values() for option in group}


def group_names(group: str) -> tuple[str, ...]:
    """Return the names of a group's options."""
    return tuple(option.name for option in GROUPS[group])


def keywords_of(*functions: str) -> tuple[str, ...]:
    """Return the names of the options that those kinds of function take through ``**options``."""
    return tuple(name for name, option in OPTIONS.items() if option.keyword_of in functions)
