"""A matrix game that grows, solved by the simplex method in integers.

With A's payoffs U shifted to be positive, the game is

    maximise Σ w   subject to   U·w ≤ 1,  w ≥ 0,

where w is B's strategy and the duals are A's, each up to scale. A new allocation of B is a column,
after which the primal simplex method goes on; one of A is a row, for the dual method. The tableau
is kept free of fractions (Edmonds, 1967). Bland's rule takes over wherever progress stalls.
"""

from __future__ import annotations

from flint import fmpz, fmpz_mat

from blotto.core.model import A, B
from blotto.monitor import Monitor

Label = tuple[int, int]  # a player, and the number of one of their allocations

_NO_VARIABLE: Label = (-1, 0)  # labels row 0, the objective, and column 0, the right-hand sides


class IntegerTableau:
    """The simplex tableau T of the game, in integers over the common denominator `scale`.

    Row i says that scale·(its basic variable) = T[i, 0] − Σ T[i, j]·(the variable of column j). Row
    0 is the objective. A label of B names a variable w, and a label of A names a row's slack.
    """

    def __init__(self, payoffs: fmpz_mat) -> None:
        """Start at w = 0, where every slack is basic. `payoffs` is U, which must be positive."""
        rows = [[1, *row] for row in payoffs.tolist()]
        self._cells = fmpz_mat([[0] + [-1] * payoffs.ncols(), *rows])
        self._scale = fmpz(1)
        self._rows: list[Label] = [_NO_VARIABLE, *((A, i) for i in range(payoffs.nrows()))]
        self._columns: list[Label] = [_NO_VARIABLE, *((B, j) for j in range(payoffs.ncols()))]

    def _row(self, i: int) -> list[fmpz]:
        """Read row i."""
        return [self._cells[i, j] for j in range(len(self._columns))]

    def _column(self, j: int) -> list[fmpz]:
        """Read column j."""
        return [self._cells[i, j] for i in range(len(self._rows))]

    def support(self, player: int) -> tuple[list[int], list[int]]:
        """List the numbers of the allocations that the player uses, and their weights.

        At the optimum, the weights are in proportion to the probabilities of an equilibrium. B's
        are the values of the basic w, in column 0. A's are the duals of the slacks, in row 0.
        """
        labels, values = (
            (self._columns, self._row(0)) if player == A else (self._rows, self._column(0))
        )
        used = [
            (n, int(v))
            for (owner, n), v in zip(labels, values, strict=True)
            if owner == player and v
        ]
        return [n for n, _ in used], [weight for _, weight in used]

    def add(self, label: Label, payoffs: list[fmpz]) -> None:
        """Add a row for A or a column for B, from its payoffs against the other's allocations.

        `label` names the new allocation, and `payoffs[n]` is its entry of U against the opponent's
        allocation number n. A's new row says that its slack is 1 − Σ payoff·w, with each basic w
        replaced by its own row. B's new column is found in the same way in the transposed tableau,
        with some signs reversed.
        """
        player = label[0]
        cells, sign = (self._cells, 1) if player == A else (self._cells.transpose(), -1)
        # These label the rows and the columns of `cells`, so for B they are swapped too.
        rows, columns = (self._rows, self._columns) if player == A else (self._columns, self._rows)

        def coefficients(labels: list[Label]) -> fmpz_mat:
            """Make a row with the payoff against each opposing allocation, and 0 for own labels."""
            entries = [payoffs[n] if owner == 1 - player else 0 for owner, n in labels]
            return fmpz_mat(1, len(labels), entries)

        direct = coefficients(columns)
        direct[0, 0] = sign  # a row's right-hand side is 1, and a column has −1 in the objective
        substituted = coefficients(rows) * cells * sign
        line = direct * self._scale - substituted
        grown = fmpz_mat([*cells.tolist(), line.entries()])
        self._cells = grown if player == A else grown.transpose()
        rows.append(label)

    def optimise(self, monitor: Monitor) -> None:
        """Pivot to the optimum. The tableau must be primal or dual feasible."""
        stalled = False
        while True:
            monitor.tick()
            values, prices = self._column(0), self._row(0)
            if i := _most_negative(values, self._rows, stalled):
                j = _ratio_test(prices, [-cell for cell in self._row(i)], self._columns)
                stalled = not prices[j]
            elif j := _most_negative(prices, self._columns, stalled):
                i = _ratio_test(values, self._column(j), self._rows)
                stalled = not values[i]
            else:
                return
            self._pivot(i, j)

    def _pivot(self, i: int, j: int) -> None:
        """Exchange the variables of row i and column j.

        With the pivot p = T[i, j], an entry T[r, c] outside that row and column becomes

            (p·T[r, c] − T[r, j]·T[i, c]) / scale,

        and the division is exact. Row i stays, column j changes sign, and their common entry
        becomes the old scale. The new scale is |p|, so all entries are negated if p is negative.
        """
        row, column = self._row(i), self._column(j)
        pivot, scale = row[j], self._scale
        # With these two changes, the same formula gives row i and column j too.
        row[j], column[i] = pivot + scale, pivot - scale
        outer = fmpz_mat(len(column), 1, column) * fmpz_mat(1, len(row), row)
        self._cells = (self._cells * pivot - outer) / (scale if pivot > 0 else -scale)
        self._scale = abs(pivot)
        self._rows[i], self._columns[j] = self._columns[j], self._rows[i]


def _most_negative(line: list[fmpz], labels: list[Label], by_label: bool) -> int:
    """Find the place of the most negative entry after the first, or 0 if none is negative.

    With `by_label`, take the negative entry with the least label instead, which is Bland's rule.
    """
    negative = [k for k in range(1, len(line)) if line[k] < 0]
    return min(negative, key=lambda k: labels[k] if by_label else line[k], default=0)


def _ratio_test(tops: list[fmpz], bottoms: list[fmpz], labels: list[Label]) -> int:
    """Find the place of the least top/bottom whose bottom is positive. Labels break ties."""
    best = 0
    for k in sorted(range(1, len(tops)), key=labels.__getitem__):
        if bottoms[k] > 0 and (not best or tops[k] * bottoms[best] < tops[best] * bottoms[k]):
            best = k
    return best
