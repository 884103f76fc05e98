"""Print the library versions, then Markdown tables for the chosen sections."""

import argparse
import importlib.metadata
import os
import platform
from collections.abc import Callable
from contextlib import suppress

import grover_qiskit as gq
from benchmarks import (
    aer,
    amplitude,
    chains,
    checking,
    ciphers,
    dry_run,
    forecast,
    formulas,
    gadget_search,
    gates,
    noisy,
    problems,
    search,
    startup,
    success,
    unseen,
    workers,
)
from benchmarks.options import BACKENDS, Options, corpus_folder
from benchmarks.table import print_table

LIBRARIES = ("grover-qiskit", "qiskit", "qiskit-aer", "qiskit-ibm-runtime", "qblaze", "numpy")


SECTIONS: dict[str, Callable[[Options], None]] = {
    "gates": gates.main,
    "unseen": unseen.main,
    "chains": chains.main,
    "success": success.main,
    "dry_run": dry_run.main,
    "problems": problems.main,
    "aer": aer.main,
    "noisy": noisy.main,
    "formulas": formulas.main,
    "checking": checking.main,
    "ciphers": ciphers.main,
    "search": search.main,
    "amplitude": amplitude.main,
    "startup": startup.main,
    "workers": workers.main,
    "forecast": forecast.main,
    "gadget_search": lambda _: gadget_search.main(),
}


def parse_arguments() -> tuple[list[str], Options]:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument(
        "names",
        nargs="*",
        metavar="NAME",
        help=f"any of {', '.join(SECTIONS)}. By default all but gadget_search, "
        "and forecast only if GROVER_CORPUS is set",
    )
    parser.add_argument(
        "--backend",
        action="append",
        help=f"a snapshot for the gates section; may be repeated. By default {', '.join(BACKENDS)}",
    )
    parser.add_argument("--quick", action="store_true", help="small sizes, to try things out")
    arguments = parser.parse_args()
    for name in arguments.names:
        if name not in SECTIONS:
            parser.error(f"there is no section {name!r}. Choose from {', '.join(SECTIONS)}.")
    if "forecast" in arguments.names and not corpus_folder():
        parser.error("forecast needs GROVER_CORPUS, the folder that holds hardware-runs.json.")
    for backend in arguments.backend or ():
        if not backend.startswith("fake_"):
            parser.error(f"--backend must be a snapshot such as fake_fez, got {backend!r}.")
        try:
            gq.get_backend(backend)
        except gq.GroverError as error:
            parser.error(str(error))
    left_out = {"gadget_search"} if corpus_folder() else {"gadget_search", "forecast"}
    names = arguments.names or [name for name in SECTIONS if name not in left_out]
    return names, Options(tuple(arguments.backend or BACKENDS), arguments.quick)


def print_versions() -> None:
    rows = [("python", platform.python_version())]
    for library in (*LIBRARIES, *gates.PEERS.values(), "mqt.ddsim"):
        with suppress(importlib.metadata.PackageNotFoundError):
            rows.append((library, importlib.metadata.version(library)))
    threads = os.environ.get("OMP_NUM_THREADS", "not set")
    print("## versions\n")
    print_table(
        f"{platform.system()} on {platform.machine()}, {os.cpu_count()} cores, "
        f"OMP_NUM_THREADS {threads}.",
        ["Library", "Version"],
        rows,
    )


def main() -> None:
    names, options = parse_arguments()
    print_versions()
    for name in names:
        print(f"## {name}\n", flush=True)
        SECTIONS[name](options)


if __name__ == "__main__":
    main()
