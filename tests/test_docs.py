"""The code in the README and the docs runs, their links work, and the reference is complete."""

import re
import shlex
import shutil
import textwrap
import tomllib
from pathlib import Path

import pytest
import typer

import grover_qiskit as gq
from docs.reference_pages import topic_of
from grover_qiskit.cli import app, main
from grover_qiskit.experiments.config import read_config

pytestmark = pytest.mark.usefixtures("quick_compiling")

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]
MAKE_TARGETS = re.findall(r"^([\w-]+):", (ROOT / "Makefile").read_text(encoding="utf-8"), re.M)


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def blocks(page):
    """Return the language and the code of each block, also of those indented in a list."""
    text = page.read_text(encoding="utf-8")
    found = re.findall(r"^ *```(python|sh|bash|console|toml)\n(.*?)^ *```", text, re.M | re.S)
    return [(language, textwrap.dedent(code)) for language, code in found]


@pytest.fixture
def small_benchmarks(monkeypatch):
    """Shrink each benchmark, since the docs show some that take all of a free plan's time."""
    whole = gq.benchmark

    def shrunk(num_qubits, *arguments, **options):
        return whole(2, *arguments, **options | {"states": 2, "shots": 50})

    monkeypatch.setattr(gq, "benchmark", shrunk)


def run_line(line, capsys):
    """Run a line of shell. One whose comment says "status 1" must end with that status."""
    program, *words = shlex.split(line, comments=True) or ["#"]
    if program == "grover":
        words = [gq.jobs()[0].id if word == "ID" else word for word in words]
        command = typer.main.get_command(app).commands.get(words[0])
        if command and any("--yes" in parameter.opts for parameter in command.params):
            words.append("--yes")
        assert main(words) == int("status 1" in line), f"{line}\n{capsys.readouterr().err}"
    elif program == "make":
        assert words[0] in MAKE_TARGETS, line
    elif program == "python" and words[:2] != ["-m", "benchmarks"]:
        assert (ROOT / words[0]).exists(), line
    else:
        # The wheel's check installs the package, and the benchmarks have tests of their own.
        assert program in ("#", "pip", "python"), f"No test runs this line: {line}"


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=name_of)
def test_code_runs(page, ibm, small_benchmarks, tmp_path, monkeypatch, capsys):
    for folder in ("configs", "examples/data", "benchmarks/data"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    names = {}
    for number, (language, code) in enumerate(blocks(page)):
        # From a file, so that a traced function has its source, as it has for a reader.
        path = tmp_path / f"block{number}.{'py' if language == 'python' else language}"
        path.write_text(code, encoding="utf-8")
        if language == "python":
            exec(compile(code, path, "exec"), names)
        elif language == "toml":
            assert read_config(path).problem().num_qubits > 0
        else:
            prompt = r"\$ " if language == "console" else ""
            for line in re.findall(rf"^{prompt}(.+)", code.replace("\\\n", ""), re.M):
                run_line(line, capsys)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8"))
    for path, anchor in links:
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_every_public_name_is_on_a_page_of_the_reference():
    text = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    shown = re.findall(r"^```\{api\} (\w+)", text, re.M)

    assert [name for name in gq.__all__ if topic_of(name) not in shown] == []


def test_the_architecture_lists_the_floors_that_are_enforced():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    page = (ROOT / "docs/explanation/architecture.md").read_text(encoding="utf-8")

    for floor in project["tool"]["importlinter"]["contracts"][0]["layers"]:
        assert "| `" + floor.replace(" | ", "`, `") + "` |" in page
