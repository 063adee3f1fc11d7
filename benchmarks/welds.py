"""The welds of a million-node model: time against reading it, memory, and growth with the welds.

Each measurement is the CPU time of a fresh process, after its imports. The file is a compressed
VTU of a plate in tension, in bricks of 2.5 mm, with ribs that each have two fillet welds.
"""

import argparse
import json
import resource
import tempfile
import time
from pathlib import Path

import numpy as np
from measuring import own_job

GRID, LAYERS = 2.5, 35
PITCH, PLATE, RIB, LEG, HEIGHT = 40, 4, (18, 22), 3, 20
"""In bricks."""


def section(ribs: int) -> tuple[np.ndarray, np.ndarray]:
    """Returns the squares (n, 4, 2) and the triangles (n, 3, 2) of the plate's section."""
    squares, triangles = [], []
    for i in range(PITCH):
        away = max(RIB[0] - 1 - i, i - RIB[1])
        top = HEIGHT if away < 0 else PLATE + max(LEG - 1 - away, 0)
        squares += [[(i, k), (i + 1, k), (i + 1, k + 1), (i, k + 1)] for k in range(top)]
        if 0 <= away < LEG:
            triangles.append([(i, top), (i + 1, top), (i + (i < RIB[0]), top + 1)])
    shifts = np.outer(np.arange(ribs), (PITCH, 0))[:, None, None]
    return (squares + shifts).reshape(-1, 4, 2), (triangles + shifts).reshape(-1, 3, 2)


def write_panel(path: Path, ribs: int, layers: int = LAYERS) -> int:
    """Returns the number of nodes."""
    import meshio

    shapes = [each @ (HEIGHT + 1, 1) for each in section(ribs)]
    used = np.unique(np.concatenate([each.ravel() for each in shapes]))
    x, z = np.tile(np.divmod(used, HEIGHT + 1), layers)
    points = GRID * np.column_stack([x, -np.repeat(np.arange(layers), len(used)), z])
    cells = []
    for name, shape in zip(("hexahedron", "wedge"), shapes, strict=True):
        near = np.searchsorted(used, shape) + len(used) * np.arange(layers - 1)[:, None, None]
        both = np.concatenate([near, near + len(used)], axis=-1)
        cells.append((name, both.reshape(-1, both.shape[-1])))
    stress = np.random.default_rng(0).normal(0, 1e-3, (len(points), 6))
    stress[:, 0] += 100 * (z <= PLATE)
    meshio.write(path, meshio.Mesh(points, cells, {"S": stress}))
    return len(points)


def read(path: Path) -> int:
    from fepipe.io.results import read_result

    read_result(path).arrays[0].loaders[1]()
    return 0


def find(path: Path) -> int:
    import fepipe

    return len({toe.weld for toe in fepipe.welds(path).welds})


def check(path: Path) -> int:
    import fepipe

    life = {"hot_spot": {"curve": "IIW FAT112"}, "throat": {"curve": "IIW FAT36", "size": 5}}
    geometry = {"kind": "result", "file": path, "welds": "auto"}
    result = fepipe.run({"geometry": geometry, "load": {"design_cycles": 2e6}, "life": life})
    assert abs(result.life.hot_spot.utilisation * 1.12 - 1) < 0.005
    return len({toe.weld for toe in result.welds})


JOBS = {"reading": read, "finding": find, "finding and checking": check}


def measure(job: str, path: Path) -> dict[str, float]:
    import fepipe.case.analysis
    import fepipe.io.results.vtu
    import fepipe.structures.welds.analysis
    import fepipe.structures.welds.joint  # noqa: F401

    start = time.process_time()
    welds = JOBS[job](path)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3
    return {"seconds": time.process_time() - start, "peak": peak, "welds": welds}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a tenth of the nodes")
    parser.add_argument("--job", nargs=3, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.job:
        job, path, ribs = options.job[0], Path(options.job[1]), int(options.job[2])
        print(
            json.dumps({"nodes": write_panel(path, ribs)} if job == "write" else measure(job, path))
        )
        return
    fewer: dict[str, float] = {}
    for ribs in (1, 10) if options.quick else (10, 100):
        with tempfile.TemporaryDirectory() as folder:
            model = (Path(folder, "panel.vtu"), ribs)
            print(f"{2 * ribs} welds on {own_job(__file__, 'write', *model)['nodes']:,} nodes")
            costs = {job: own_job(__file__, job, *model) for job in JOBS}
        for job, cost in costs.items():
            assert job == "reading" or cost["welds"] == 2 * ribs
            seconds = cost["seconds"]
            growth = f", {seconds / fewer[job]:.1f} times that of a tenth" if job in fewer else ""
            print(
                f"  {job}: {seconds:.2f} s, {seconds / costs['reading']['seconds']:.2f} times "
                f"reading{growth}; {cost['peak']:.0f} MB"
            )
            fewer[job] = seconds


if __name__ == "__main__":
    main()
