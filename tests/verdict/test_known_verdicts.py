"""Cases on which a partial check goes wrong. The first line of each file has its working."""

import shutil
from functools import reduce
from itertools import product
from pathlib import Path

import meshio
import numpy as np
import pytest

import fepipe
from tests import weldscan

CASES = Path(__file__).parent / "cases"
FAILS, INCOMPLETE, PASSES = ({"verdict.status": s} for s in ("fails", "incomplete", "passes"))
RIGHT = {
    "along_cases": FAILS,
    "along_weld": FAILS,
    "angle_spectrum": FAILS,
    "axles": {"load.cycles_per_repeat": 5},
    "back_face_butt": FAILS,
    "concave": FAILS,
    "crack_compression": FAILS,
    "crater": FAILS,
    "damage_3": INCOMPLETE,
    "dnv_peened": FAILS | {"life.nominal.cycles": pytest.approx(10**12.592 / 138**3, rel=2e-3)},
    "fat90_offset": FAILS
    | {"life.nominal.cycles": pytest.approx(2e6 * (90 / 97.2) ** 3, rel=2e-3)},
    "gouge": FAILS,
    "ground": FAILS,
    "impossible_mean": INCOMPLETE,
    "oblique": {"verdict.utilisation": pytest.approx(1, rel=0.005)},
    "offset_helps": FAILS
    | {"life.hot_spot.cycles": pytest.approx(2e6 * (100 / 128) ** 3, rel=2e-3)},
    "pipe_force": {"solved.value": pytest.approx(18.82, rel=0.01)},
    "sound": PASSES,
    "sound_joint": PASSES,
    "sound_tee": PASSES,
    "sweep_notch": {"runs": 2, "impossible": 0, "failed": 0},
    "throat_on_shear_class": FAILS,
    "throat_thickness": FAILS | {"life.throat.cycles": pytest.approx(746603, rel=0.01)},
    "toe_only": FAILS,
    "wide_range": {"solved.value": pytest.approx(71 / 50, rel=0.005)},
}
"""The right values of each case."""


def write_shell(folder, name, steps):
    """A square of quadrilaterals with a uniform stress, as xx, yy and xy, in each step."""
    points = np.array([(x, y, 0.0) for y, x in product(range(0, 45, 5), repeat=2)])
    cells = [[n, n + 1, n + 10, n + 9] for n in range(71) if n % 9 < 8]
    sets = ""
    for number, (xx, yy, xy) in enumerate(steps, start=1):
        stress = np.tile([xx, yy, 0.0, xy, 0, 0], (len(points), 1))
        mesh = meshio.Mesh(points, [("quad", cells)], {"S top": stress, "S bottom": stress})
        mesh.write(folder / f"{name}{number}.vtu")
        sets += f'<DataSet timestep="{number}" file="{name}{number}.vtu"/>'
    text = f'<VTKFile type="Collection" version="0.1"><Collection>{sets}</Collection></VTKFile>'
    (folder / f"{name}.pvd").write_text(text)


def dented(points, depth, x, width, length=0.0):
    """A hollow that keeps its depth for `length` along the seam."""
    beyond = np.maximum(np.abs(points[:, 1]) - length / 2, 0) if points.shape[1] == 3 else 0
    reach = np.hypot(points[:, 0] - x, beyond)
    points[:, -1] -= depth * np.exp(-((reach / width) ** 2))
    return points


def write_scans(folder):
    line, bead = weldscan.SCANNERS["line"], weldscan.Butt()
    plate = np.column_stack(
        [np.arange(-20, 20, 0.05), np.random.default_rng(0).normal(0, 3e-3, 800)]
    )
    scans = {
        "sound": weldscan.sweep(bead, line, lines=4, pitch=1),
        "crater": dented(weldscan.sweep(bead, line, lines=17, pitch=1), 3.6, 0, 3.2, length=6),
        "gouge": dented(line.scan(bead.contour()), 0.8, bead.contour().real.mean() + 12.3, 0.8),
        "concave": line.scan(bead.contour()),
        "concave_root": dented(plate, 0.8, 0, 1.3),
        "ground": line.scan(weldscan.Fillet(radius=3, undercut=0.5, angle=50).contour()),
    }
    for name, points in scans.items():
        weldscan.save(folder / f"{name}.csv", points)


@pytest.fixture(scope="module")
def cases(tmp_path_factory):
    folder = shutil.copytree(CASES, tmp_path_factory.mktemp("known") / "cases")
    write_scans(folder)
    write_shell(folder, "along", [(2, 200, 0)])
    write_shell(folder, "oblique", [(60, 60, 60)])
    write_shell(folder, "axles", [(80 * (step % 2), 0, 0) for step in range(11)])
    nodes = product(range(0, 45, 5), (0, 5, 10), (0, 10))
    rows = "".join(f"1,{x},{y},{z},20,170,0,0,0,0\n" for x, y, z in nodes)
    (folder / "along_weld.csv").write_text("step,x,y,z,SX,SY,SZ,SXY,SYZ,SXZ\n" + rows)
    (folder / "cycle.csv").write_text("F\n0\n1\n0\n")
    (folder / "compressive_block.csv").write_text("range,mean,count\n50,-25,1000\n")
    return folder


@pytest.mark.parametrize("name", sorted(path.stem for path in CASES.glob("*.toml")))
def test_the_case_has_its_right_answer(name, cases):
    path, right = cases / f"{name}.toml", RIGHT[name]
    assess = fepipe.study if "[study" in path.read_text() else fepipe.run
    result = assess(path, jobs=1)
    assert {key: reduce(getattr, key.split("."), result) for key in right} == right
