from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from blotto import Game, InputError
from blotto.core.classes import count_classes, list_classes
from blotto.core.model import identical_places
from proofs_checks.strategies import games
from tests.support import alike, every_allocation


def assert_as_brute_force(game, player, groups):
    falling = [
        x
        for x in every_allocation(game, player)
        if all(x[i] >= x[j] for group in groups for i, j in pairwise(group))
    ]
    assert sorted(map(tuple, list_classes(game.model, player, groups).tolist())) == falling
    assert count_classes(game.model, player, groups) == len(falling)


@given(games(max_battlefields=5, costs=False, sign_only=True), st.data())
def test_each_class_is_listed_once_and_counted(game, data):
    n = len(game.battlefields)
    grouped = data.draw(st.sets(st.integers(0, n - 1)).map(lambda left: set(range(n)) - left))
    groups = identical_places(game.model, sorted(grouped))
    groups = data.draw(st.permutations(groups + [(i,) for i in range(n) if i not in grouped]))
    for player in (0, 1):
        assert_as_brute_force(game, player, groups)


@pytest.mark.parametrize("spend_all", [False, True])
@pytest.mark.parametrize("budget", [0, 1, 4, 7, 12])
def test_interleaved_groups_with_different_caps(budget, spend_all):
    fields = [{"cap_a": cap, "cap_b": 5 - cap} for cap in (2, 3, 2, 3, 2)]
    game = alike(fields, budget, budget, spend_all=spend_all)
    for player in (0, 1):
        assert_as_brute_force(game, player, [(0, 2, 4), (1, 3)])
        assert_as_brute_force(game, player, [(3,), (0, 4), (1,), (2,)])


def test_large_counts_need_no_list():
    model = alike(5, 100, 100, spend_all=True).model
    assert count_classes(model, 0, [range(5)]) == 46_262
    assert count_classes(model, 0, [[i] for i in range(5)]) == 4_598_126


def test_amounts_past_a_byte_are_listed():
    assert_as_brute_force(alike(2, 300, 1, spend_all=True), 0, [(0, 1)])


def test_too_many_battlefields_are_refused():
    assert count_classes(Game(200, 1, 1).model, 0, [range(200)]) == 2
    with pytest.raises(InputError, match=r"^battlefields of .*: 201 is past the limit of 200; use"):
        count_classes(Game(201, 1, 1).model, 0, [range(201)])
