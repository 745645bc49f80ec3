from fractions import Fraction

import highspy
import pytest

import fast
from tests.support import EXPECTED, case


@pytest.mark.parametrize("name", EXPECTED)
def test_highs_reads_the_file_and_finds_the_value(tmp_path, name):
    fast.save_mps(case(name), tmp_path / "game.mps")
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    assert highs.readModel(str(tmp_path / "game.mps")) == highspy.HighsStatus.kOk
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(
        float(Fraction(EXPECTED[name]["value"])), abs=1e-7
    )
    assert "P_1_0" in highs.getLp().col_names_
