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
NAMED = blotto.Game([{"name": name} for name in ("North", "South", "East")], 10, 10)
OVERLAPPING = blotto.Game([{"name": name} for name in ("North", "North East", "East")], 10, 10)
DISTRICTS = blotto.Game([{"name": f"District {k} (urban)"} for k in (3, 2, 1)], 10, 10)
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
        '[{"Allocation": [5, 3, 2], "Count": 3}, {"allocation": [0, 5, 5], "count": 1}]',
        '{"5-3-2": 3.0, "0-5-5": "1"}',
        "{(5, 3, 2): 3, (0, 5, 5): 1}",
        "Counter({(5, 3, 2): 3, (0, 5, 5): 1})",
        "Team,Date,Castles,count\nRed,2020-01-05,5-3-2,3\nBlue,2020-01-06,0-5-5,1",
        "5-3-2\n5-3-2\n0-5-5\n5-3-2",
        "A,9-0-0,1\nB,5-3-2,0.75\nB,0-5-5,0.25",
        "entry,f1,f2,f3,count\n2020-01-05,5,3,2,3\n2020-01-06,0,5,5,1",
        "allocation,count\n5-3-2,3\n0-5-5,1\n999-0-0,0",
        '{"5-3-2": 2, "0-5-5": 1, "5-3-2": 1}',
        '{"Red": [5, 3, 2], "Blue": [0, 5, 5], "Green": [5, 3, 2], "Pink": [5, 3, 2]}',
        "allocation,count,probability\n5-3-2,12,0.75\n0-5-5,4,0.25",
        "strategy,f1,f2,f3,count\nrun 1 seed 2,5,3,2,3\nrun 2 seed 2,0,5,5,1",
        "at,f1,f2,f3,count\n10:11:12,5,3,2,3\n9:05:00,0,5,5,1",
        "strategy,f1,f2,f3,count\nI bet on 1 and 2 and left 3 alone,5,3,2,3\nnone,0,5,5,1",
        "team,f1,f2,f3,count\nAverage,5,3,2,3\nBold,0,5,5,1",
    ],
)
def test_other_forms_of_the_same_entries(read, text):
    assert read(text) == MIX


