"""Each reference part from its STEP file to a verdict, against CalculiX on its finest mesh alone.

Each has a fresh process and one thread. Our time holds the start-up, every mesh, the finding of
the welds, both load steps, the checks and the report. It needs the test dependencies.
"""

import argparse
import json
import sys
import tempfile
import time
from pathlib import Path

from measuring import ROOT, program

sys.path.insert(0, str(ROOT))

NAMES = ("bracket", "tube_on_plate")
LARGE = 500_000


def run(name: str, folder: Path) -> None:
    """Run a part, and print its unknowns, its toes' errors and what the extras took."""
    import fepipe
    from tests.validation.test_parts import compared, reference

    case = {"geometry": reference(name)[0], "load": {"design_cycles": 1e5}}
    result = fepipe.run(case | {"life": {"hot_spot": {"curve": "IIW FAT100"}}})
    fepipe.save(result, folder)
    start = time.process_time()
    fepipe.export(case | {"load": None}, folder / "part.inp")
    toes = range(len(reference(name)[1]))
    errors = [(e.error, e.stated_error) for n in toes for e in compared(name, n, are_found=True)]
    print(json.dumps([result.part.meshes[-1].unknowns, errors, time.process_time() - start]))


def run_large() -> None:
    """Solve the bracket on one mesh of about half a million unknowns, and print their number."""
    import fepipe
    from fepipe.structures.part import analysis
    from tests.validation.test_parts import reference

    def one_mesh(meshes, plan, _):
        return meshes.solve(plan, 1.75, 0)[0], []

    analysis._Meshes.refined = one_mesh
    case = fepipe.load_case({"geometry": reference("bracket")[0]})
    part = case.geometry.solved(case.solver, case.material, analysis.Notes())
    print(part.result.meshes[-1].unknowns)


def compare(name: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        ours = program(sys.executable, __file__, "--job", name, folder)
        unknowns, errors, extras = json.loads(ours.output)
        seconds, (error, stated) = ours.seconds - extras, max(errors, key=lambda e: abs(e[0]))
        print(
            f"{name}, {unknowns:,} unknowns: {seconds:.1f} s, {ours.megabytes:.0f} MB (target "
            f"1500); the worst toe is {100 * error:+.2f} % off, with {100 * stated:.1f} % stated",
            flush=True,
        )
        peer = program("env", "-C", folder, "OMP_NUM_THREADS=1", "ccx", "part")
    print(
        f"  CalculiX {peer.seconds:.1f} s, {peer.megabytes:.0f} MB; "
        f"{seconds / peer.seconds:.2f} of its time (target 0.5)",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=(*NAMES, "large"))
    parser.add_argument("--job", nargs="+", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.job:
        run_large() if options.job == ["large"] else run(options.job[0], Path(options.job[1]))
        return
    for name in NAMES:
        if options.only in (None, name):
            compare(name)
    if options.only in (None, "large"):
        cost = program(sys.executable, __file__, "--job", "large")
        print(
            f"{int(cost.output):,} unknowns: {cost.seconds:.0f} s, {cost.megabytes:.0f} MB "
            f"(target 3000 at {LARGE:,})"
        )


if __name__ == "__main__":
    main()
