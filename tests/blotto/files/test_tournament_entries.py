"""Allocations in one cell, in JSON records, and as the keys of tallies."""

import datetime
import json
import re
from fractions import Fraction as F

import openpyxl
import pytest

import blotto
from blotto import InputError, InputWarning

pytestmark = pytest.mark.filterwarnings("error::blotto.InputWarning")

THREE, TWO = blotto.Game(3, 100, 100), blotto.Game(2, 10, 10)
MIX = {(5, 3, 2): F(3, 4), (0, 5, 5): F(1, 4)}
RECORDS = [
    {"team": "Red's [1]", "round": 1, "allocation": [5, 3, 2], "count": 3},
    {"count": 1, "allocation": [0, 5, 5], "team": "Blue", "note": None},
]


@pytest.fixture
def read(write):
    def read(text, game=THREE):
        return dict(blotto.load_allocations(write("play.txt", text), game, player="B").strategy)

    return read


@pytest.mark.parametrize(
    "cell",
    [
        *(mark.join(["{}"] * 3) for mark in (",", ", ", "-", " - ", "/", ";", "|", " ", ".")),
        "[{}, {}, {}]",
        "({} {} {})",
    ],
)
def test_an_allocation_in_one_cell(read, cell):
    first, second = (cell.format(*x) for x in MIX)
    for mark in ",;\t":
        rows = [
            ["Results"],
            ["Team", "Round", "Rank", "Strategy", "Count"],
            ["Red", "1", "2", f'"{first}"', "3"],
            ["Blue", "1", "1", f'"{second}"', "1"],
        ]
        assert read("\n".join(map(mark.join, rows))) == MIX
    assert read(json.dumps({first: 3, second: 1})) == MIX
    assert read(json.dumps({first: 0.75, second: 0.25}, indent=2)) == MIX


@pytest.mark.parametrize(
    "text",
    [
        json.dumps(RECORDS),
        json.dumps(RECORDS, indent=2),
        "\n".join(map(json.dumps, RECORDS)),
        json.dumps([{"x1": x, "x2": y, "x3": z, "p": str(p)} for (x, y, z), p in MIX.items()]),
        '{"5-3-2": 3.0, "0-5-5": "1"}',
        "{(5, 3, 2): 3, (0, 5, 5): 1}",
        "Counter({(5, 3, 2): 3, (0, 5, 5): 1})",
        "Team,Date,Castles,count\nRed,2020-01-05,5-3-2,3\nBlue,2020-01-06,0-5-5,1",
        "5-3-2\n5-3-2\n0-5-5\n5-3-2",
        "A,9-0-0,1\nB,5-3-2,0.75\nB,0-5-5,0.25",
        "entry,f1,f2,f3,count\n2020-01-05,5,3,2,3\n2020-01-06,0,5,5,1",
        "allocation,count\n5-3-2,3\n0-5-5,1\n999-0-0,0",
    ],
)
def test_other_forms_of_the_same_entries(read, text):
    assert read(text) == MIX


@pytest.mark.parametrize(
    ("text", "game", "allocation", "message"),
    [
        ("Team,Strategy\nRed,10-10-80", THREE, (10, 10, 80), "'10-10-80' could be a date"),
        ('Team,Strategy\nRed,"5,3"', TWO, (5, 3), "'5,3' could be a decimal number"),
        ("allocation,votes\n5-3-2,7", THREE, (5, 3, 2), "'votes' is unused"),
    ],
)
def test_a_doubt_is_said(read, text, game, allocation, message):
    with pytest.warns(InputWarning, match=message):
        assert read(text, game) == {allocation: 1}


@pytest.mark.parametrize(
    ("text", "game", "message"),
    [
        ("Team,Pick\nRed,10-10-80", THREE, "line 2: '10-10-80' could be a date; head"),
        ("Team,Pick\nRed,5.3", TWO, "line 2: '5.3' could be a decimal number; head"),
        ("Team,Strategy\nRed,05/03/2002\nBlue,0-5-5", THREE, "line 2: '05/03/2002' is a date"),
        ("Team,Pick\nRed,none\nBlue,0-5-5", THREE, "line 2: has 1 amounts"),
        ('Team,Strategy\nRed,"5.5,3"\nBlue,0-5-5', THREE, "line 2: has 2 amounts"),
        ("Own,Other\n5-3-2,0-5-5", THREE, "one of two allocations"),
        ("Strategy,Allocation\n5-3-2,0-5-5", THREE, "two columns of allocations"),
        ("Won,Tied,Lost,Castles\n3,0,1,5-3-2", THREE, "column 4 holds whole allocations"),
        ('[{"allocation": [5, 3, 2]}, {"team": "Blue"}]', THREE, "entry 2: has 0 amounts"),
        ('{"5-3-2": 3, "0-5-5": -1}', THREE, "entry 2: has a negative count"),
        ('{"5-3-2": 3,\n"0-5-5": 1,\n}', THREE, "is not valid JSON"),
        ('{"5-3-2": 0.5, "0-5-5": 0.25}', THREE, "sum to"),
    ],
)
def test_what_could_be_misread_is_refused(read, text, game, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(text, game)


def test_a_workbook_that_made_dates_of_the_entries_is_refused(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Team", "Strategy"], ["Red", datetime.date(2026, 5, 3)]):
        book.active.append(row)
    book.save(tmp_path / "b.xlsx")
    with pytest.raises(InputError, match="line 2: '2026-05-03' is a date"):
        blotto.load_allocations(tmp_path / "b.xlsx", TWO, player="B")
