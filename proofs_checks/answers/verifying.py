"""Judge any answer, also one that needs a solver: marginals, one strategy, or a value alone."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

from blotto.answers.answer import Answer, Marginals
from blotto.answers.conventions import require_convention
from blotto.answers.judging import judge
from blotto.answers.marginal_forms import require_decisive, without_unspent
from blotto.answers.noise import forgives_printing
from blotto.answers.probabilities import FLOAT_NOISE, allowed_noise, last_digit
from blotto.answers.reading import to_answer
from blotto.answers.verdict import Verdict
from blotto.core.model import PLAYERS
from blotto.core.rationals import Number
from blotto.core.strategy import Strategy
from blotto.core.tolerance import SOLVE_TOLERANCE, VERIFY_TOLERANCE, Tolerance
from blotto.equivalence.zero_sum import require_zero_sum
from blotto.games.game import Game, require_game
from blotto.monitor import Monitor, OutOfTime
from blotto.results.solution import Solution
from blotto.results.stops import Uncertified
from fast.solving import solve_within


def verify_answer(
    game: Game,
    answer: object,
    *,
    tolerance: Number = VERIFY_TOLERANCE,
    absolute_tolerance: Number = 0,
    value_as: str = "sum",
    time_limit: float | None = None,
) -> Verdict:
    """Check another solver's answer, allowing for the noise and the rounding in its numbers.

    Parameters
    ----------
    game : Game
        The game that the answer is for.
    answer : object
        A mapping with the keys of an answer file, a `Solution`, a pair of strategies of which
        either may be None, or a number, which is the claimed value.
    tolerance : number
        The gap that passes, as a share of the game's scale.
    absolute_tolerance : number
        A gap that passes whatever the scale is, in the game's payoffs.
    value_as : {"sum", "mean", "wins", "share"}
        The convention in which the answer states its value.
    time_limit : float, optional
        The most seconds for solving the game, or for finding a mixture with given marginals.

    Returns
    -------
    Verdict
        It is true if the answer has no fault, and lists the faults otherwise.

    Raises
    ------
    InputError
        If the answer cannot be read, or does not determine the payoffs.
    Uncertified
        If the answer could be neither passed nor failed, as when the time limit is reached.

    Examples
    --------
    >>> import blotto
    >>> game = blotto.Game(3, blotto.Player(6, spend_all=True), blotto.Player(5, spend_all=True))
    >>> verify_answer(game, 0.444444).passed
    True
    >>> verify_answer(game, ({(6, 0, 0): 1.0}, None)).passed
    False
    """
    accuracy, monitor = Tolerance.of(tolerance, absolute_tolerance), Monitor(time_limit)
    stated = read_answer(require_game(game), answer)
    if not isinstance(answer, Solution):
        stated = replace(stated, value_as=require_convention(value_as))
    return check_answer(game, stated, accuracy, monitor)


def read_answer(game: Game, given: object) -> Answer:
    """Read an answer, and raise `InputError` if it is in a form that cannot be judged."""
    answer = to_answer(given)
    if not answer.faults:
        require_decisive(game.model, answer)
        players = answer.strategies.keys() | answer.marginals.keys()
        if len(players) < 2:
            reason = "value, and one strategy cannot be judged without the other"
            require_zero_sum(game, reason if players else "value")
    return answer


def check_answer(game: Game, answer: Answer, tolerance: Tolerance, monitor: Monitor) -> Verdict:
    """Find a mixture for marginals, and an equilibrium strategy for missing play. Then judge."""
    if answer.faults:
        return judge(game, answer, tolerance)
    model, strategies, notes = game.model, dict(answer.strategies), list(answer.notes)
    noise = FLOAT_NOISE * forgives_printing(answer, tolerance)
    for player in answer.flows:
        strategies[player] = without_unspent(model, player, strategies[player], noise)
    for player, printed in answer.printed_marginals.items():
        from fast.decompose.marginals import realise  # FLINT is slow to import

        marginals = answer.marginals[player]
        if marginals != printed:  # noise on steep costs would hide which totals are cheapest
            marginals = [_without_noise(row, noise) for row in marginals]
        try:
            found = realise(model, player, marginals, monitor, _radii(printed, tolerance))
        except OutOfTime:
            raise Uncertified("the marginals were not decided within the time limit") from None
        if not isinstance(found, Strategy):
            witness = found.to_dict()
            return Verdict((str(found),), tuple(notes), witness=witness, rounded=game.rounded)
        strategies[player] = found
        notes.append(f"a mixture of {len(found)} allocations has {PLAYERS[player]}'s marginals")
    answer = replace(answer, strategies=strategies, notes=notes)
    if len(strategies) == 2:
        return judge(game, answer, tolerance)
    own_gap = min(
        tolerance.allowed_gap(model) / 1000, Tolerance.of(SOLVE_TOLERANCE).allowed_gap(model)
    )
    known = solve_within(game, "auto", own_gap, monitor)
    verdict = judge(game, answer, tolerance, known)
    checked = verdict.certificate
    if checked is not None and 0 < (checked.sure_gap or 0) - checked.allowed_gap <= known.gap:
        # The stand-in's own gap would decide, so an exact one takes its place.
        return judge(game, answer, tolerance, solve_within(game, "auto", Fraction(0), monitor))
    return verdict


def _without_noise(row: list[Fraction], noise: Fraction) -> list[Fraction]:
    """Set the chances up to `noise` to 0, and rescale the others to sum to 1."""
    total = sum(chance for chance in row if chance > noise)
    return [chance / total if chance > noise else Fraction(0) for chance in row]


def _radii(printed: Marginals, tolerance: Tolerance) -> Marginals:
    """Say how far each chance may lie from marginals that some mixture has.

    That is its share of a row's noise, or half its last decimal if the tolerance is as loose.
    """
    rounding = min(tolerance.relative, last_digit(chance for row in printed for chance in row) / 2)
    radii = []
    for row in printed:
        cells = sum(chance > 0 for chance in row)
        radii.append([max(rounding, allowed_noise(cells) / cells) * (chance > 0) for chance in row])
    return radii
