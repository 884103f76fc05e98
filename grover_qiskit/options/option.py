"""What is known about one option, and how a value is checked against that."""

import numbers
from dataclasses import dataclass
from typing import Any, Literal

from grover_qiskit.errors import InputError, one_of, shorten, whole_number

# What can be searched, as a message names it.
SUBJECTS = {
    "marked": "marked states",
    "expression": "an expression",
    "cnf": "a DIMACS formula",
    "graph": "a graph",
    "oracle": "an oracle circuit",
    "circuit": "a whole circuit, which runs as it is written",
    "bare circuit": "a whole circuit without its problem",
}
CIRCUITS = ("circuit", "bare circuit")
PROBLEMS = tuple(name for name in SUBJECTS if name not in CIRCUITS)


def spelled(name: str, value: str | int) -> str:
    """Return an option as both Python and the command line take it.

    >>> spelled("method", "auto")
    'method="auto" (--method auto)'
    """
    literal = f'"{value}"' if isinstance(value, str) else value
    return f"{name}={literal} (--{name.replace('_', '-')} {value})"


@dataclass(frozen=True)
class Option:
    """One keyword of the Python functions, which is also a flag and a key of experiment files.

    Attributes:
        kind: The type of its value in Python.
        default: What it is when it is not given.
        low: The least value of a number.
        high: The greatest.
        methods: The search methods that it applies to, if not all.
        subjects: The keys of ``SUBJECTS`` that it applies to, if not all.
        keyword_of: ``backend`` if every function that runs circuits takes it through
            ``**options``, and ``run`` if ``plan``, ``run``, ``submit`` and ``sweep`` do.
        stored: Whether it shapes a result, and so is kept in its ``settings``.
        old_default: What it is in a stored file that lacks it, if that is not ``default``.
        flag: The type that the command line reads, if that is not ``kind``. ``False`` for no flag.
        spellings: Its flags, if they are not ``--name``, or ``--name/--no-name`` for a switch.
        toml: The type that an experiment file holds, if that is not ``kind``. ``False`` for none.
    """

    name: str
    kind: Any
    help: str
    default: Any = None
    low: float | None = None
    high: float | None = None
    choices: tuple[str, ...] = ()
    methods: tuple[str, ...] = ()
    subjects: tuple[str, ...] = ()
    keyword_of: Literal["backend", "run"] | None = None
    stored: bool = False
    old_default: Any = None
    flag: Any = None
    spellings: tuple[str, ...] = ()
    metavar: str | None = None
    toml: Any = None

    @property
    def long_flag(self) -> str:
        """The flag that messages name."""
        return self.spellings[0] if self.spellings else "--" + self.name.replace("_", "-")

    def checked(self, value: Any) -> Any:
        """Return the value or else the default, or raise an error that gives the rule."""
        if value is None:
            return self.default
        if self.kind is int:
            high = None if self.high is None else int(self.high)
            return whole_number(self.name, value, minimum=int(self.low or 0), maximum=high)
        if self.choices:
            one_of(self.name, value, self.choices)
        if self.low is not None and self.high is not None:
            is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
            if not (is_number and self.low <= value <= self.high):
                raise InputError(
                    f"{self.name} must be a number between {self.low:g} and {self.high:g}, got "
                    f"{shorten(value)}."
                )
        return value

    def check_applies(self, *, subject: str | None = None, method: str | None = None) -> None:
        """Refuse the option, which was given, if it would have no effect."""
        named = f"{self.name} ({self.long_flag})"
        if subject and self.subjects and subject not in self.subjects:
            raise InputError(f"{named} does not apply to {SUBJECTS[subject]}. Leave it out.")
        if method and self.methods and method not in self.methods:
            raise InputError(
                f'{named} does not apply to method="{method}". Leave it out, or choose '
                f"{spelled('method', self.methods[0])}."
            )
