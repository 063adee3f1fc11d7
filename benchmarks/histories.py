"""Damage from a long TDMS or MDF4 channel, against its library's reading plus our own counting.

Needs the `mdf` extra. Each history is written to the temporary folder, as one segment or group:
0.8 GB for TDMS and 1.6 GB for MDF4, and up to twice that again while it is made and read.
`csv` times a clean table instead, and with --against the same in another checkout.
`run` times whole runs on a .npy file, with and without a design life, and takes --against too.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from measuring import ROOT, command

CASE = """
geometry = {{ kind = "given", hot_spot_factor = 1.2, thickness = 20 }}
load = {{ history = "{}" }}
life.hot_spot.curve = "IIW FAT90"
"""
MAKE = """
import sys, numpy as np
values = np.random.default_rng(1).normal(40, 15, int(sys.argv[2]))
"""
WRITE = {
    "tdms": """
from nptdms import ChannelObject, TdmsWriter
with TdmsWriter(sys.argv[1]) as writer:
    keys = {"unit_string": "MPa", "wf_increment": 0.001}
    writer.write_segment([ChannelObject("rig", "gauge", values, keys)])
""",
    "mf4": """
from asammdf import MDF, Signal
with MDF() as file:
    for start in range(0, len(values), 10**6):
        part = values[start : start + 10**6]
        times = 0.001 * np.arange(start, start + len(part))
        if start:
            file.extend(0, [(times, None), (part, None)])
        else:
            file.append([Signal(part, times, name="gauge", unit="MPa")])
    file.save(sys.argv[1])
""",
}
READ = {
    "tdms": "from nptdms import TdmsFile; values = TdmsFile.read(sys.argv[1])['rig']['gauge'][:]",
    "mf4": "from asammdf import MDF; values = MDF(sys.argv[1]).get('gauge').samples",
}
PEER = """
import json, sys, time, tomllib
import fepipe, numpy
case = tomllib.loads(sys.argv[2])
fepipe.run(case | {{"load": {{"history": [0, 100, 0, 50]}}}})
marks = [time.process_time()]
{}
marks.append(time.process_time())
count = fepipe.rainflow(values).total_count
marks.append(time.process_time())
fepipe.rainflow(sys.argv[1])
marks.append(time.process_time())
numpy.save(sys.argv[1] + ".npy", numpy.asarray(values).view(float))
print(json.dumps([*numpy.diff(marks), count]))
"""
CSV = """
import sys, time
from pathlib import Path
import fepipe
seconds = []
for _ in range(5):
    Path(sys.argv[1]).touch()  # or its samples would be remembered
    start = time.process_time()
    fepipe.rainflow(sys.argv[1])
    seconds.append(time.process_time() - start)
print(min(seconds))
"""
RUN = """
import json, resource, sys, time, tomllib
import fepipe
case = tomllib.loads(sys.argv[1])
fepipe.run(case | {"load": case["load"] | {"history": [0, 100, 0, 50]}})
start = time.process_time()
damage = 1 / fepipe.run(case).life.hot_spot.repeats
megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6
print(json.dumps([time.process_time() - start, megabytes, damage]))
"""


def python(code, *words, checkout=ROOT):
    """The output of a script in a process of its own, so that its memory is given back."""
    settings = os.environ | {"PYTHONPATH": str(checkout), "OPENBLAS_NUM_THREADS": "1"}
    line = [sys.executable, "-P", "-c", code, *map(str, words)]
    return subprocess.run(line, check=True, stdout=subprocess.PIPE, text=True, env=settings).stdout


def damage(folder, suffix, samples):
    path = folder / f"long.{suffix}"
    python(MAKE + WRITE[suffix], path, samples)
    peer = python(PEER.format(READ[suffix]), path, CASE.format(path.name))
    reading, counting, from_file, count = json.loads(peer)
    costs = []
    for name in (path.name, f"{path.name}.npy"):
        (folder / "case.toml").write_text(CASE.format(name))
        costs.append(command("run", folder / "case.toml", "--json", "--no-report"))
        assert json.loads(costs[-1].output)["load"]["cycles_per_repeat"] == count
    own, bare = costs
    print(
        f"{path.name}, {samples:.0e} samples: the library reads it in {reading:.1f} s, and we count"
        f" its array in {counting:.1f} s\n"
        f"  counting from the file: {from_file:.1f} s,"
        f" {from_file / (reading + counting):.2f} times their sum\n"
        f"  a whole run for damage: {own.seconds:.1f} s and {own.megabytes:.0f} MB,"
        f" {own.seconds / (reading + counting):.2f} times their sum, and"
        f" {own.seconds / (reading + bare.seconds):.2f} times the reading plus the"
        f" {bare.seconds:.1f} s of that run on a bare array"
    )


def whole_runs(folder, samples, against):
    path = folder / "long.npy"
    python(MAKE + "np.save(sys.argv[1], values)", path, samples)
    life = CASE.format(path.as_posix())
    verdict = life.replace('.npy"', '.npy", design_blocks = 1')
    for name, case in (("a life", life), ("a verdict", verdict)):
        seconds, megabytes, damage = json.loads(python(RUN, case))
        said = f"{name} from {samples:.0e} samples: {seconds:.2f} s and {megabytes:.0f} MB"
        if against:
            theirs, held, their_damage = json.loads(python(RUN, case, checkout=against))
            assert abs(damage / their_damage - 1) < 1e-12
            said += f", {seconds / theirs:.2f} times {against} ({theirs:.2f} s, {held:.0f} MB)"
        print(said)


def clean_table(folder, rows, against):
    values = np.random.default_rng(1).normal(40, 15, rows)
    for heading, table in (
        ("time [s],stress [MPa]", np.column_stack([0.001 * np.arange(rows), values])),
        ("stress [MPa]", values),
    ):
        np.savetxt(folder / "clean.csv", table, "%.3f", ",", header=heading, comments="")
        ours = float(python(CSV, folder / "clean.csv"))
        said = f"{rows:.0e} rows of {heading}: {ours:.2f} s"
        if against:
            theirs = float(python(CSV, folder / "clean.csv", checkout=against))
            said += f", {ours / theirs:.2f} times the {theirs:.2f} s of {against}"
        print(said)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("formats", nargs="*", default=["tdms", "mf4", "csv", "run"])
    parser.add_argument("--quick", action="store_true", help="a tenth of the samples")
    parser.add_argument("--against", type=Path, help="another checkout, to compare with")
    options = parser.parse_args()
    samples = 10**7 if options.quick else 10**8
    for suffix in options.formats:
        with tempfile.TemporaryDirectory() as folder:
            if suffix == "csv":
                clean_table(Path(folder), samples // 50, options.against)
            elif suffix == "run":
                whole_runs(Path(folder), samples, options.against)
            else:
                damage(Path(folder), suffix, samples)


if __name__ == "__main__":
    main()
