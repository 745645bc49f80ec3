"""The examples of the README, the manual and `examples/` run, and print what is shown."""

import json
import os
import re
import runpy
import shlex
import shutil
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

import blotto
import fast
import proofs_checks
import reference
from blotto_cli.main import main
from proofs_checks import strategies
from tests.support import EXAMPLES, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def run_session(block):
    for step in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
        command, *shown = step.splitlines()
        result = CliRunner().invoke(main, shlex.split(command)[1:], catch_exceptions=False)
        assert result.exit_code == bool(re.search("FAILED|not-zero-sum", step)), result.output
        for line in shown:
            assert line == "…" or line in " ".join(result.stdout.split())


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page(page, tmp_path, monkeypatch):
    text, names = page.read_text(encoding="utf-8"), {}
    for target in re.findall(r"\]\(([^)#]*)[^)]*\)", text):
        assert (page.parent / target).exists()
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    for language, block in re.findall(r"^```(\w+)\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
        path = tmp_path / f"block.{language}"
        path.write_text(block, encoding="utf-8")
        if language == "console":
            run_session(block)
        elif language == "python":
            names = runpy.run_path(str(path), names)
            for test in [x for name, x in names.items() if name.startswith("test_")]:
                test()
        elif language == "toml":
            assert fast.solve(blotto.load(path)).certificate.equilibrium
        elif language == "json" and "game" in json.loads(block):
            assert blotto.load_solution(path).exact
        elif language == "json":
            verdict = proofs_checks.verify_answer(
                blotto.load("examples/classic.toml"), json.loads(block)
            )
            assert verdict.players == ("A", "B")


def test_every_public_name_is_in_the_manual():
    text = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    for package in (blotto, fast, reference, proofs_checks, strategies):
        assert [name for name in package.__all__ if f"`{name}`" not in text] == []


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.name)
def test_an_example_game_is_solved(path):
    assert fast.solve(blotto.load(path)).certificate.equilibrium


def test_the_example_in_python(capsys):
    runpy.run_path(str(EXAMPLES / "cost-models" / "largest_assignment.py"))
    assert capsys.readouterr().out.startswith("reference-only")
