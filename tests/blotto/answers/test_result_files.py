"""Files read back: those of format 1, as released, and corrupted ones."""

import contextlib
import json
from fractions import Fraction as F

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import blotto
import fast
import proofs_checks
from blotto import InputError
from blotto.files.writing import replacing
from tests.support import EXAMPLES, ROOT, alike

RELEASED = ROOT / "tests" / "formats" / "1"
pytestmark = pytest.mark.filterwarnings("ignore::blotto.InputWarning")


def changed(data, path, value):
    if not path:
        return value
    copy = data.copy()
    copy[path[0]] = changed(data[path[0]], path[1:], value) if path[1:] else value
    return copy


def released(name):
    return json.loads((RELEASED / name).read_text())


def test_files_of_format_1_open_whole():
    for name, load in (
        ("solution", blotto.load_solution),
        ("rounded", blotto.load_solution),
        ("bounds", blotto.load_bounds),
    ):
        assert load(RELEASED / f"{name}.json").to_dict() == released(f"{name}.json")
    assert blotto.load(RELEASED / "game.toml").to_dict(tabulated=True) == released("tabulated.json")
    first, second, failed = proofs_checks.read_sweep(RELEASED / "sweep.csv")
    assert (first.figures["resources_a_max"], second.point) == (F(11, 2), {"k": F(9, 4)})
    assert "divides by zero" in failed.error


def test_a_sweep_of_format_1_resumes(write):
    path = write("sweep.csv", (RELEASED / "sweep.csv").read_bytes())
    done = proofs_checks.sweep(
        blotto.load(RELEASED / "bounds.json"), {"k": "2,9/4,0,3"}, path, jobs=1
    )
    assert (done.points, done.resumed, done.failed) == (4, 3, 1)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_files_from_windows_load(write, encoding):
    game = alike([{"name": "Genève"}, {}], 3, 2, obtainment_cost="x² × 0.1")
    text = json.dumps(fast.solve(game).to_dict(), indent=1, ensure_ascii=False).replace(
        "\n", "\r\n"
    )
    assert (
        blotto.load_solution(write("s.json", text.encode(encoding))).game.battlefields[0]
        == "Genève"
    )
    text = (
        (EXAMPLES / "classic.toml").read_text().replace("Classic", "Clássic").replace("\n", "\r\n")
    )
    assert blotto.load(write("g.toml", text.encode(encoding))).name == "Clássic Blotto"


def test_text_copied_from_a_page(write):
    text = (EXAMPLES / "classic.toml").read_text()
    assert blotto.load(write("g.toml", text.replace(" = ", "\xa0= "))).budgets == (6, 5)
    with pytest.raises(InputError, match="straight quotes"):
        blotto.load(write("g.toml", text.replace('"', "“")))


def test_fractions_of_thousands_of_digits_survive(tmp_path):
    fields = [{"weight": f"1 + {k}^-1500"} for k in (3, 7, 11)]
    solution = fast.solve(alike(fields, 3, 2, obtainment_cost="x/3"), exact=True)
    solution.save(tmp_path / "s.json")
    assert solution.value.lower.denominator > 10**4300
    assert blotto.load_solution(tmp_path / "s.json").value == solution.value


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        (("A", "resources", "max"), "6", "stated as 6; its witness has 11/2"),
        (("B", "payoff", "min"), "-3", "B's min payoff is stated as -3"),
        (("limits", "A", "resources", "min"), "4", "not the stated one"),
        (
            ("proofs", "A", "resources", "max", "witness"),
            [[[2, 2, 2], "1"]],
            "no equilibrium strategy",
        ),
        (("proofs", "A", "resources", "max", "witness"), [[[3, 2, 2], "1"]], "over the budget"),
        (("proofs", "B", "cost", "max", "dual"), [[[0, 0, 0], "1"]], "not the stated one"),
        (("proofs", "B", "cost", "max", "multiplier"), "-1", "not positive"),
        (("proofs", "A"), {}, "is missing"),
        (("equilibrium", "B"), [[[0, 0, 0], "1"]], "deviating"),
        (("value",), {"lower": "1", "upper": "1"}, "stated value"),
        (("game", "parameters", "k"), "9/4", "."),
        (("format",), 4, "upgrade"),
    ],
)
def test_a_corrupted_bounds_file_is_rejected(write, path, value, message):
    with pytest.raises(InputError, match=message):
        blotto.load_bounds(
            write("b.json", json.dumps(changed(released("bounds.json"), path, value)))
        )


