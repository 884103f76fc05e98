"""What the command line and the environment ask of the sections."""

import os
from pathlib import Path
from typing import NamedTuple

# Heron r2, Heron r3 and Nighthawk.
BACKENDS = ("fake_fez", "fake_boston", "fake_miami")


class Options(NamedTuple):
    """The snapshots to compile for, and whether to use small sizes only."""

    backends: tuple[str, ...]
    quick: bool


def corpus_folder() -> Path | None:
    """Return the folder of other people's files, which the repository does not ship."""
    folder = os.environ.get("GROVER_CORPUS")
    return Path(folder) if folder else None
