"""How long a command takes, as a multiple of the imports that it cannot do without."""

import subprocess
import sys

from benchmarks.measure import timed
from benchmarks.options import Options
from benchmarks.table import print_table, seconds

IMPORTS = "import qiskit, qiskit_aer"
SNAPSHOT = "from qiskit_ibm_runtime.fake_provider import FakeKingston; FakeKingston().target"
COMMANDS = {
    "run --marked 101101": IMPORTS,
    "inspect --marked 10110101 --backend fake_kingston": f"{IMPORTS}; {SNAPSHOT}",
}


def python_seconds(*arguments: str) -> float:
    command = [sys.executable, *arguments]
    return timed(subprocess.run, command, check=True, capture_output=True)[1]


def main(options: Options) -> None:
    rows, repeats = [], 2 if options.quick else 5
    for line, floor in COMMANDS.items():
        pairs = [
            (python_seconds("-m", "grover_qiskit", *line.split()), python_seconds("-c", floor))
            for _ in range(repeats)
        ]
        ours, theirs = map(min, zip(*pairs, strict=True))
        rows.append([f"`grover {line}`", seconds(ours), seconds(theirs), f"{ours / theirs:.2f}"])
    print_table(f"The best of {repeats} runs in turn:", ["Command", "Time", "Floor", "Ratio"], rows)
