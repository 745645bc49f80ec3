import subprocess
import sys

from tests.support import CASES

IN_A_POOL = """
import multiprocessing, sys
import blotto, fast
from fast.zero_sum.flow import method

def solve(path):
    method._DIRECT_ARCS = method._KILLABLE_NONZEROS = 0  # as in a large game
    return fast.solve(blotto.load(path), method="flow", exact=True).value.lower

if __name__ == "__main__":
    with multiprocessing.Pool(1) as pool:
        print(pool.apply(solve, sys.argv[1:]))
"""


def test_a_large_solve_runs_in_a_process_that_may_have_no_children(write):
    command = [sys.executable, write("pool.py", IN_A_POOL), CASES / "classic-6-v-5.toml"]
    assert subprocess.check_output(command, text=True, timeout=100).strip() == "4/9"
