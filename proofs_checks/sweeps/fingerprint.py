"""A fingerprint is a short hash of a swept game. Stored files hold it, so it must never change."""

from __future__ import annotations

import hashlib
import json
from typing import Any

from blotto.core.errors import InputError
from blotto.core.model import A, B
from blotto.core.rationals import is_plain_number, to_text
from blotto.games.description import plain_table
from blotto.games.game import Game
from proofs_checks.sweeps.grid import Vary


def fingerprint_of(game: Game, vary: Vary) -> str:
    """Hash what decides a sweep's rows: the game, without its name and the varied values."""
    data = _contents(game) | {"name": None, "format": None}
    data.pop("rounded", None)
    given = game.built.description.get("parameters", {})
    data["parameters"] = {
        name: value
        if isinstance(value, str) and not is_plain_number(value)
        else to_text(game.parameters[name])
        for name, value in given.items()
        if name not in vary
    }
    text = json.dumps(data, sort_keys=True, default=lambda x: None if callable(x) else str(x))
    return "g" + hashlib.sha256(text.encode()).hexdigest()[:12]


def _contents(game: Game) -> dict[str, Any]:
    """Describe the game by its keys, with the payoff matrices for a Python function in it."""
    try:
        return game.to_dict()
    except InputError:
        from reference.normal_form import normal_form, payoff_table

        form = normal_form(game)
        payoffs = [plain_table(payoff_table(form, player)) for player in (A, B)]
        return {**game.built.description, "payoffs": payoffs}
