import datetime
import re
from fractions import Fraction as F

import openpyxl
import pytest

import blotto
from blotto import InputError, InputWarning
from blotto.files.spreadsheets import battlefields
from blotto.files.spreadsheets.writing import csv_line

GAME = """battlefields = "{}"
valuation = "sign(a + head_start - b)"
A.budget = 3
B.budget = 2
"""
CLEAN = "name,weight,cap_a,head_start\nZürich,1.5,2,1\nBern,1200,,-1\n"
pytestmark = pytest.mark.filterwarnings("ignore::blotto.InputWarning")


@pytest.fixture
def fields(write):
    def fields(content, name="table.csv"):
        if content is not None:
            write(name, content)
        return blotto.load(write("game.toml", GAME.format(name))).to_dict(tabulated=True)[
            "battlefields"
        ]

    return fields


def test_columns_are_keys_or_parameters(fields):
    first, second = fields(CLEAN)
    assert (first["name"], first["weight"], first["cap_a"], second["cap_a"]) == (
        "Zürich",
        1.5,
        2,
        3,
    )
    assert (first["valuation"][0], second["valuation"][1]) == ([1, 0, -1], [0, -1, -1])


@pytest.mark.parametrize(
    "content",
    [
        *(
            CLEAN.encode(name)
            for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")
        ),
        *(CLEAN.replace("\n", ending) for ending in ("\r\n", "\r", "\n\n,,,\n")),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , "),
        CLEAN.replace(",", ";").replace("1.5", "1,5").replace("1200", "1.200"),
        CLEAN.replace("1.5", '"1,5"').replace("-1", "−1"),
        CLEAN.replace("1.5", "150%").replace("1200", "1 200"),
        CLEAN.replace("1200", '"1,200"'),
        CLEAN.replace("name,weight,cap_a,head_start", " Name,WEIGHT ,Cap A,Head Start"),
        f"```csv\n{CLEAN}```\n",
        CLEAN.replace("Bern", "Bern\0"),
        "sep=;\n" + CLEAN.replace(",", ";"),
        "Districts, by weight\n\n" + CLEAN,
        'name,note,weight,cap_a,head_start\nZürich,"a; b,\n""c""",1.5,2,1\nBern,,1200,,-1\n',
    ],
)
def test_a_table_as_people_save_it_reads_as_the_clean_one(fields, content):
    assert fields(content) == fields(CLEAN)


def test_a_workbook_reads_as_the_clean_table(fields, tmp_path):
    def saved(weight):
        book = openpyxl.Workbook()
        for row in (
            ["Districts"],
            [],
            ["Name", "Weight", "cap_a", "head_start"],
            ["Zürich", weight, 2, 1],
            ["Bern", 1200, None, -1],
        ):
            book.active.append(row)
        book.save(tmp_path / "book.xlsx")
        return fields(None, "book.xlsx")

    assert saved(1.4999999999999998) == fields(CLEAN)
    for weight, message in ((datetime.date(2026, 1, 2), "is a date"), ("=3/2", "no value")):
        with pytest.raises(InputError, match=f"line 4.*{message}"):
            saved(weight)


def test_guesses_and_unused_columns_are_reported(fields, write):
    with pytest.warns(InputWarning, match="'wieght' is unused; did you mean 'weight'"):
        fields("name,wieght,head_start\nA,2,0\n")
    with pytest.warns(InputWarning, match="line 3 has no weight, which counts as 1"):
        assert fields("name,weight,head_start\nA,2,0\nB,,0\n")[1]["weight"] == 1
    with pytest.warns(InputWarning, match="line 3 has no numbers"):
        blotto.load(
            write(
                "g.toml",
                GAME.format(write("t.csv", "name,weight\nA,2\nend\n").name).replace(
                    "head_start", "1"
                ),
            )
        )
    with pytest.warns(InputWarning, match="broken bytes"):
        assert (
            fields("name,head_start\nZürich Genève Bâle,0\n".encode() + b"\xe9,0\n")[0]["name"]
            == "Zürich Genève Bâle"
        )
    with pytest.warns(InputWarning, match="cp1251"):
        assert (
            fields("name,head_start\nНижний Новгород,0\nМосковская область,1\n".encode("cp1251"))[
                0
            ]["name"]
            == "Нижний Новгород"
        )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('weight,head_start\n"1,200",0\n', "line 2: weight: '1,200' could be 1.200 or 1200"),
        ("weight;head_start\n1.200;0\n", "could be"),
        ("weight,head_start\n1,5,0\n", "line 2: has 3 cells for 2 columns"),
        ("weight,head_start\n01/02/2026,0\n", "is a date"),
        ("weight,head_start\n1,(1)\n", "accountant"),
        ("weight,head_start\n1,0\n2,\n", "line 3: valuation"),
        ("weight,Weight\n1,2\n", "stands twice"),
        ("A,1\nB,2\n", "has no header"),
        ('name,weight\n"A,1\nB,2\n', "line 2"),
        (CLEAN + "Total,1201.5,,0\n", "line 4: 'Total' looks like"),
        (CLEAN + "Source: the census\n", "line 4"),
        (CLEAN + "\nChur,1,-2,0\n", "table.csv: line 5: cap_a: -2 is negative"),
        (b"\xd0\xcf\x11\xe0", "save it as .xlsx"),
        ("", "is empty"),
    ],
)
def test_an_ambiguous_or_faulty_table_names_the_cause(fields, content, message):
    with pytest.raises(InputError, match=re.escape(message)):
        fields(content)


