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
from blotto_cli.main import COMMANDS, main
from proofs_checks import strategies
from tests.support import EXAMPLES, ROOT

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
BLOCK = re.compile(r"(?P<prose>.*?)^```(?P<language>\S+)\n(?P<text>.*?)^```", re.M | re.S)


def run_session(block):
    """Run each `$ blotto` command, and find the lines shown below it in its output."""
    for step in re.split(r"^\$ ", block.replace(".venv/bin/", ""), flags=re.MULTILINE)[1:]:
        command, *shown = step.splitlines()
        result = CliRunner().invoke(main, shlex.split(command)[1:], catch_exceptions=False)
        fails = bool(re.search("FAILED|not-zero-sum|reference-only", step))
        assert result.exit_code == fails, result.output
        for line in shown:
            assert line == "…" or " ".join(line.split()) in " ".join(result.stdout.split())


def change_a_line(path, diff):
    old, new = (line[1:] for line in diff.splitlines())
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page(page, tmp_path, monkeypatch):
    """Follow the page as a reader does.

    A block after "as `FILE`:" is saved under that name. A diff changes the file that the prose
    before it named last.
    """
    text, names = page.read_text(encoding="utf-8"), {}
    for target in re.findall(r"\]\(([^)#]*)[^)]*\)", text):
        assert (page.parent / target).exists()
    if page.parent.name != "tutorials":  # those are followed in an empty folder
        shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    position = 0
    while found := BLOCK.match(text, position):
        (prose, language, block), position = found.groups(), found.end()
        saved = re.search(r"as `(\w+\.\w+)`:\s*$", prose)
        path = tmp_path / (saved[1] if saved else f"block.{language}")
        path.write_text(block, encoding="utf-8")
        if saved:
            continue
        if language == "console":
            run_session(block)
        elif language == "diff":
            change_a_line(tmp_path / re.findall(r"`(\w+\.\w+)`", prose)[-1], block)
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


def test_the_readme_needs_no_activated_environment():
    text = (ROOT / "README.md").read_text(encoding="utf-8")
    assert set(re.findall(r"(?:^\$| --) (\S+)", text, re.MULTILINE)) == {
        ".venv/bin/blotto",
        ".venv/bin/python",
    }


def test_every_command_is_in_the_manual():
    text = (DOCS / "commands.md").read_text(encoding="utf-8")
    assert [name for name in COMMANDS if f"| `{name}` |" not in text] == []


def test_the_map_lists_the_folders_that_there_are():
    text = (DOCS / "contributing.md").read_text(encoding="utf-8")
    for package in ("fast", "blotto"):
        lines = re.search(rf"^{package}/.*\n((?:  .*\n)+)", text, re.MULTILINE)[1]
        folders = {path.parent.name for path in (ROOT / package).glob("*/__init__.py")}
        assert set(re.findall(r"^  (\w+)/", lines, re.MULTILINE)) == folders
    for name, path in re.findall(r"(?:`(\w+)` in )?`([a-z_/]+\.(?:py|toml))`", text):
        assert name in (ROOT / path).read_text(encoding="utf-8")


def test_the_example_of_the_model_page():
    game = blotto.Game(
        1, blotto.Player(1, obtainment_cost="x / 2"), blotto.Player(1, obtainment_cost="x")
    )
    text = (DOCS / "model.md").read_text(encoding="utf-8").replace("−", "-")
    for a in (0, 1):
        cells = ["{}, {}".format(*game.payoffs((a,), (b,))) for b in (0, 1)]
        assert f"| A places {a} | {cells[0]} | {cells[1]} |" in text
    ranges = fast.bounds(game, exact=True)
    assert f"equilibrium: here {ranges.value.lower}." in " ".join(text.split())
    assert f"from {ranges.a.payoff.min} to {ranges.a.payoff.max}" in " ".join(text.split())


def test_every_public_name_reaches_the_api_reference():
    """Sphinx leaves out a name that has no docstring."""
    text = (DOCS / "api.md").read_text(encoding="utf-8")
    for package in (blotto, fast, reference, proofs_checks, strategies):
        assert f"automodule:: {package.__name__}\n" in text
        assert [name for name in package.__all__ if not getattr(package, name).__doc__] == []


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.toml")), ids=lambda path: path.name)
def test_an_example_game_is_solved(path):
    assert fast.solve(blotto.load(path)).certificate.equilibrium


def test_the_example_in_python(capsys):
    runpy.run_path(str(EXAMPLES / "cost-models" / "largest_assignment.py"))
    assert capsys.readouterr().out.startswith("reference-only")
