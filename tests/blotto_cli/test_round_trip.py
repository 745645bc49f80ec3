"""Whatever the product writes, it reads back, for any name."""

import json
import warnings
from fractions import Fraction as F
from pathlib import Path

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import blotto
import fast
from proofs_checks import read_sweep, sweep
from tests.support import EXAMPLES

PIECES = [
    *"ab,;|\t\n\r\"' =+-@#[](){}12.\0\x1a\x1b\xa0\u200b\ufeff\u2028é東",
    *("player", "probability", "count", "strategy", "Battlefield 1", "sep=;", "```", "1 2 3"),
]
NAMES = st.lists(st.sampled_from(PIECES), max_size=4).map("".join) | st.text(max_size=5)


@given(st.lists(NAMES, min_size=1, max_size=3), NAMES)
@example(["a\u200bb", "ab", "\x1b[31mred"], "")
@example(["(1)"], "")
@example(["1 2 3 go", "a;=b"], "")
def test_every_writer_reads_back(cli, names, title):
    fields = [{"name": name, "weight": weight} for weight, name in enumerate(names, 1)]
    game = blotto.Game(fields, "k", 2, name=title, parameters={"k": 3})
    solution = fast.solve(game, exact=True)
    with warnings.catch_warnings(action="error", category=blotto.InputWarning):
        for path in ("g.toml", "g.json"):
            for tabulated in (True, False):
                blotto.save(game, path, tabulated=tabulated)
                again = blotto.load(path)
                assert (again.name, again.battlefields) == (game.name, game.battlefields)
        solution.save("s.json")
        assert blotto.load_solution("s.json").game.battlefields == game.battlefields

        Path("both.csv").write_bytes(cli("solve", "g.toml", "--strategies").stdout_bytes)
        verified = cli("verify", "both.csv", "--game", "g.toml")
        assert "PASSED" in verified.stdout and not verified.stderr

        drawing = ["sample", "s.json", "--player", "B", "-n", 4, "--seed", 0]
        draws = blotto.Strategy((x, F(1, 4)) for x in solution.b.sample(4, seed=0))
        Path("draws.txt").write_bytes(cli(*drawing, "-o", "draws.csv", "--json").stdout_bytes)
        Path("printed.txt").write_bytes(cli(*drawing).stdout_bytes)
        for path in ("draws.csv", "draws.txt", "printed.txt"):
            assert blotto.load_allocations(path, game, player="B").strategy == draws


@given(NAMES, st.sampled_from(["k", "é", "_", "rounded", "covers", "k_float"]))
@pytest.mark.filterwarnings("error::blotto.InputWarning")
def test_bounds_and_sweeps_read_back(tmp_path, name, parameter):
    game = blotto.Game([{"name": name}], 1, parameter, name=name, parameters={parameter: 0})
    fast.bounds(game).save(tmp_path / "b.json")
    assert blotto.load_bounds(tmp_path / "b.json").solution.game.battlefields == game.battlefields
    (tmp_path / "s.csv").unlink(missing_ok=True)
    sweep(game, {parameter: [0]}, tmp_path / "s.csv", jobs=1)
    (row,) = read_sweep(tmp_path / "s.csv")
    assert (row.point, row.figures["value"]) == ({parameter: 0}, 1)


def test_half_a_character_that_cannot_be_written_is_one_message(cli, write):
    game = {"name": "half \ud83d", "battlefields": 2, "A": {"budget": 2}, "B": {"budget": 2}}
    found = cli("audit", write("g.json", json.dumps(game)), "-o", "out.toml", code=2)
    assert "half a character" in found.stderr and not Path("out.toml").exists()


@pytest.mark.parametrize(
    ("ending", "kind"), [("nfg", "a Gambit game"), ("mps", "a linear program")]
)
def test_an_export_that_is_not_read_is_named_as_what_it_is(cli, ending, kind):
    cli("export", EXAMPLES / "linear-costs.toml", "--set", "budget=1", "-o", f"g.{ending}")
    assert f"is {kind}" in cli("solve", f"g.{ending}", code=2).stderr


def test_a_table_is_no_game(cli):
    assert "is a table" in cli("solve", EXAMPLES / "districts.csv", code=2).stderr