PLAYED = blotto.Game([{"name": "North"}, {"name": "South"}], 3, 3)


@pytest.mark.parametrize(
    "content",
    [
        "North,South\n3,0\n1,1\n1,1\n1,1\n",
        "3,0\n1,1\n1,1\n1,1\n",
        "Round one\n\n south ;NORTH;count\n0;3;1\n1;1;3\n",
        "North;South;Probability\n3;0;0,25\n1,0;1;75%\n",
        ",Castle 2,Castle 1,age,p\n0,0,3,40,1/4\n1,1,1,31,3/4\n",
        'id,left,right,count,why\n1,3,0,2,"two\nlines"\n2,1,1,6,7\n3,0,0,0,none\n',
        "player,North,South,probability\nA,0,0,1\nB,3,0,0.25\nb,1,1,0.75\n",
    ],
)
def test_tables_of_allocations(write, content):
    found = blotto.load_allocations(write("play.csv", content), PLAYED, player="B")
    assert dict(found.strategy) == {(3, 0): F(1, 4), (1, 1): F(3, 4)}


def test_illegal_rows_are_named_by_the_line_on_which_they_start(write):
    path = write("play.csv", 'North,South,why\n1,1,"two\nlines"\n3,1,\n\nx,1,\n0.5,1,\n0,2,\n')
    with pytest.raises(InputError, match=r"3 of 5 rows.*line 4.*over the budget.*line 6.*line 7"):
        blotto.load_allocations(path, PLAYED, player="B")
    found = blotto.load_allocations(path, PLAYED, player="B", skip_invalid=True)
    assert (found.rows, found.skipped) == (2, (4, 6, 7))


@pytest.mark.parametrize("content", ["North,Sud\n1,1\n", "u,v,w\n1,1,1\n", "1,1,1\n", "North\n1\n"])
def test_columns_that_do_not_match_the_battlefields_are_refused(write, content):
    with pytest.raises(InputError, match=r"column|no row"):
        blotto.load_allocations(write("play.csv", content), PLAYED, player="B")


def test_written_text_never_starts_a_formula():
    cells = ["=1+1", "+a", "-a", "@a", " =a", "x;=a", "-3/2", -3, "a-b"]
    assert csv_line(cells) == "'=1+1,'+a,'-a,'@a,' =a,x;'=a,-3/2,-3,a-b\n"


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp1253", ["Αθήνα", "Πάτρα", "Βόλος"]),
        ("cp1251", ["Пермь", "Томск", "Уфа"]),
        ("cp932", ["ポート", "東京", "弓削"]),  # the second byte of ポ and of 弓 is that of |
        ("cp950", ["台北", "會館", "四湖"]),
    ],
)
@pytest.mark.parametrize("delimiter", "|,;\t")
def test_a_code_page_never_moves_a_cell(fields, page, names, delimiter):
    rows = [["name", "weight", "head_start"], *zip(names, "523", "000", strict=True)]
    content = "\r\n".join(map(delimiter.join, rows)).encode(page)
    assert [field["weight"] for field in fields(content)] == [5, 2, 3]


def test_a_code_page_that_no_row_decides_is_refused(fields):
    with pytest.raises(InputError, match="where its cells end; save it as UTF-8"):
        fields("name|weight|head_start|cap_a\nΑθήνα|5|0\nΒόλος|3|0|1\n".encode("cp1253"))


def test_a_semicolon_in_every_line_of_a_comma_file_is_text(fields, write):
    noted = "".join(f"{line},a; b\n" for line in CLEAN.splitlines())
    assert fields(noted) == fields(CLEAN)
    found = blotto.load_allocations(write("play.csv", "3,0,a;b\n3,0,c;d\n"), PLAYED, player="B")
    assert dict(found.strategy) == {(3, 0): 1}


def test_a_column_gain_a_is_a_parameter_if_a_formula_names_it(write, monkeypatch):
    monkeypatch.setitem(battlefields._KEYS, "gaina", "gain_a")
    path = write("table.csv", "weight,gain_a\n1,2\n")
    as_parameter = {2: {"weight": "1", "parameters": {"gain_a": "2"}}}
    assert battlefields.read_battlefields(path, ["gain_a * a"]) == as_parameter
    assert battlefields.read_battlefields(path, ["a"]) == {2: {"weight": "1", "gain_a": "2"}}
