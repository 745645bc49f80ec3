import re
import resource
import shutil
import subprocess
from fractions import Fraction

import highspy
import pytest

import fast
import reference
from blotto import Game, InputError
from tests.support import EXPECTED, case


@pytest.mark.parametrize("minimise", [False, True])
@pytest.mark.parametrize("name", EXPECTED)
def test_highs_reads_the_file_and_finds_the_value(tmp_path, name, minimise):
    path, value = tmp_path / "game.mps", float(Fraction(EXPECTED[name]["value"]))
    fast.save_mps(case(name), path, minimise=minimise)
    assert ("OBJSENSE" in path.read_text()) != minimise
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(-value if minimise else value, abs=1e-7)
    columns = dict(zip(highs.getLp().col_names_, highs.getSolution().col_value, strict=True))
    assert columns["value"] == pytest.approx(value, abs=1e-7)
    assert sum(p for column, p in columns.items() if column.startswith("P_1_")) == pytest.approx(1)


@pytest.mark.parametrize(
    ("command", "optimum"),
    [
        ("glpsol game.mps -o found.txt", r"OPTIMAL\nObjective: +Obj = (\S+)"),
        ("cbc game.mps solve solution found.txt", r"Optimal - objective value (\S+)"),
    ],
    ids=["glpsol", "cbc"],
)
def test_other_solvers_take_the_minimising_file_as_it_is(tmp_path, command, optimum):
    if not shutil.which(command.split()[0]):
        pytest.skip("the solver is not installed")
    for name, expected in EXPECTED.items():
        fast.save_mps(case(name), tmp_path / "game.mps", minimise=True)
        subprocess.run(command.split(), cwd=tmp_path, capture_output=True, check=True)
        found = float(re.search(optimum, (tmp_path / "found.txt").read_text())[1])
        assert -found == pytest.approx(float(Fraction(expected["value"])), abs=1e-7)


def test_a_full_disk_keeps_the_old_file(write, tmp_path):
    path, game = write("game.mps", "old"), case("classic-12-v-8")
    fast.save_mps(game, tmp_path / "whole.mps")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(
        resource.RLIMIT_FSIZE, ((tmp_path / "whole.mps").stat().st_size - 1, limits[1])
    )
    try:
        with pytest.raises(InputError, match="cannot be written"):
            fast.save_mps(game, path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert path.read_text() == "old" and len(list(tmp_path.iterdir())) == 2


WITH_MINIMUMS = {
    "battlefields": [
        {"weight": 3, "min_a": 4},
        {"weight": 2, "min_b": 3},
        {"min_a": 1, "min_b": 1},
    ],
    "A": {"budget": 8, "obtainment_cost": "x/4"},
    "B": {"budget": 7, "assignment_cost": "x^2/9"},
}


def test_the_program_keeps_to_the_minimums(tmp_path):
    game = Game.from_dict(WITH_MINIMUMS)
    value = reference.solve(game, exact=True).value
    assert fast.solve(game, method="flow", exact=True).value == value
    fast.save_mps(game, tmp_path / "game.mps")
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(tmp_path / "game.mps"))
    highs.run()
    columns = dict(zip(highs.getLp().col_names_, highs.getSolution().col_value, strict=True))
    assert columns["value"] == pytest.approx(float(value))
    assert sum(columns[f"P_1_{amount}"] for amount in range(4, 8)) == pytest.approx(1)


@pytest.mark.parametrize("linked", [{"allowed": "max(x) <= 3"}, {"allocation_cost": "max(x) / 2"}])
def test_a_game_with_a_rule_or_a_cost_of_the_whole_allocation_is_refused(tmp_path, linked):
    game = Game.from_dict({"battlefields": 3, "A": {"budget": 6} | linked, "B": {"budget": 5}})
    with pytest.raises(InputError, match="has no flow LP"):
        fast.save_mps(game, tmp_path / "game.mps")
