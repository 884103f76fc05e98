"""Programs and files from any release keep working.

Each ``promises/surface*.txt`` lists what one release made public. To record additions, run
``python -m tests.test_promises NAME.txt``. The other files there were stored by a release.
"""

import importlib
import inspect
import json
import shutil
import sys
from pathlib import Path
from typing import get_args

import pytest
import typer
from pydantic import BaseModel

import grover_qiskit as gq
from grover_qiskit.cli import app, main
from grover_qiskit.experiments.config import Config

PROMISES = Path(__file__).parent / "promises"
SURFACES = sorted(PROMISES.glob("surface*.txt"))
JSON_COMMANDS = {
    "inspect": "inspect --marked 101 --backend fake_lima",
    "submit": "submit --marked 101",
    "jobs": "jobs",
    "transpile": f"transpile {PROMISES / 'oracle.qasm'} --backend fake_lima",
    "report": f"report {PROMISES / 'count.json'}",
}


def keywords(name, function):
    yield name
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for position, each in enumerate(parameters):
        if each.kind == each.POSITIONAL_OR_KEYWORD:
            yield f"{name}({position}: {each.name})"
        elif each.kind == each.KEYWORD_ONLY:
            yield f"{name}({each.name})"


def keys(name, annotation):
    if inspect.isclass(annotation) and issubclass(annotation, BaseModel):
        for key, field in annotation.model_fields.items():
            yield f"{name}.{key}"
            yield from keys(f"{name}.{key}", field.annotation)
    for inner in get_args(annotation):
        yield from keys(name, inner) if getattr(inner, "__name__", "") not in gq.__all__ else ()


def surface():
    for name in gq.__all__:
        member = getattr(gq, name)
        yield name
        if inspect.isfunction(member):
            yield from keywords(name, member)
            continue
        yield from keys(name, member)
        ours = [base for base in member.__mro__ if base.__module__.startswith("grover_qiskit")]
        for base in ours:
            yield from (
                f"{name}.{key}" for key in inspect.get_annotations(base) if key[0].islower()
            )
            for key, value in vars(base).items():
                if key == "__init__" and inspect.isfunction(value):
                    yield from keywords(name, value)
                elif key[0].islower() and not key.startswith("model_"):
                    found = getattr(member, key, None)
                    is_method = inspect.isroutine(found) and not hasattr(found, "attrname")
                    yield from keywords(f"{name}.{key}", found) if is_method else [f"{name}.{key}"]
    for name in ("error_budget", "forecast_from", "shots_to_detect"):
        module = importlib.import_module("grover_qiskit.analysis.forecast")
        yield from keywords(f"analysis.forecast.{name}", getattr(module, name))
    yield from keys("toml", Config)
    for name, command in typer.main.get_command(app).commands.items():
        flags = [flag for each in command.params for flag in (*each.opts, *each.secondary_opts)]
        yield from (f"grover {name} {flag}" for flag in flags if flag.startswith("-"))


def promised_in(paths):
    return {line for path in paths for line in path.read_text(encoding="utf-8").splitlines()}


def test_nothing_public_has_disappeared():
    promised = promised_in(SURFACES)
    assert sorted(promised - set(surface())) == []
    assert sorted(set(surface()) - promised) == [], "Record the additions: see above."


def test_commands_keep_the_json_keys_that_no_record_has(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    promised = json.loads((PROMISES / "command_keys.json").read_text(encoding="utf-8"))
    for name, line in JSON_COMMANDS.items():
        assert main([*line.split(), "--json"]) == 0
        assert set(promised[name]) <= set(json.loads(capsys.readouterr().out))


def assert_contains(new, old):
    if isinstance(old, dict):
        for key in old.keys() - {"format"}:
            assert_contains(new[key], old[key])
    elif isinstance(old, list):
        for pair in zip(new, old, strict=True):
            assert_contains(*pair)
    else:
        assert new == old


@pytest.mark.parametrize("name", ["result", "search", "count", "minimum", "sweep/sweep"])
def test_saved_results_open_whole(name):
    path = PROMISES / f"{name}.json"
    assert_contains(gq.load(path).to_dict(), json.loads(path.read_text(encoding="utf-8")))


def test_stored_jobs_of_every_kind_open_offline(grover_home):
    shutil.copytree(PROMISES / "jobs", grover_home / "jobs")
    results = [gq.fetch(job) for job in gq.jobs()]
    kinds = sorted(type(result).__name__ for result in results)
    assert kinds == ["CountResult", *["Result"] * 6, "SearchResult", "Sweep"]
    runs = [result for result in results if isinstance(result, gq.Result)]
    assert {run.problem["kind"] for run in runs} == {
        "marked",
        "cnf",
        "coloring",
        "formula",
        "circuit",
    }
    assert {run.verdict for run in runs} == {"matches_theory"}


def test_a_stored_config_resumes_its_stored_sweep(tmp_path, monkeypatch):
    shutil.copytree(PROMISES, tmp_path / "copy")
    (tmp_path / "copy" / "sweep" / "sweep.json").unlink()
    monkeypatch.setattr("grover_qiskit.experiments.execution.run_point", None)
    assert main(["sweep", str(tmp_path / "copy" / "experiment.toml")]) == 0
    # The fit is redone, and its last digit depends on the processor.
    resumed, stored = (gq.load(folder / "sweep") for folder in (tmp_path / "copy", PROMISES))
    assert resumed.results == stored.results
    assert resumed.curves[0].decay == pytest.approx(stored.curves[0].decay)


if __name__ == "__main__":
    path = PROMISES / sys.argv[1]
    added = set(surface()) - promised_in(set(SURFACES) - {path})
    path.write_text("\n".join(sorted(added)) + "\n", encoding="utf-8")
