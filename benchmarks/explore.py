"""The size of explore.html, and its share of a run's time: for a long seam and for a large model.

Each is one fresh process. The peer is the rest of the same run, from start-up to its saved report.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from scan import write_flawed
from welds import write_panel

SPENT: Counter[str] = Counter()


def timed(module, name):
    function = getattr(module, name)

    def wrapped(*arguments):
        start = time.process_time()
        try:
            return function(*arguments)
        finally:
            SPENT[name] += time.process_time() - start

    setattr(module, name, wrapped)


def measure(job: str, file: Path) -> dict[str, float]:
    import fepipe
    from fepipe.exploring import html

    timed(html, "explore_html")
    if job == "model":
        case = {
            "geometry": {"kind": "result", "file": str(file), "welds": "auto"},
            "load": {"design_cycles": 2e6},
            "life": {"hot_spot": {"curve": "IIW FAT100"}},
        }
        result = fepipe.run(case, jobs=1)
    else:
        from fepipe.scans import section

        timed(section, "stored_contours")
        result = fepipe.profile(file, thickness=10, jobs=1, solve=job == "solved")
    fepipe.save(result, file.with_name("out"))
    page = (file.with_name("out") / "explore.html").read_bytes()
    assert b'id="data"' in page
    return {"whole": sum(os.times()[:4]), "bytes": len(page), **SPENT}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a tenth of the sections and nodes")
    parser.add_argument("--only", choices=("graded", "solved", "model"))
    parser.add_argument("--job", nargs=2, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.job:
        print(json.dumps(measure(options.job[0], Path(options.job[1]))))
        return
    sections, ribs = (200, 10) if options.quick else (2000, 100)
    for job in [options.only] if options.only else ("graded", "solved", "model"):
        with tempfile.TemporaryDirectory() as folder:
            if job == "model":
                file = Path(folder, "panel.vtu")
                what = f"{2 * ribs} welds on {write_panel(file, ribs):,} nodes"
            else:
                file, what = Path(folder, "scan.xyz"), f"{sections} sections, {job}"
                write_flawed(file, sections)
            command = [sys.executable, __file__, "--job", job, file]
            one_thread = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
            cost = json.loads(subprocess.check_output(command, env=one_thread))
        page, contours = cost["explore_html"], cost.get("stored_contours", 0.0)
        rest = cost["whole"] - page - contours
        print(
            f"{what}: {cost['bytes'] / 1e6:.1f} MB in {page:.2f} s, which adds {page / rest:.1%} "
            f"to {rest:.1f} s; keeping the contours adds {contours / rest:.1%}",
            flush=True,
        )


if __name__ == "__main__":
    main()
