import json
import re
from fractions import Fraction as F

import pytest
from hypothesis import given
from hypothesis import strategies as st

import blotto
from blotto import InputError, InputWarning
from blotto.files.spreadsheets.layout import column_titles
from blotto.files.spreadsheets.writing import csv_line

pytestmark = pytest.mark.filterwarnings("error::blotto.InputWarning")

GAME = blotto.Game(3, 4, 4)
MIX = {(2, 1, 1): F(1, 4), (0, 3, 1): F(3, 4)}
DRAWS = [[2, 1, 1], [0, 3, 1], [0, 3, 1], [0, 3, 1]]
LISTED = [{"allocation": x, "probability": str(p)} for x, p in MIX.items()]


@pytest.fixture
def read(write):
    def read(text, game=GAME, **options):
        found = blotto.load_allocations(write("play.txt", text), game, player="B", **options)
        return dict(found.strategy)

    return read


@pytest.mark.parametrize(
    "row", ["[{}, {}, {}]", "({},{},{})", "[{} {} {}]", "{} {} {}", " {}  {} {}"]
)
@pytest.mark.parametrize("gap", [" ", ", ", ": ", "\t", " | "])
def test_a_row_with_or_without_a_probability(read, row, gap):
    assert read("\n".join(row.format(*x) for x in DRAWS)) == MIX
    for spell in (str, float, lambda p: f"{float(p):.0%}", lambda p: f"{float(p):.3e}"):
        assert read("\r\n".join(f"{row.format(*x)}{gap}{spell(p)}" for x, p in MIX.items())) == MIX


@pytest.mark.parametrize(
    "text",
    [
        *(json.dumps(data, indent=indent) for data in (DRAWS, LISTED) for indent in (None, 2)),
        "\n".join(map(json.dumps, LISTED)),
        str(MIX),
        str(list(MIX.items())),
        "[[2 1 1]\n [0 3 1]\n [0 3 1]\n [0 3 1]]",
        "(np.int64(2), np.int64(1), np.int64(1)) -> np.float64(0.25)\narray([0, 3, 1]) -> 0.75",
        "Round 1\n\n[2, 1, 1] with probability 0,25\n[0., 3., 1.] p=0,75",
        "0.25: [2, 1, 1]\n0.75: [0, 3, 1]",
        ',allocation,count\n0,"[2, 1, 1]",1\n1,"[0, 3, 1]",3\n',
        "A [4, 0, 0] 1\nB [2, 1, 1] 1/4\nB [0, 3, 1] 3/4",
        "A 4 0 0 1\nB 2 1 1 1/4\nB 0 3 1 3/4",
        "2,1,1,0.25\n0,3,1,0.75",
        "Battlefield 3  Battlefield 2  Battlefield 1  count\n1 1 2 1\n1 3 0 3",
        'label,f1,f2,f3,count\n"(4, 0, 0)",2,1,1,1\n"(4, 0, 0)",0,3,1,3',
        "player,f1,f2,f3,p\nPlayer A,4,0,0,1\nplayer b,2,1,1,1/4\nB,0,3,1,3/4",
    ],
)
def test_other_ways_to_print_a_strategy(read, text):
    assert read(text) == MIX


def test_brackets_in_a_comment_are_no_allocation(read):
    assert read('2,2,"like (1, 1)"', blotto.Game(2, 4, 4)) == {(2, 2): 1}
    assert read("Results (2024)\nplayer,f1\nB,3", blotto.Game(1, 4, 4)) == {(3,): 1}


def test_one_battlefield_and_one_row(read):
    assert read("(3)\n(1,)\n", blotto.Game(1, 4, 4)) == {(3,): F(1, 2), (1,): F(1, 2)}
    for text in ("[2, 1, 1]", "([2, 1, 1], 1.0)", "2 1 1 1.0", "[[2, 1, 1]]"):
        assert read(text) == {(2, 1, 1): 1}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[2, 1, 1]\n[2, 2]", "line 2: has 2 amounts for 3"),
        ("[4]\n[2, 1, 1]", "line 1: has 1 amounts"),
        ("[\n[NaN, NaN, NaN],\n[2, 1, 1]]", "line 2: column 1: expected a number"),
        ("2,1,1\n[0, 3, 1]", "line 1: needs one allocation in brackets"),
        ("[2, 1, 1] vs [0, 3, 1]", "needs one allocation"),
        ("[[[2, 1, 1]], [[0, 3, 1], [0, 2, 2]]]", "needs one allocation"),
        ("[2, 1, 1] payoff 1", "has 'payoff' beside it"),
        ("[2, 1, 1] 0.5 0.5", "beside it"),
        ("[2, 1, 1] 1\n[0, 3, 1]", "line 2: has no probability"),
        ("[2, 1, 1] 1\n[0, 3, 1] 3", "if they are counts"),
        ("[2, 1, 1] 1\n[0, 3, 1] 1", "sum to"),
        ("1 [2, 1, 1]\n2 [0, 3, 1]", "a count or the row's number"),
        ("[[2, 1, 1],\n[0, 3, 1],\n[0, 3", "never closed"),
        ("Castle 1,Castle 2,Castle 3", "has no row of 3 numbers"),
        ("2 k, 1 k, 1 k", "has no row of 3 numbers"),
        ("2 1 1 0\n0 3 1 1", "4 columns of numbers"),
        ("player,1,2,3\nA,0,2,0\nB,2,0,0\n,2,0,0", "line 4: has no player"),
        ("player,1,2,3\nA,0,2,0\nB,2,0,0\nBB,2,0,0", "line 4: has the player 'BB'"),
        ("A [0, 2, 0]\nB [2, 0, 0]\n[2, 0, 0]", "line 3: has no player"),
    ],
)
def test_what_could_be_misread_is_refused(read, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(text)


def test_brackets_under_a_header_in_another_order_are_refused(read):
    game = blotto.Game([{"name": "North"}, {"name": "South"}], 3, 3)
    assert read("[North, South]\n[2, 1]", game) == {(2, 1): 1}
    with pytest.raises(InputError, match="another order"):
        read("[South, North]\n[2, 1]", game)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("player,1,2,3\n1,2,1,1\n2,2,1,1", "all rows are one player's"),
        ("x,y,1\n2,1,1", r"header \(line 1\)"),
        ("nan,nan,nan\n2,1,1", r"header \(line 1\)"),
        ("4\n2,1,1", "line 1 was passed over"),
    ],
)
def test_what_is_passed_over_is_reported(read, text, message):
    with pytest.warns(InputWarning, match=message):
        assert read(text) == {(2, 1, 1): 1}


def test_a_faulty_printed_row_can_be_skipped(read):
    assert read("[[2, 1, 1], [2, 2], [9, 9, 9]]", skip_invalid=True) == {(2, 1, 1): 1}


_NAMES = ["player", "probability", "p", "count", "New York", "a;b", "a|b", "(1, 2)", "7", "=1", "B"]


@given(st.lists(st.sampled_from(_NAMES), min_size=1, max_size=4), st.booleans())
def test_a_table_with_our_own_titles_reads_back(tmp_path_factory, names, has_roles):
    game = blotto.Game([{"name": name} for name in names], 9, 9)
    allocation, titles = tuple(range(len(names))), column_titles(game)
    rows = [titles, allocation]
    if has_roles:
        rows = [["player", *titles, "probability"], ["B", *allocation, 1]]
    path = tmp_path_factory.mktemp("own") / "table.csv"
    path.write_text("".join(map(csv_line, rows)), encoding="utf-8")
    assert dict(blotto.load_allocations(path, game, player="B").strategy) == {allocation: 1}
