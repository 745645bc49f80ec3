import re
import zipfile
from fractions import Fraction as F

import openpyxl
import pytest

import blotto
import fast
from blotto import InputError, InputWarning

pytestmark = pytest.mark.filterwarnings("error::blotto.InputWarning")

HEADER = ["name", "weight", "cap_a", "cap_b"]
PLAYED = blotto.Game([{"name": "North"}, {"name": "South"}], 3, 3)
NOT_DUE = (' fullCalcOnLoad="1"', "")  # as a spreadsheet saves it; openpyxl's is always due
FORMULA = '=IF(B2="","",1)'


def result(value):
    return "<v ?/>|<v></v>", f"<v>{value}</v>"


@pytest.fixture
def book(tmp_path):
    """Save rows, and then edit the XML to what another program would have written."""

    def book(rows, merged=(), edits=()):
        workbook, path = openpyxl.Workbook(), tmp_path / "book.xlsx"
        for row in rows:
            workbook.active.append(row)
        for block in merged:
            workbook.active.merge_cells(block)
        workbook.save(path)
        with zipfile.ZipFile(path) as archive:
            parts = {name: archive.read(name).decode() for name in archive.namelist()}
        with zipfile.ZipFile(path, "w") as archive:
            for name, text in parts.items():
                for old, new in edits:
                    text = re.sub(old, new, text)
                archive.writestr(name, text)
        return path

    return book


@pytest.fixture
def fields(book, write):
    def fields(*arguments, **options):
        book(*arguments, **options)
        game = write("g.toml", 'battlefields = "book.xlsx"\nA.budget = 6\nB.budget = 5\n')
        return [
            [field[key] for key in HEADER]
            for field in blotto.load(game).to_dict(tabulated=True)["battlefields"]
        ]

    return fields


@pytest.mark.parametrize("edits", [[], [NOT_DUE], [result(0)]], ids=["due", "not due", "zero"])
@pytest.mark.parametrize("cell", ["A2", "B2", "C2", "C1"])
def test_a_formula_that_was_never_calculated_is_refused_by_its_cell(fields, edits, cell):
    rows = [list(HEADER), ["N", 3, 1, 1]]
    rows[int(cell[1]) - 1]["ABC".index(cell[0])] = FORMULA
    with pytest.raises(InputError, match=f"cell {cell} is a formula with no value"):
        fields(rows, edits=edits)


def test_a_calculated_formula_is_its_result(fields):
    rows = [HEADER, ["N", 3, FORMULA]]
    assert fields(rows, edits=[NOT_DUE, result(1)]) == [["N", 3, 1, 5]]
    empty_text = ('<c r="C2"[^>]*>', '<c r="C2" t="str">')
    assert fields(rows, edits=[NOT_DUE, empty_text]) == [["N", 3, 6, 5]]


def test_a_doubtful_result_is_read_with_a_warning(fields):
    rows = [HEADER, ["N", 3, FORMULA]]
    with pytest.warns(InputWarning, match="cell C2, may be out of date"):
        assert fields(rows, edits=[result(2)]) == [["N", 3, 2, 5]]
    with pytest.warns(InputWarning, match="cell C2, are all 0"):
        assert fields(rows, edits=[NOT_DUE, result(0)]) == [["N", 3, 0, 5]]


def test_an_unused_formula_needs_no_value(fields):
    with pytest.warns(InputWarning, match="'check' is unused"):
        found = fields([["=TODAY()"], [*HEADER, "check"], ["N", 3, 1, 2, "=B3*2"]])
    assert found == [["N", 3, 1, 2]]


def test_an_array_formula_leaves_all_its_cells_without_a_value(fields):
    array = ("<f>", '<f t="array" ref="A2:B2">')
    with pytest.raises(InputError, match="cell A2 is a formula"):
        fields([["note", "weight"], ["=X1:Y1", 0]], edits=[array, result(0)])


