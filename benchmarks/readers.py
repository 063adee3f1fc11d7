"""The CPU time to read clean files, against another checkout such as that of the last release."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import meshio
import numpy as np
from measuring import ROOT

READ = """
import json, sys, time
from pathlib import Path
import fepipe
from fepipe.io.results import read_result
from fepipe.io.scans import read_scan, Spacings

def spectrum(path):
    fepipe.run({"geometry": {"kind": "plate", "thickness": 10}, "load": {"spectrum": str(path)}})

readers = {
    "history": fepipe.rainflow, "spectrum": spectrum, "tests": fepipe.fit_sn, "nodes": read_result,
    "map": lambda path: read_scan(path, spacings=Spacings(0.1, 0.1)),
}
found = {}
for path in sorted(Path(sys.argv[1]).iterdir()):
    for _ in range(3):
        path.touch()  # or a history is remembered
        start = time.process_time()
        readers.get(path.stem, read_scan)(path)
        found[path.name] = min(found.get(path.name, 1e9), time.process_time() - start)
print(json.dumps(found))
"""


def write_files(folder, count):
    random = np.random.default_rng(1)
    values, places = random.uniform(20, 200, (count, 3)), np.arange(count)
    lives = 1e12 / values[:2000, 0] ** 3 * random.lognormal(0, 0.3, 2000)
    tables = {
        "history": ("time [s],stress [MPa]", [places / 100, values[:, 0]]),
        "spectrum": ("block,range [MPa],count", [places, values[:, :2]]),
        "tests": ("specimen,stress range [MPa],cycles", [places[:2000], values[:2000, 0], lives]),
        "nodes": ("x,y,z,SX,SY,SXY", [values, values]),
        "cloud": ("x,y,z,intensity", [values, values[:, 0]]),
        "map": ("", [values.reshape(-1, 600)]),
    }
    for name, (header, columns) in tables.items():
        rows = np.column_stack(columns)
        np.savetxt(folder / f"{name}.csv", rows, "%.7g", ",", header=header, comments="")
    faces = np.column_stack([places[:-2], places[1:-1], places[2:]]).astype(np.int32)
    for name in ("binary", "text"):
        mesh = meshio.Mesh(values, [("triangle", faces)])
        mesh.write(folder / f"{name}.ply", binary=name == "binary")


def times(folder, checkout):
    environment = os.environ | {"PYTHONPATH": str(checkout), "OPENBLAS_NUM_THREADS": "1"}
    words = [sys.executable, "-P", "-c", READ, folder]
    return json.loads(subprocess.check_output(words, env=environment))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("against", type=Path, help="another checkout, to compare with")
    against = parser.parse_args().against.resolve()
    with tempfile.TemporaryDirectory() as temporary:
        write_files(Path(temporary), 200_000)
        runs = [times(temporary, checkout) for checkout in (ROOT, against) * 2]
    for file in runs[0]:
        ours, theirs = (min(run[file] for run in runs[first::2]) for first in (0, 1))
        print(f"{file}: {ours:.3f} s, {ours / theirs:.2f} times the {theirs:.3f} s of the other")
