"""Time one public call on one game, in whichever checkout is on the path.

This is a script, which `benchmarks.families` runs. It reads a job as JSON from its input, and
prints CPU seconds and peak megabytes as JSON. It uses only names that every release exports.
"""

import json
import resource
import sys
import time

import flint  # noqa: F401  (slow imports are paid before the clock starts)
import scipy.linalg
import scipy.sparse  # noqa: F401

import blotto
import fast

if __name__ == "__main__":
    job = json.load(sys.stdin)
    start = time.process_time()
    resource.setrlimit(resource.RLIMIT_CPU, (int(start + job["cap"]) + 1,) * 2)
    game = blotto.Game.from_dict(job["game"])
    if job["call"] != "tabulate":
        getattr(fast, job["call"])(game, **job["options"])
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
    print(json.dumps([time.process_time() - start, megabytes]))