@pytest.mark.parametrize("header", [[], [["North", "South"]]])
def test_a_first_allocation_of_formulas_is_neither_a_title_nor_skipped(book, header):
    path = book([*header, ["=1+1", "=1"], [1, 1]])
    with pytest.raises(InputError, match=f"cell A{len(header) + 1} is a formula"):
        blotto.load_allocations(path, PLAYED, player="B", skip_invalid=True)


@pytest.mark.parametrize(
    ("rows", "merged", "caps"),
    [
        ([HEADER, ["N", 3, 1], ["S", 2]], ["C2:C3"], [[1, 5], [1, 5]]),
        ([HEADER, ["N", 3, "1 + 1"], ["S", 2]], ["C2:D3"], [[2, 2], [2, 2]]),
        ([["weight"], HEADER, ["N", 3], ["S", 2]], ["A1:D1"], [[6, 5], [6, 5]]),
        ([HEADER, ["N", 3], [], ["S", 2]], ["A2:A3", "B2:B3"], [[6, 5], [6, 5]]),
        ([HEADER, ["N", 3, 1, 2], ["S", 2]], ["D1:E1", "D2:E2"], [[1, 2], [6, 5]]),
    ],
    ids=["down", "a block", "a title", "a tall row", "a wide column"],
)
def test_a_merged_cell_counts_wherever_it_is_seen(fields, rows, merged, caps):
    assert fields(rows, merged) == [["N", 3, *caps[0]], ["S", 2, *caps[1]]]


def test_a_merged_player_owns_each_row(book):
    rows = [["player", "North", "South"], ["A", 0, 0], ["B", 3, 0], [None, 1, 1]]
    found = blotto.load_allocations(book(rows, ["A3:A4"]), PLAYED, player="B")
    assert dict(found.strategy) == {(3, 0): F(1, 2), (1, 1): F(1, 2)}


def test_a_merge_of_the_whole_sheet_is_past_the_limit(fields):
    with pytest.raises(InputError, match="past the limit"):
        fields([HEADER, ["N", 3]], ["E1:F1"], [("E1:F1", "E1:XFD1048576")])


def test_an_escaped_line_break_is_a_line_break(fields):
    found = fields([HEADER, ["Upper_x000D_\nValley", "3_x000D_"], ["S_x000D_", 2]])
    assert found == [["Upper\nValley", 3, 6, 5], ["S", 2, 6, 5]]


def test_a_stored_number_is_not_read_by_the_locale_of_text_beside_it(fields):
    found = fields([HEADER, ["North", "1,5", 1, 1], ["South", 1.125, 1, 1]])
    assert [weight for _, weight, *_ in found] == [1.5, 1.125]
    with pytest.raises(InputError, match="or 1200"):
        fields([HEADER, ["North", "1,5"], ["South", 1.125], ["East", "1.200"]])


def test_a_fraction_cut_short_makes_the_game_rounded(book, write):
    game = write("g.toml", 'battlefields = "book.xlsx"\nA.budget = 3\nB.budget = 2\n')
    book([["weight_a", "weight_b"], [1, 1 / 3], [2, 2 / 3]])
    assert blotto.load(game).rounded and fast.solve(blotto.load(game)).value is not None
    book([["weight_a", "weight_b"], [1, 0.1 * 3], [2, 0.6]])
    assert not blotto.load(game).rounded


def test_a_strict_workbook_reads_as_the_usual_one(fields):
    usual = r"http://schemas.openxmlformats.org/(spreadsheetml|officeDocument)/2006/"
    strict = (usual, r"http://purl.oclc.org/ooxml/\1/")
    assert fields([HEADER, ["N", 3, 1, 2]], edits=[strict]) == [["N", 3, 1, 2]]


def test_a_workbook_whose_cells_are_hidden_is_not_called_empty(fields):
    with pytest.raises(InputError, match="no visible sheet"):
        fields([HEADER, ["N", 3]], edits=[('state="visible"', 'state="hidden"')])
