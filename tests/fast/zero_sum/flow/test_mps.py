import re
import resource
import shutil
import subprocess
from fractions import Fraction

import highspy
import pytest

import fast
from blotto import InputError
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
