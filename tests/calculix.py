"""Writing input decks, and solving them with the real CalculiX."""

import os
import shutil
import subprocess

import numpy as np
import pytest

needs_ccx = pytest.mark.skipif(not shutil.which("ccx"), reason="CalculiX (ccx) is not installed")

_SECTIONS = {
    "C3": "*SOLID SECTION,ELSET=EALL,MATERIAL=STEEL",
    "CP": "*SOLID SECTION,ELSET=EALL,MATERIAL=STEEL\n1.",
    "S": "*SHELL SECTION,ELSET=EALL,MATERIAL=STEEL\n10.",
}


def edge_shares(points, cells, on_end):
    """Each node's share of a uniform load on straight quadratic sides, by its length or area."""
    shares = np.zeros(len(points))
    for nodes in cells:
        side = nodes[on_end[nodes]]
        spans = np.ptp(points[side], axis=0) if len(side) else 0
        if len(side) == 3 and np.count_nonzero(spans > 1e-9) == 1:
            shares[side] += spans.max() * np.array([1, 1, 4]) / 6
        elif len(side) == 8:
            shares[side] += spans[spans > 1e-9].prod() * np.repeat([-1 / 12, 1 / 3], 4)
    return shares


def write_deck(
    path, element, points, cells, held, loads, *, poisson=0.3, sets=(), output="FILE", moves=False
):
    """Clamp the nodes `held`, and apply each array of nodal forces in a step of its own.

    A `held` with a column for each axis fixes single displacements instead. With `moves` the result
    holds the displacements too.
    """
    clamped = held if held.ndim == 1 else held.all(axis=1)
    lines = ["*NODE"]
    lines += [f"{n},{x:.12e},{y:.12e},{z:.12e}" for n, (x, y, z) in enumerate(points, start=1)]
    lines.append(f"*ELEMENT,TYPE={element},ELSET=EALL")
    for number, nodes in enumerate(cells + 1, start=1):
        words = [str(word) for word in (number, *nodes)]
        lines.append(",\n".join(",".join(words[at : at + 16]) for at in range(0, len(words), 16)))
    for name, members in {"HELD": clamped, **dict(sets)}.items():
        lines += [f"*NSET,NSET={name}", *(f"{node}," for node in np.flatnonzero(members) + 1)]
    lines += ["*MATERIAL,NAME=STEEL", "*ELASTIC", f"206000.,{poisson}"]
    lines += [next(text for start, text in _SECTIONS.items() if element.startswith(start))]
    freedoms = {"C3": 3, "CP": 2}.get(element[:2], 6)
    lines += ["*BOUNDARY", f"HELD,1,{freedoms}"]
    if held.ndim == 2:
        lines += [f"{node + 1},{axis + 1}" for node, axis in np.argwhere(held)]
    for forces in loads:
        lines += ["*STEP", "*STATIC", "*CLOAD,OP=NEW"]
        lines += [f"{n + 1},{a + 1},{forces[n, a]:.12e}" for n, a in np.argwhere(forces)]
        lines += ["*EL FILE" if output == "FILE" else "*ELEMENT OUTPUT", "S,E"]
        lines += ["*NODE FILE", "U"] * moves + ["*END STEP"]
    path.with_suffix(".inp").write_text("\n".join(lines) + "\n")


def solve(path, *model, **options):
    """Write that deck, solve it, and return the path of its result."""
    write_deck(path, *model, **options)
    return run(path)


def run(path):
    """Solve the deck of this name, and return the path of its result."""
    done = subprocess.run(
        ["ccx", path.stem],
        cwd=path.parent,
        capture_output=True,
        text=True,
        timeout=200,
        env=os.environ | {"OMP_NUM_THREADS": "1"},
    )
    assert "Job finished" in done.stdout, done.stdout[-2000:]
    return path.with_suffix(".frd")