@pytest.mark.parametrize("key", ["limits", "exact"])
def test_a_missing_key_is_named_even_if_every_range_is_false(write, key):
    data = released("bounds.json")
    for player in "AB":
        data[player] = {quantity: {"min": "77", "max": "77"} for quantity in data[player]}
    del data[key]
    with pytest.raises(InputError, match=f"{key}.* is missing"):
        blotto.load_bounds(write("b.json", json.dumps(data)))


def test_a_narrower_range_cannot_pass_as_exact(write):
    data = released("bounds.json")
    data["proofs"]["A"]["resources"]["max"]["witness"] = data["proofs"]["A"]["resources"]["min"][
        "witness"
    ]
    data["A"]["resources"]["max"] = "3"
    with pytest.raises(InputError, match="not proved from both sides"):
        blotto.load_bounds(write("b.json", json.dumps(data)))


def test_a_solution_file_reads_no_other_file(write):
    write("fields.csv", "weight\n1\n")
    path = write(
        "s.json",
        json.dumps(changed(released("solution.json"), ("game", "battlefields"), "fields.csv")),
    )
    for load in (blotto.load_solution, blotto.load):
        with pytest.raises(InputError, match="only a game file may name"):
            load(path)


def test_a_failed_write_leaves_the_old_file(write, tmp_path):
    path = write("kept.json", "old")
    with pytest.raises(KeyboardInterrupt), replacing(path) as scratch:
        scratch.write_text("new")
        raise KeyboardInterrupt
    assert [p.read_text() for p in tmp_path.iterdir()] == ["old"]


_scalars = st.none() | st.booleans() | st.integers(-2, 6) | st.floats() | st.text(max_size=4)
_odd = st.sampled_from(["x", "y", "1/0", "9^9^9", "a.csv", 10**400, "1e999999999", "\ud800"])
_keys = st.sampled_from(["lower", "upper", "strategy", "marginals", "budget", "count", "A", ""])
_json = st.recursive(
    _scalars | _odd,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(_keys, inner, max_size=2),
    max_leaves=5,
)


def _assert_result_or_input_error(load, path):
    with contextlib.suppress(InputError):
        assert load(path) is not None


@given(st.data())
@pytest.mark.parametrize(
    ("name", "load"),
    [
        ("solution.json", blotto.load_solution),
        ("bounds.json", blotto.load_bounds),
        ("tabulated.json", blotto.load),
    ],
)
def test_fuzzed_keys(tmp_path_factory, name, load, data):
    file = tmp_path_factory.mktemp("fuzz") / name
    for _ in range(5):
        path, part = [], released(name)
        while isinstance(part, dict | list) and part and (not path or data.draw(st.integers(0, 4))):
            path.append(
                data.draw(
                    st.sampled_from(list(part) if isinstance(part, dict) else range(len(part)))
                )
            )
            part = part[path[-1]]
        file.write_text(json.dumps(changed(released(name), path, data.draw(_json))))
        _assert_result_or_input_error(load, file)


@given(st.data())
@pytest.mark.parametrize(
    "name", ["campaign.toml", "districts.csv", "observed.csv", "book.xlsx", "sweep.csv"]
)
def test_fuzzed_bytes(tmp_path_factory, name, data):
    folder, game = tmp_path_factory.mktemp("fuzz"), blotto.load(EXAMPLES / "market-entry.toml")
    for file in (
        *(EXAMPLES / x for x in ("campaign.toml", "districts.csv", "observed.csv")),
        RELEASED / "sweep.csv",
    ):
        (folder / file.name).write_bytes(file.read_bytes())
    book = openpyxl.Workbook()
    book.active.append([1, 2, 3])
    book.save(folder / "book.xlsx")
    content = (folder / name).read_bytes()
    pieces = st.binary(max_size=4) | st.sampled_from([x.encode() for x in '",;\t\n\r[]=%.-e²'])
    for _ in range(4):
        at = data.draw(st.integers(0, 1000)) * len(content) // 1000
        content = content[:at] + data.draw(pieces) + content[at + data.draw(st.integers(0, 30)) :]
        (folder / name).write_bytes(content)
        if name == "sweep.csv":
            _assert_result_or_input_error(
                lambda path: list(proofs_checks.read_sweep(path)), folder / name
            )
        elif name in ("observed.csv", "book.xlsx"):
            _assert_result_or_input_error(
                lambda path: blotto.load_allocations(path, game, player="B"), folder / name
            )
        else:
            _assert_result_or_input_error(blotto.load, folder / "campaign.toml")
