"""Build the sdist and the wheel, install the wheel alone, and use it away from the checkout."""

import argparse
import json
import os
import platform
import subprocess
import sys
import tempfile
import tomllib
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from pathlib import Path

from packaging.specifiers import SpecifierSet

ROOT = Path(__file__).parents[1]
PROJECT = ROOT / "pyproject.toml"
PLATFORMS = (
    "x86_64-manylinux_2_28",
    "aarch64-manylinux_2_28",
    "aarch64-apple-darwin",
    "x86_64-apple-darwin",
    "x86_64-pc-windows-msvc",
)


def uv(*arguments: object) -> None:
    command = [sys.executable, "-m", "uv", "--quiet", *map(str, arguments)]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)


def check_wheels_exist() -> None:
    """Resolve the plain install from wheels alone, for each allowed Python on each platform."""
    allowed = SpecifierSet(tomllib.loads(PROJECT.read_text("utf-8"))["project"]["requires-python"])
    versions = allowed.filter(f"3.{minor}" for minor in range(30))
    command = ("pip", "compile", PROJECT, "--only-binary", ":all:", "--python", sys.executable)
    # Most of the time goes in waiting for the index.
    with ThreadPoolExecutor(len(PLATFORMS)) as threads:
        resolving = [
            threads.submit(uv, *command, "--python-version", version, "--python-platform", system)
            for version, system in product(versions, PLATFORMS)
        ]
    for each in resolving:
        each.result()


def use(scripts: Path, folder: Path) -> None:
    """Run two searches, an inspection, a sweep and a report, and ask for a missing extra."""

    def grover(line: str, status: int = 0) -> str:
        done = subprocess.run(
            [scripts / "grover", *line.split()],
            cwd=folder,
            env=os.environ | {"GROVER_HOME": str(folder), "PYTHONPATH": ""},
            capture_output=True,
            text=True,
        )
        if done.returncode != status:
            raise SystemExit(f"grover {line} ended with {done.returncode}:\n{done.stderr}")
        return done.stderr if status else done.stdout

    result = json.loads(grover("run --marked 101101 --seed 1 --output result.json --json"))
    plan = json.loads(grover("inspect --marked 1011 --backend fake_fez --iterations 1 --json"))
    wide = json.loads(grover("run --marked 10110110 --backend fake_fez --iterations 1 --json"))
    grover("sweep --marked 101 --backend fake_lima --correct-readout --output swept")
    grover("report result.json swept")
    has_wheel = platform.machine() in ("x86_64", "AMD64") or sys.platform == "darwin"
    checks = {
        "search": result["solutions"] == ["101101"],
        "inspection": plan["cost"]["two_qubit_gates"] < plan["stock"]["cost"]["two_qubit_gates"],
        "sparse engine": wide["source"].startswith("qblaze") or not has_wheel,
        "report": "data:image/" in (folder / "report.html").read_text(encoding="utf-8"),
        "missing extra": "pip install" in grover("sweep --marked 1 --scheduler 127.0.0.1:1", 2),
    }
    if failed := [name for name, passed in checks.items() if not passed]:
        raise SystemExit(f"The installed package fails at: {', '.join(failed)}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--python", default=sys.executable, help="The interpreter to install for.")
    parser.add_argument("--lowest", action="store_true", help="Take the oldest allowed versions.")
    parser.add_argument("--git", action="store_true", help="Install the last commit by a git URL.")
    options = parser.parse_args()
    check_wheels_exist()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        uv("build", ROOT, "--out-dir", folder, "--python", sys.executable)
        uv("venv", folder / "env", "--python", options.python)
        source = [f"git+{ROOT.as_uri()}" if options.git else next(folder.glob("*.whl"))]
        if not options.git:
            source += ["--only-binary", ":all:"]
        if options.lowest:
            source += ["--resolution", "lowest-direct", "-r", PROJECT]
        uv("pip", "install", "--python", folder / "env", *source)
        use(folder / "env" / ("Scripts" if os.name == "nt" else "bin"), folder)
    print(f"The installed package works on {options.python}.")


if __name__ == "__main__":
    main()
