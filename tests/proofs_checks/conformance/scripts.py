"""Tiny commands for games of one plain battlefield, whose value is the sign of a − b."""

import sys
import textwrap

from blotto import Game
from proofs_checks import Scope

ONE_FIELD = Scope(max_battlefields=1, costs=False, caps=False, identical=True, sign_only=True)
GAMES = {f"{a} v {b}": Game(1, a, b) for a, b in [(1, 0), (0, 1), (3, 2), (1, 2), (2, 2), (4, 1)]}

_SOLVER = """
import json, os, sys, time
for number, line in enumerate(sys.stdin, 1):
    game = json.loads(line)
    a, b = game["A"]["budget"], game["B"]["budget"]
    answer = {{"value": (a > b) - (a < b)}}
{before}
    print(json.dumps(answer), flush={flush})
{after}
"""


def python(code):
    return [sys.executable, "-S", "-E", "-c", code]


def solver(before="", after="", flush=True):
    """Right, but for the code that it runs before and after it prints each answer."""
    before, after = (textwrap.indent(code, "    ") for code in (before, after))
    return python(_SOLVER.format(before=before, after=after, flush=flush))
