from collections import Counter
from fractions import Fraction as F
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

import blotto
import fast
from proofs_checks import corrected_range, unequal_ranges
from proofs_checks.paper import unequal_sample
from proofs_checks.paper.games import linear_game


def true_ranges(n, budget_a, budget_b, k):
    found = fast.bounds(linear_game(n, budget_a, budget_b, k), exact=True)
    return tuple((side.resources.min, side.resources.max) for side in (found.a, found.b))


@given(st.booleans(), st.integers(1, 10**6))
def test_the_formula_gives_the_exact_ranges(proved, seed):
    point = next(unequal_sample.sample(proved, seed, most_battlefields=5, most_budget=14))
    n, strong, weak = (int(point[name]) for name in ("n", "budget", "budget_b"))
    true = true_ranges(n, strong, weak, point["k"])
    assert unequal_ranges(n, strong, weak, 1 / point["k"]) == (*true, proved)
    assert unequal_ranges(n, weak, strong, 1 / point["k"]) == (*reversed(true), proved)


@pytest.mark.parametrize(
    ("game", "proved"),
    [
        ((3, 5, 0, "1"), True),
        ((3, 9, 6, "2"), True),  # level, with the weaker player half a resource short
        ((3, 6, 4, "2"), False),  # and with the stronger one
        ((4, 11, 9, "7/2"), True),  # staircase, A ≤ nj
        ((4, 11, 8, "4"), False),  # A ≢ n (mod 2)
        ((3, 13, 8, "9/2"), True),  # at a step
        ((3, 13, 10, "7"), True),  # A ≡ n (mod 2)
        ((3, 11, 8, "6"), False),  # A ≡ −1 (mod 2n)
        ((4, 29, 17, "10"), False),  # an odd B
        ((1, 7, 4, "7/2"), True),  # outbidding
        ((3, 16, 4, "13/2"), True),
        ((3, 18, 5, "23/4"), False),
    ],
)
def test_each_region_says_whether_it_is_proved(game, proved):
    *sizes, k = game
    assert unequal_ranges(*sizes, 1 / F(k)) == (*true_ranges(*sizes, F(k)), proved)


@pytest.mark.parametrize(
    ("game", "strong", "weak"),
    [
        ((3, 12, 4, "27/4"), "106/9", "35/9"),  # between the staircase and outbidding
        ((3, 13, 12, "17/4"), "393/34", "203/17"),  # the weaker player is hampered
        ((3, 12, 10, "17/4"), "23/2", "10"),  # the stronger one is
        ((3, 13, 11, "11/2"), "142/11", "11"),
    ],
)
def test_no_formula_is_given_where_the_resources_follow_none(game, strong, weak):
    *sizes, k = game
    assert true_ranges(*sizes, F(k)) == ((F(strong),) * 2, (F(weak),) * 2)
    assert unequal_ranges(*sizes, 1 / F(k)) is None


def test_equal_budgets_give_the_theorem():
    for n, budget, quarters in product((1, 2, 3), range(8), range(1, 20)):
        ends = corrected_range(n, budget, F(4, quarters))
        assert unequal_ranges(n, budget, budget, F(4, quarters)) == (ends, ends, True)


def test_a_wrong_formula_is_reported(monkeypatch):
    def wrong(*arguments):
        ranges = unequal_ranges(*arguments)
        return ranges and ranges._replace(b=(ranges.b[0], ranges.b[1] + 1))

    assert [found.status for found in unequal_sample.findings(1, jobs=1)] == ["checked"] * 2
    monkeypatch.setattr(unequal_sample, "unequal_ranges", wrong)
    assert [found.status for found in unequal_sample.findings(1, jobs=1)] == ["broken", "refuted"]


def test_a_bad_budget_is_named():
    with pytest.raises(blotto.InputError, match=r"^budget_b: "):
        unequal_ranges(3, 5, -1, 1)


def occurrences(rows):
    weights = Counter()
    for row, weight in rows:
        for number in row:
            weights[number] += weight
    return weights


def test_the_triples_in_the_manuals_lemma_hold_each_number_equally_often():
    sizes = [(q, d) for q in range(4, 31) for d in range(2, q // 2 + 1)]
    for q, d in sizes:
        s = q + d
        rows = [((q - x, d - x - odd, 2 * x + odd), d - 1) for x in range(d) for odd in (0, 1)]
        rows += [((q, x, d - x), 1) for x in range(1, d)]
        rows += [((x, y, s - x - y), 1) for x in range(1, d) for y in range(d, q - d + 1)]
        before = occurrences(rows)
        rows += [((z, s - z, 0), F(s - before[z], 2)) for z in range(d, q + 1)]
        assert all(sum(row) == s and weight > 0 for row, weight in rows)
        weights = occurrences(rows)
        del weights[0]
        assert weights == dict.fromkeys(range(1, q + 1), s)
