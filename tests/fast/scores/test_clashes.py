from fractions import Fraction as F

import pytest

from blotto import Game
from blotto.core.classes import list_classes
from blotto.core.model import identical_places
from blotto.core.shuffling import orbit
from fast.scores import clashes

GAMES = {
    "identical": lambda: Game(4, 7, 6, score="sign(total)"),
    "two groups, with caps and minimums": lambda: Game.from_dict(
        {
            "battlefields": [{"weight": 2, "cap_a": 3}, {"min_b": 1}] * 2,
            "A": {"budget": 5},
            "B": {"budget": 6, "spend_all": True},
            "score": "wins^2 - losses",
        }
    ),
    "ties go to A": lambda: Game(3, 6, 7, valuation="2 * (a >= b) - 1", score="total^3 / 7"),
    "a score of many denominators": lambda: Game(3, 5, 5, score="wins / (1e30 + losses)"),
    "the margin counts": lambda: Game(3, 5, 4, valuation="a - b^2", score="sign(total)"),
    "the amounts count": lambda: Game(3, 4, 3, score="sign(total) * max(a)"),
}


def wrong_scores(game):
    """Count the pairs of classes whose score is not the mean over all the opponent's orders."""
    model, wrong = game.model, 0
    groups = tuple(identical_places(model))
    rows = [list_classes(model, player, groups) for player in (0, 1)]
    for player in (0, 1):
        source = clashes.Clashes(model, player, groups, rows[player])
        for opposing in rows[1 - player]:
            orders = orbit(tuple(opposing.tolist()), groups)
            pair = (orders, rows[player]) if player else (rows[player], orders)
            cells, denominator = model.score.table(*pair)
            totals = -cells.sum(axis=0) if player else cells.sum(axis=1)
            found = source.against(opposing, lambda: None)
            for total, recalled in zip(totals.tolist(), found.sums.tolist(), strict=True):
                wrong += F(total, denominator * len(orders)) != F(recalled, found.denominator)
    return wrong


@pytest.mark.parametrize("most_matches", [0, 2**20])
@pytest.mark.parametrize("name", GAMES)
def test_remembered_scores_are_those_of_the_matches(monkeypatch, name, most_matches):
    monkeypatch.setattr(clashes, "_MOST_MATCHES", most_matches)
    assert wrong_scores(GAMES[name]()) == 0


def test_they_would_not_be_where_the_margin_counts(monkeypatch):
    monkeypatch.setattr(clashes, "_tells_only_who_places_more", lambda _: True)
    assert wrong_scores(GAMES["the margin counts"]()) > 0


def test_every_class_is_played_only_once_for_each_way_to_tie(monkeypatch):
    played, calls = clashes.Clashes._played, []
    monkeypatch.setattr(clashes.Clashes, "_played", lambda *x: calls.append(x) or played(*x))
    wrong_scores(Game(3, 9, 9, score="sign(total)"))
    assert len(calls) == 2 * 4
