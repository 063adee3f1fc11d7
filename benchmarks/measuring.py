"""The cost of a whole command, from start-up to exit, on one thread."""

import json
import os
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[1]

# A child's peak memory starts from its parent's, so a small process stands between the two.
_BETWEEN = """
import resource, subprocess, sys
if not 0 <= resource.getrlimit(resource.RLIMIT_DATA)[1] < 8 << 30:
    resource.setrlimit(resource.RLIMIT_DATA, (8 << 30, 8 << 30))
subprocess.run(sys.argv[1:], check=True, timeout=1200)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(used.ru_utime + used.ru_stime, used.ru_maxrss * 1024 / 1e6, file=sys.stderr)
"""


class Cost(NamedTuple):
    seconds: float
    """Of CPU."""
    megabytes: float
    output: str


def command(*words):
    """Runs fepipe."""
    return program(sys.executable, "-m", "fepipe", *words)


def program(*words):
    """Runs any program, with at most 8 GB and 20 minutes."""
    line = [sys.executable, "-c", _BETWEEN, *map(str, words)]
    one_thread = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(line, capture_output=True, encoding="utf-8", env=one_thread)
    if done.returncode:
        sys.exit(done.stderr)
    return Cost(*map(float, done.stderr.split()[-2:]), done.stdout)


def own_job(script: str, *words: object) -> dict[str, float]:
    """What a script prints as JSON for its `--job`, in a fresh process."""
    line = [sys.executable, script, "--job", *map(str, words)]
    return json.loads(subprocess.run(line, check=True, stdout=subprocess.PIPE).stdout)
