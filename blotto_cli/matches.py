"""A reply's matches against a table of allocations are counted here as won, tied or lost.

A match goes to whoever gains more before costs. A score that both players share decides by its
sign, but only if it has both signs. Under a score such as `total > 0`, a 0 may be a tie or a loss,
so the weighted battlefields decide, and the matches are also counted by their score.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from blotto.answers.answer import Rows
from blotto.core.errors import InputError
from blotto.core.model import A, Allocation, B, Model
from blotto.core.rationals import to_text
from blotto.games.matrices import outcomes, winnings

_WORDS = {1: "won", 0: "tied", -1: "lost"}


def count_matches(model: Model, player: int, own: Allocation, rows: Rows) -> dict[str, Any]:
    """Count the matches of `own` against the rows, each of which comes with its count.

    The result is ready for JSON. It has `won`, `tied` and `lost`. Where the battlefields decide in
    place of the score, `scores` maps each of A's scores to its matches.
    """
    others, counts = zip(*rows, strict=True)
    scores = {}
    if model.score and not model.loss and not _has_both_signs(model):
        sides = np.array([own]), np.array(others)
        values = winnings(model, A, *(sides if player == A else sides[::-1])).fractions().flat
        scores = {"scores": {to_text(x): count for x, count in _tally(values, counts).items()}}
        model = replace(model, score=None)
    by_outcome = _tally(outcomes(model, player, own, others).tolist(), counts)
    return {word: by_outcome.get(sign, 0) for sign, word in _WORDS.items()} | scores


def _has_both_signs(model: Model) -> bool:
    """Tell whether the score changes its sign when one player and then the other takes all."""
    with suppress(InputError):  # the score may be undefined there, since no budget may allow it
        (first,) = outcomes(model, A, tuple(model.caps(A)), [tuple(model.minimums(B))])
        (second,) = outcomes(model, A, tuple(model.minimums(A)), [tuple(model.caps(B))])
        return bool(first * second < 0)
    return False


def _tally(results: Iterable[Any], counts: tuple[Fraction, ...]) -> dict[Any, int | str]:
    """Sum the counts for each result, the highest first. A sum that is not whole is spelled p/q."""
    sums: dict[Any, Fraction] = defaultdict(Fraction)
    for result, count in zip(results, counts, strict=True):
        sums[result] += count
    return {
        result: int(total) if total.denominator == 1 else to_text(total)
        for result, total in sorted(sums.items(), reverse=True)
    }
