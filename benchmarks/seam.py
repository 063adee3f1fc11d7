"""1000 toe points on a million-node result: time against reading it, memory against its arrays.

Each measurement is the CPU time of a fresh process, after its imports. The file is a compressed
VTU of a 1000 × 100 × 10 node plate, and the seam runs its whole length.
"""

import argparse
import json
import resource
import tempfile
import time
from pathlib import Path

import numpy as np
from measuring import own_job

TOES = 1000


def write_plate(path: Path, length: int, slant: float) -> int:
    """Returns the bytes of the file's arrays. σxx falls from 130 MPa at the toe, x = 30."""
    import meshio

    sizes = (100, length, 10)
    grid = np.stack(np.meshgrid(*map(np.arange, sizes), indexing="ij"), axis=-1).reshape(-1, 3)
    numbers = np.arange(len(grid)).reshape(sizes)
    square = ((0, 0), (1, 0), (1, 1), (0, 1))
    corners = [
        numbers[i : 99 + i, j : length - 1 + j, k : 9 + k] for k in (0, 1) for i, j in square
    ]
    cells = np.stack(corners, axis=-1).reshape(-1, 8)
    size = 130 - 0.5 * (grid[:, 0] - 30) + np.random.default_rng(0).normal(0, 1e-3, len(grid))
    cosine, sine = np.cos(slant), np.sin(slant)
    stress = np.outer(size, [cosine**2, sine**2, 0, cosine * sine, 0, 0])
    points = placed(grid, slant)
    meshio.write(path, meshio.Mesh(points, [("hexahedron", cells)], {"S": stress}))
    return points.nbytes + cells.nbytes + stress.nbytes


def placed(points: np.ndarray, slant: float) -> np.ndarray:
    cosine, sine = np.cos(slant), np.sin(slant)
    return 2.0 * points @ np.array([[cosine, sine, 0], [-sine, cosine, 0], [0, 0, 1]])


def measure(job: str, path: Path, length: int, slant: float) -> dict[str, float]:
    import meshio

    import fepipe
    from fepipe.io.results import read_result, vtu  # noqa: F401

    hotspot, value, start = fepipe.hotspot, 0.0, time.process_time()
    if job == "meshio":
        meshio.read(path)
    elif job == "read":
        read_result(path).arrays[0].loaders[1]()
    else:
        seam = placed(np.linspace([30, 0, 9], [30, length - 1, 9], TOES), slant)
        found = hotspot(path, None, placed(np.array([1, 0, 0]), slant), 18, seam=seam)
        assert len(found.points) == TOES
        value = found.hot_spot
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024
    return {"seconds": time.process_time() - start, "peak": peak, "value": value}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a tenth of the nodes")
    parser.add_argument("--job", nargs=4, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.job:
        job, path, length, slant = options.job
        where = (Path(path), int(length), float(slant))
        print(
            json.dumps({"bytes": write_plate(*where)} if job == "write" else measure(job, *where))
        )
        return
    length = 100 if options.quick else 1000
    for name, slant in (("along an axis", 0.0), ("at a slant", 0.6)):
        with tempfile.TemporaryDirectory() as folder:
            model = (Path(folder, "plate.vtu"), length, slant)
            arrays = own_job(__file__, "write", *model)["bytes"]
            peer, read, whole = (
                own_job(__file__, job, *model) for job in ("meshio", "read", "seam")
            )
        added = whole["seconds"] - read["seconds"]
        print(
            f"{TOES} toe points {name} on {1000 * length:,} nodes: {whole['value']:.2f} MPa (130)"
        )
        print(f"  reading {read['seconds']:.2f} s; meshio reads it in {peer['seconds']:.2f} s")
        print(
            f"  the seam adds {added:.2f} s: {added / read['seconds']:.2f} of our reading, "
            f"{added / peer['seconds']:.2f} of meshio's"
        )
        print(
            f"  peak memory {whole['peak'] / 1e6:.0f} MB: {whole['peak'] / arrays:.2f} times the "
            f"arrays ({arrays / 1e6:.0f} MB); meshio's reading alone {peer['peak'] / arrays:.2f}"
        )


if __name__ == "__main__":
    main()
