"""The code in the README and docs runs, their links work, and the reference is current."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

import grover_qiskit as gq
from grover_qiskit.cli import main
from grover_qiskit.experiments.config import read_config
from scripts import make_reference

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda p: p.name)
def test_code_runs(page, ibm, tmp_path, monkeypatch, capsys):
    for folder in ("configs", "examples/data", "benchmarks/data"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    for language, code in blocks(page):
        if language == "python":
            exec(compile(code, page.name, "exec"), {})
        elif language == "toml":
            Path("block.toml").write_text(code, encoding="utf-8")
            assert read_config("block.toml").problem().num_qubits > 0
        for line in re.findall(r"^grover (.*)", code, re.M):
            words = [gq.jobs()[0].id if w == "ID" else w for w in shlex.split(line, comments=True)]
            assert main(words) == 0, capsys.readouterr().err


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_the_reference_is_current():
    assert make_reference.PAGE.read_text(encoding="utf-8") == make_reference.page(), (
        "Run make stub."
    )
