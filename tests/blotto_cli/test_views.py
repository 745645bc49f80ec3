"""What `solve` and `bounds` show people: battlefields, names, decimals and figures."""

import json
from fractions import Fraction as F

import pytest
from hypothesis import given
from hypothesis import strategies as st

import blotto
import fast
from blotto import Game, Player, Strategy
from blotto.plots.games import compared_marginals
from blotto.results.by_battlefield import play_by_battlefield
from proofs_checks.strategies import games, mixed_strategies
from tests.support import EXAMPLES

NAMED = Game(
    [{"name": "$x^$", "weight": 2}, {"name": "[red]South"}],
    Player(3, name="Rome", obtainment_cost="x / 3"),
    Player(2, name="Carthage"),
)


@given(st.sampled_from(["identical", "general_sum", "lottery"]), st.data())
def test_each_battlefields_figures_are_means_over_all_matches(kind, data):
    game = data.draw(games(**{kind: True}))
    a, b = (data.draw(mixed_strategies(game, player=player)) for player in "AB")
    for place, play in enumerate(play_by_battlefield(game, a, b)):
        field, means = game.model.fields[place], [0] * 7
        for x, y, chance in ((x[place], y[place], p * q) for x, p in a for y, q in b):
            v = (field.valued_by(0)[x, y] + field.valued_by(1)[x, y]) / 2
            results = (
                ((1 + v) / 2, (1 - v) / 2, 0) if game.model.lottery else (v > 0, v < 0, v == 0)
            )
            figures = x, y, x > 0, y > 0, *results
            means = [mean + chance * figure for mean, figure in zip(means, figures, strict=True)]
        assert [*play.amount, *play.enters, *play.wins, play.tie] == means


def test_tables_have_names_and_a_decimal_beside_each_fraction(cli, tmp_path):
    blotto.save(NAMED, path := tmp_path / "named.toml")
    for command in ("solve", "bounds"):
        printed = cli(command, path, "--exact", "--by-battlefield").stdout
        assert "Value for Rome" in printed and "Carthage" in printed and "[red]South" in printed
        assert all("." in line for line in printed.splitlines() if "/" in line) and "/" in printed
        assert ("belong to one equilibrium" in printed) == (command == "solve")
    entry = json.loads(cli("solve", path, "--by-battlefield", "--json").stdout)["battlefields"][0]
    assert F(entry["A"]["wins"]) + F(entry["B"]["wins"]) + F(entry["tie"]) == 1


@pytest.mark.parametrize("method", ["auto", "reference"])
def test_symmetric_gives_both_players_one_strategy(method, cli, tmp_path):
    blotto.save(Game(3, 4, 4), path := tmp_path / "even.toml")
    found = json.loads(cli("solve", path, "--symmetric", "--method", method, "--json").stdout)
    assert found["A"]["strategy"] == found["B"]["strategy"]
    refused = cli("solve", EXAMPLES / "market-entry.toml", "--symmetric", code=2)
    assert "not symmetric" in refused.stderr


@pytest.mark.parametrize(("ending", "start"), [("pdf", b"%PDF"), ("svg", b"<?xml")])
def test_plots_are_written_as_vectors_whatever_the_names(ending, start, cli, tmp_path):
    blotto.save(NAMED, path := tmp_path / "named.toml")
    for command in ("solve", "bounds"):
        cli(command, path, "--by-battlefield", "--plot", plot := tmp_path / f"{command}.{ending}")
        assert plot.read_bytes().startswith(start)


def test_the_bars_are_the_ranges():
    found = fast.bounds(NAMED, exact=True, by_battlefield=True)
    panels = {axes.get_title(): axes for axes in found.plot().axes}
    amounts = [side.amount for x in found.battlefields for side in (x.a, x.b)]
    drawn = [tuple(line.get_xdata()) for line in panels["expected amount"].lines[1:]]
    assert drawn == [(float(x.min), float(x.max)) for x in amounts]


def test_compared_heat_maps_share_their_scales():
    spread, pure = Strategy({(0, 1): "1/2", (1, 0): "1/2"}), Strategy({(2, 0): 1})
    figure = compared_marginals({"old": (NAMED, spread, spread), "new": (NAMED, pure, spread)})
    images = [axes.images[0] for axes in figure.axes[:4]]
    assert {(x.get_clim(), x.axes.get_xlim()) for x in images} == {((0, 1), (-0.5, 2.5))}


def test_battlefields_that_share_a_name_have_a_row_each():
    game = Game([{"name": "Gate"}, {"name": "Gate", "weight": 2}], 2, 1)
    axes = fast.bounds(game, by_battlefield=True).plot().axes[3]
    assert [text.get_text() for text in axes.get_yticklabels()] == ["Gate", "Gate (2)"]