@pytest.mark.parametrize(
    ("text", "game", "allocation", "message"),
    [
        ("Team,Strategy\nRed,10-10-80", THREE, (10, 10, 80), "'10-10-80' could be a date"),
        ('Team,Strategy\nRed,"5,3"', TWO, (5, 3), "'5,3' could be a decimal number"),
        ("b3,b1,b2\n2,5,3", NAMED, (5, 3, 2), "so they go by the numbers in the titles"),
        ("Plan,North,South,East\n7/3/0,1,0,1", NAMED, (1, 0, 1), "if the lists under 'Plan' are"),
        (
            '[{"plan": "7/3/0", "won": {"North": 1, "South": 0, "East": 1}}]',
            NAMED,
            (1, 0, 1),
            "if the lists under 'plan' are",
        ),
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
        ('// round 1\n[{"allocation": [5, 3, 2]}]', THREE, "line 1: is not valid JSON"),
        ('{"5-3-2": 0.5, "0-5-5": 0.25}', THREE, "sum to"),
        ('Troops,Round 1,Round 2,Round 3\n"[5,3,2]",1,0,1', THREE, "column 1 holds whole"),
        ("Troops,W,D,L\n5-3-1-1,1,2,3", THREE, "column 1 holds whole"),
        ("Strategy,W,D,L\n50:30:20,1,2,3", THREE, "'50:30:20' under 'Strategy' cannot be read"),
        ("Strategy,W,D,L\n5-3,1,2,3", THREE, "'5-3' under 'Strategy'"),
        ("Strategy,North,South,East\nN=5 S=3 E=2,1,0,1", NAMED, "under 'Strategy'"),
        ('[{"w": 1, "d": 2, "l": 3, "allocation": {"N": 5, "S": 3, "E": 2}}]', NAMED, "under"),
        ("Team,Strategy (East/South/North)\nRed,7/3/0", NAMED, "another order than the game"),
        ('East/South/North\n"[7,3,0]"', NAMED, "another order than the game"),
        ("East,South,North\n7-3-0", NAMED, "another order than the game"),
        ("East troops,South troops,North troops\n7,3,0", NAMED, "another order than the game"),
        ("Plan (East; North East; North)\n7/3/0", OVERLAPPING, "another order than the game"),
        ("D3,D2,D1\n7,3,0", DISTRICTS, "place in the game or the one in its name"),
        ("r1_d3,r1_d2,r1_d1\n7,3,0", DISTRICTS, "place in the game or the one in its name"),
        ("Record,Troops\n1-2-3,5-3-1-1", THREE, "one of two allocations"),
        ("Team,Record,Troops\nRed,1-2-3,5 3 2", THREE, "one of two allocations"),
        ('[{"t": [5, 3, 2], "won": {"North": 1, "South": 0, "East": 1}}]', NAMED, "one of two"),
        ('{"North": [5, 0, 4], "South": [3, 5, 4], "East": [2, 5, 2]}', NAMED, "not teams"),
        ('{"A": [5, 3, 2], "B": [0, 5, 5]}', THREE, "one of two allocations"),
        ('[{"allocation": [5, 3, 2], "allocation": [0, 5, 5]}]', THREE, "stands twice"),
        ("5-3-2,12\n0-5-5,7", THREE, "may be counts or labels"),
        ("allocation,count,p\n5-3-2,12,0.2\n0-5-5,4,0.8", THREE, "of (5, 3, 2) disagree"),
        ("allocation,count,p\n5-3-2,12,1\n0-5-5,4,0", THREE, "disagree"),
        ("Team,f1,f2,f3\nRed,6,2,2\nAverage,6,2,2\nMedian,6,2,2", THREE, "line 3: is named like"),
    ],
)
def test_what_could_be_misread_is_refused(read, text, game, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(text, game)


@pytest.mark.parametrize("key", ["allocation", "troops"])
@pytest.mark.parametrize("results", [{"record": "1-2-3"}, {"round": 1, "rank": 2, "seed": 3}])
def test_an_object_keyed_by_battlefields_is_the_allocation(read, key, results):
    record = {**results, key: {"East": 2, "North": 5, "South": 3}}
    assert read(json.dumps([record]), NAMED) == {(5, 3, 2): 1}


def test_a_title_may_name_the_battlefields_in_their_order(read):
    assert read("Team,Strategy (North/South/East)\nRed,7/3/0", NAMED) == {(7, 3, 0): 1}
    assert read("Plan (North; North East; East)\n7/3/0", OVERLAPPING) == {(7, 3, 0): 1}


@pytest.mark.parametrize("title", ["Round 1 Castle {}", "p1_field{}", "Castle {} (2024)"])
def test_titles_go_by_the_one_number_in_which_they_differ(read, title):
    assert read(",".join(map(title.format, (3, 1, 2))) + "\n20,50,30") == {(50, 30, 20): 1}


def test_numbered_keys_and_columns(read):
    castles = {"Castle 2": 30, "Castle 1": 50, "Castle 3": 20}
    assert read(json.dumps([{"record": "1-2-3", "allocation": castles}])) == {(50, 30, 20): 1}
    assert read("Record,Castle 2,Castle 1,Castle 3\n1-2-3,30,50,20") == {(50, 30, 20): 1}


def test_a_workbook_that_made_dates_of_the_entries_is_refused(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Team", "Strategy"], ["Red", datetime.date(2026, 5, 3)]):
        book.active.append(row)
    book.save(tmp_path / "b.xlsx")
    with pytest.raises(InputError, match="line 2: '2026-05-03' is a date"):
        blotto.load_allocations(tmp_path / "b.xlsx", TWO, player="B")
