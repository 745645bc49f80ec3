"""The solver of outside_solver.py in one process, which imports SciPy only once. Test it with

blotto conform --stream -- python examples/streaming_solver.py
"""

import json
import sys

from outside_solver import solve

for line in sys.stdin:
    print(json.dumps(solve(json.loads(line))), flush=True)
