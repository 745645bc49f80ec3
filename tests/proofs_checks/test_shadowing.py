import os
import subprocess
import sys

import pytest

from tests.support import ROOT


@pytest.mark.parametrize("name", ["fast.py", "reference.py"])
def test_a_users_file_that_hides_a_package_is_named(write, name):
    own, script = write(name, "def solve(game): ..."), write("script.py", "import proofs_checks")
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    ended = subprocess.run(
        [sys.executable, script], env=environment, capture_output=True, text=True
    )
    assert f"ImportError: {own} hides the package" in ended.stderr
