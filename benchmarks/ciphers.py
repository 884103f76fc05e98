"""Ciphers written as plain Python: one oracle call's cost, its check, and the time to get both."""

import warnings
from collections.abc import Iterator
from functools import partial
from typing import Any

import grover_qiskit as gq
from benchmarks import cipher_functions
from benchmarks.measure import Times, clocked, in_fresh_process
from benchmarks.options import Options
from benchmarks.table import TIME_NOTE, megabytes, print_table
from examples import aes, simplified_aes, speck
from grover_qiskit.circuits.oracles.sampling import sample_oracle

TABLE_AES, TOWER_AES = "AES-128, S-box as a table", "AES-128, S-box as a function"
# Encryption of one known block, the key, and its bits.
CIPHERS = {
    "Simplified AES": (partial(simplified_aes.encrypt, 0x6F6B), 0xA73B, 16),
    "Speck32/64": (partial(speck.encrypt, speck.PLAINTEXT), speck.KEY, 64),
    "Simon32/64": (partial(cipher_functions.simon, (0x6565, 0x6877)), speck.KEY, 64),
    "PRESENT-80": (partial(cipher_functions.present, 0), 0, 80),
    TABLE_AES: (partial(aes.encrypt, aes.PLAINTEXT), aes.KEY, 128),
    TOWER_AES: (
        partial(aes.encrypt, aes.PLAINTEXT, substitute=cipher_functions.from_tower),
        aes.KEY,
        128,
    ),
}


def key_search(name: str) -> gq.Formula:
    """Return the search for a cipher's key."""
    encrypt, key, bits = CIPHERS[name]
    known = encrypt(key)
    return gq.Formula(lambda key: encrypt(key) == known, variables={"key": bits})


def estimated(name: str, **options: Any) -> tuple[dict[str, Any], Times, Times]:
    """Return the estimate, and the times for tracing and for estimating."""
    problem, tracing = clocked(key_search, name)
    with warnings.catch_warnings(action="ignore", category=gq.GroverWarning):
        resources, estimating = clocked(gq.estimate_resources, problem, **options)
    return resources.to_dict(), tracing, estimating


def checked(name: str) -> str:
    """Build the circuit, and run it on the key, its neighbours and random keys."""
    problem, key = key_search(name), CIPHERS[name][1]
    found = sample_oracle(gq.phase_oracle(problem), problem, key)
    return f"{len(found.states)} keys" if found.ok and key in found.solutions else "FAILED"


def call_cells(resources: dict[str, Any]) -> list[str]:
    call = resources["oracle"]
    return [f"{call[key]:,}" for key in ("qubits", "t_gates", "t_depth", "depth")]


def cipher_rows(names: list[str]) -> Iterator[list[object]]:
    for name in names:
        (resources, tracing, estimating), _, peak = in_fresh_process(estimated, name)
        check, _, _ = in_fresh_process(checked, name)
        yield [name, *call_cells(resources), tracing, estimating, megabytes(peak), check]


def budget_rows(name: str, budgets: list[int]) -> Iterator[list[object]]:
    for budget in budgets:
        (resources, _, _), _, _ = in_fresh_process(estimated, name, max_ancillas=budget)
        yield [f"{budget:,}", *call_cells(resources)]


def search_rows(name: str, limits: list[int]) -> Iterator[list[object]]:
    for limit in limits:
        resources, _, _ = estimated(name, max_depth=2**limit)
        cost = resources["fault_tolerant"]
        counts = [f"{cost[key]:.2g}" for key in ("machines", "t_gates", "physical_qubits")]
        times = [cost["seconds"], resources["classical"]["seconds"]]
        yield [
            f"2^{limit}",
            *counts,
            cost["code_distance"],
            *(f"{t / 31_557_600:.2g}" for t in times),
        ]


def main(options: Options) -> None:
    call = ["Qubits", "T gates", "T-depth", "Depth"]
    print_table(
        f"One oracle call for one known block. Each cipher has a process of its own. {TIME_NOTE}",
        ["Cipher", *call, "Tracing", "Estimating", "Peak memory", "Checked on"],
        cipher_rows(list(CIPHERS)[: 2 if options.quick else None]),
    )
    name = "Speck32/64" if options.quick else TABLE_AES
    print_table(
        f"{name}, with more ancillas:",
        ["max_ancillas", *call],
        budget_rows(name, [100, 700] if options.quick else [2_000, 4_000, 8_000, 17_000]),
    )
    name = "Speck32/64" if options.quick else TOWER_AES
    print_table(
        f"{name}: the whole search, and brute force on as many machines:",
        ["max_depth", "Machines", "T gates", "Physical qubits", "Distance", "Years", "Brute force"],
        search_rows(name, [40, 64, 96]),
    )
