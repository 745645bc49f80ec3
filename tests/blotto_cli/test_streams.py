import json
import os
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import click
import pytest

import blotto
import fast
from blotto_cli.main import main
from tests.support import EXAMPLES, ROOT

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the devices are Linux's")

CLASSIC = EXAMPLES / "classic.toml"
BUDGETS = {"A": {"budget": 1}, "B": {"budget": 0}}


@pytest.fixture
def run(tmp_path, monkeypatch):
    """The command's exit code, with stdout going to an open file."""
    monkeypatch.chdir(tmp_path)
    fast.solve(blotto.Game([{"name": "Αθήνα"}, {"name": "Zürich"}], 2, 0)).save("s.json")

    def run(stdout, *arguments):
        monkeypatch.setattr(sys, "stdout", stdout)
        with stdout, pytest.raises(SystemExit) as ended:
            main(list(map(str, arguments)))
        monkeypatch.setattr(sys, "stdout", sys.__stdout__)
        return ended.value.code

    return run


def closed_pipe():
    reading, writing = os.pipe()
    os.close(reading)
    return os.fdopen(writing, "w")


@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        (["--help"], 0),
        (["solve", CLASSIC], 0),
        (["audit", CLASSIC], 0),
        (["verify", "s.json", "--json"], 0),
        (["sample", "s.json", "-n", 5000, "--csv"], 0),
        (["verify", "--game", CLASSIC, "--value", 1], 1),
    ],
)
def test_a_closed_pipe_leaves_the_exit_code_as_it_would_be(run, capsys, arguments, code):
    assert run(closed_pipe(), *arguments) == code
    assert not capsys.readouterr().err


def test_nor_does_the_end_of_the_process_fail_on_closed_pipes():
    command = [sys.executable, "-m", "blotto_cli", "solve", CLASSIC, "-o", "/dev/fd/1"]
    with closed_pipe() as pipe:
        assert subprocess.run(command, stdout=pipe, stderr=pipe, cwd=ROOT).returncode == 0


def test_a_result_that_cannot_be_written_is_an_error(run, capsys):
    assert run(Path("/dev/full").open("w"), "sample", "s.json") == 2  # noqa: SIM115
    assert "stdout cannot be written (No space" in capsys.readouterr().err


def test_csv_is_utf_8_whatever_the_encoding_of_stdout(run):
    assert run(Path("d.csv").open("w", encoding="ascii"), "sample", "s.json", "--csv") == 0  # noqa: SIM115
    assert Path("d.csv").read_bytes().startswith("Αθήνα,Zürich\n".encode())


def test_output_to_stdout_is_added_to_a_log(write):
    log = write("log", "kept\n")
    command = [sys.executable, "-m", "blotto_cli", "solve", CLASSIC, "-o", "/dev/fd/1"]
    with log.open("ab") as file:
        subprocess.run(command, stdout=file, cwd=ROOT, check=True)
    text = log.read_text()
    assert text.startswith("kept\n") and '"lower": "4/9"' in text and "Value for A" in text


@pytest.mark.parametrize(("name", "expected"), [("conform", "*.toml"), ("solve", "g.toml")])
def test_on_windows_a_solvers_command_is_not_expanded(write, monkeypatch, name, expected):
    seen = []
    command = click.Command(
        name, params=[click.Argument(["word"])], callback=lambda word: seen.append(word)
    )
    monkeypatch.chdir(write("g.toml", "").parent)
    monkeypatch.setattr(main, "get_command", lambda *_: command)
    monkeypatch.setattr(click.core, "os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    monkeypatch.setattr(sys, "argv", ["blotto", name, "--", "*.toml"])
    main(standalone_mode=False)
    assert seen == [expected]


@pytest.mark.parametrize("page", ["cp1252", "cp850"])
def test_a_legacy_code_page_gets_no_question_marks(run, write, page):
    game = write("g.json", json.dumps({"name": "Ж", "battlefields": [{"weight": "1/3"}]} | BUDGETS))
    assert run(Path("out").open("w", encoding=page), "solve", game) == 0  # noqa: SIM115
    printed = Path("out").read_text(page)
    assert "1/3 ~ 0.333333" in printed and "\\u0416" in printed and "?" not in printed
