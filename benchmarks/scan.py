"""Time and memory of `fepipe profile` on one core, for a long seam with five flaws.

The peer is the last release. Targets: at most 0.7 of its time with grading and 3D, at most 0.3 for
grading alone, and under 1.5 GB.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from measuring import ROOT, Cost, program

sys.path.insert(0, str(ROOT))
from tests.weldscan import SCANNERS
from tests.weldseam import ButtSeam, Flaw

RELEASE = "188aa90"
PITCH = 0.5


def write_flawed(path: Path, sections: int) -> None:
    """An even butt weld with two pits, a short and a long undercut, and a gouge in its plate."""
    seam, length = ButtSeam(), PITCH * (sections - 1)
    flaws = (
        Flaw(seam.toe, 0.1 * length, 0.5),
        Flaw(-seam.toe, 0.3 * length, 0.4, along=1.5),
        Flaw(seam.toe, 0.5 * length, 0.15, length=0.03 * length),
        Flaw(-seam.toe, 0.7 * length, 0.3),
        Flaw(seam.toe + 6, 0.9 * length, 0.6, across=1.0, along=1.0),
    )
    np.savetxt(path, seam.with_flaws(*flaws).scan(SCANNERS["line"], length, PITCH), "%.4f")


def write_uneven(path: Path, sections: int) -> None:
    """A butt weld whose toe radius, flank angle and height wander along the seam."""
    rng, x = np.random.default_rng(0), np.arange(-15, 15, 0.05)
    with path.open("w") as file:
        for number in range(sections):
            radius = np.exp(0.9 * np.sin(0.37 * number) - 0.2)
            angle, height = np.radians(40 + 10 * np.sin(0.23 * number)), 2 + 0.3 * np.sin(number)
            toe, cap = height / np.tan(angle / 2), height / (1 - np.cos(angle)) - radius
            on_cap = height - cap + np.sqrt(np.maximum(cap**2 - x**2, 0))
            on_arc = radius - np.sqrt(
                np.maximum(radius**2 - np.minimum(np.abs(x) - toe, 0) ** 2, 0)
            )
            z = np.where(np.abs(x) > toe - radius * np.sin(angle), on_arc, on_cap)
            z += 0.02 * x + rng.normal(0, 0.01, len(x))
            np.savetxt(file, np.column_stack([x, np.full(len(x), PITCH * number), z]), "%.4f")


def measure(code: Path, scan: Path, sections: int, *flags: str) -> Cost:
    """The cost of the whole command, with the package that lies in the folder `code`."""
    os.environ["PYTHONPATH"] = str(code)
    words = "profile", scan, "--thickness", 10, "--jobs", 1, "--json", *flags
    cost = program(sys.executable, "-P", "-m", "fepipe", *words)
    if len(json.loads(cost.output)["sections"]) != sections:
        raise SystemExit(f"not all {sections} sections were measured")
    return cost


def from_git(folder: Path) -> Path:
    archive = subprocess.check_output(["git", "archive", RELEASE, "fepipe"], cwd=ROOT)
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
    return folder


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sections", type=int, default=2000)
    parser.add_argument("--uneven", action="store_true", help="a seam with no two like sections")
    parser.add_argument(
        "--release", type=Path, help="its checkout or site-packages; taken from git if unset"
    )
    options = parser.parse_args()
    if options.release and not (options.release / "fepipe").is_dir():
        parser.error(f"{options.release} holds no package fepipe")
    write, sections = write_uneven if options.uneven else write_flawed, options.sections
    with tempfile.TemporaryDirectory() as name:
        scan = Path(name) / "scan.xyz"
        release = options.release.resolve() if options.release else from_git(Path(name))
        write_uneven(scan, 3)
        for code in (release, ROOT):  # the first run compiles
            measure(code, scan, 3)
        write(scan, sections)
        peer = measure(release, scan, sections)
        print(f"The release: {peer.seconds:.1f} s, {peer.megabytes:.0f} MB", flush=True)
        for job, target, flags in (("Solving", 0.7, ()), ("Grading alone", 0.3, ("--no-solve",))):
            cost = measure(ROOT, scan, sections, "--quality", "B", *flags)
            in_3d = len(json.loads(cost.output).get("short_flaws", ()))
            print(
                f"{job}: {cost.seconds:.1f} s, {cost.seconds / peer.seconds:.2f} of the release's "
                f"(target {target}), {cost.megabytes:.0f} MB, {in_3d} flaws in 3D",
                flush=True,
            )


if __name__ == "__main__":
    main()
