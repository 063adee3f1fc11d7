"""The rule `structural` and the check of the mesh, against statics and exact elastic fields."""

from functools import partial

import numpy as np
import pytest

import fepipe
from fepipe.notes import Rank
from tests.calculix import solve
from tests.meshes import TURN, grid, moved, plate, tensors, turned, write
from tests.welded import bracket, modelkit

AT = {"thickness": 10, "rule": "structural"}


def codes(file, **keys):
    """The warnings that would stop a pass."""
    field = fepipe.stress_field({"kind": "result", "file": file, **keys})
    field.hot_spot()
    return {note.code for note in field.notes.warnings if note.rank == Rank.UNCHECKED}


def cantilever(points):
    """A beam in tension and shear. At x = 10, σm is 40 and σb is 90 MPa."""
    x, z = points[:, 0], points[:, 2] - 5
    return tensors(len(x), xx=40 + 0.6 * (40 - x) * z, xz=0.3 * (z**2 - 25), yy=20, xy=0)


@pytest.mark.parametrize("kind", ["hexahedron20", "tetra10"])
def test_the_moment_is_carried_back_to_the_toe_up_to_the_plates_edges(kind, tmp_path):
    points, cells = plate(kind)
    path = write(tmp_path / "a.vtu", kind, moved(points), cells, S=turned(cantilever(points)))
    seam = moved([[10, 0, 10], [10, 20, 10]]).tolist()
    found = fepipe.hotspot(path, seam=seam, direction=TURN[:, 0], spacing=3, **AT)
    rows = [(p.membrane, p.bending, p.parallel, p.shear) for p in found.points]
    assert np.array(rows) == pytest.approx(np.tile([40, 90, 20, 0], (len(rows), 1)), abs=0.05)
    assert not found.warnings


def test_a_plane_section_gives_statics(tmp_path):
    points, cells = grid("triangle6", np.linspace(0, 40, 11), [0, 5, 10])
    stress = cantilever(points[:, [0, 2, 1]])[:, [0, 2, 1]][:, :, [0, 2, 1]]
    found = fepipe.hotspot(
        write(tmp_path / "a.vtu", "triangle6", points, cells, S=stress), "10,10", "1,0", **AT
    )
    assert (found.membrane, found.bending) == pytest.approx((40, 90), rel=1e-4)


def test_a_shell_gives_statics_up_to_its_edges(tmp_path):
    points, cells = grid("quad8", np.linspace(0, 40, 11), np.linspace(0, 30, 7))
    top, bottom = (cantilever(points + np.array([0, 0, z])) * np.eye(3) for z in (10, 0))
    arrays = {"S top": turned(top), "S bottom": turned(bottom)}
    path = write(tmp_path / "a.vtu", "quad8", moved(points), cells, **arrays)
    seam = moved([[10, 0, 0], [10, 30, 0]]).tolist()
    found = fepipe.hotspot(path, seam=seam, direction=TURN[:, 0], **AT)
    rows = np.array([(p.membrane, p.bending) for p in found.points])
    assert rows == pytest.approx(np.tile([40, 90], (len(rows), 1)), rel=2e-3)


def polar(radii, heights, stress_of, path):
    """Half a ring about z, whose stresses are a function of the radius."""
    points, cells = grid("hexahedron20", radii, np.linspace(0, np.pi, 25), heights)
    r, (c, s) = points[:, 0], (np.cos(points[:, 1]), np.sin(points[:, 1]))
    axes = np.array([[c, -s, 0 * c], [s, c, 0 * c], [0 * c, 0 * c, 1 + 0 * c]]).transpose(2, 0, 1)
    stress = axes @ tensors(len(r), **stress_of(r)) @ axes.swapaxes(1, 2)
    return write(path, "hexahedron20", np.c_[r * c, r * s, points[:, 2]], cells, S=stress)


@pytest.mark.parametrize(("radius", "way"), [(20, 1), (50, -1)])
def test_a_curved_toe_has_the_radial_stress_of_lames_disc(radius, way, tmp_path):
    def lame(r):
        return {"xx": 60 + 16000 / r**2, "yy": 60 - 16000 / r**2}

    path = polar(np.linspace(16, 56, 11), [0, 10], lame, tmp_path / "a.vtu")
    turns = np.linspace(0, np.pi, 61)
    seam = np.c_[radius * np.cos(turns), radius * np.sin(turns), 10 + 0 * turns].tolist()
    found = fepipe.hotspot(path, seam=seam, toe=seam[0], direction=[way, 0, 0], **AT)
    assert [p.hot_spot for p in found.points] == pytest.approx([lame(radius)["xx"]] * 61, rel=0.01)


@pytest.mark.parametrize(("toe", "direction"), [("axial", (0, 0, 1)), ("hoop", (1, 0, 0))])
def test_a_tube_has_no_bending_from_its_curvature(toe, direction, tmp_path):
    """Under axial load, or as a ring in pure bending by Golovin's solution."""
    a, b = 50, 60

    def stress(r):
        if toe == "axial":
            return {"zz": 100 + 0 * r}
        shared = b**2 * np.log(r / b) + a**2 * np.log(a / r)
        inverse = (a * b / r) ** 2 * np.log(b / a)
        return {"xx": (inverse + shared) / 2, "yy": (shared - inverse + b**2 - a**2) / 2}

    path = polar([50, 55, 60], np.linspace(0, 40, 5), stress, tmp_path / "a.vtu")
    found = fepipe.hotspot(path, [0, 60, 20], direction, **AT)
    expected = (100, 0)
    if toe == "hoop":
        r = np.linspace(a, b, 2001)
        expected = 0, 6 * np.trapezoid(stress(r)["yy"] * (r - 55), r) / 100
    assert (found.membrane, found.bending) == pytest.approx(expected, abs=0.01 * max(expected))


@pytest.fixture(scope="module")
def ribs(tmp_path_factory):
    """A cantilever with a rib at 30 < x < 40, in tension and under a force at its tip x = 80."""
    found = {}
    for kind, element in (("tetra10", "C3D10"), ("tetra", "C3D4"), ("hexahedron", "C3D8R")):
        axes = np.linspace(0, 80, 17), np.linspace(0, 20, 5), np.linspace(0, 20, 5)
        points, cells = grid(kind, *axes, keep=lambda x, y, z: z < 10 or 30 < x < 40)
        tip = points[:, 0] == 80
        loads = [np.outer(tip / tip.sum(), force) for force in ([2e4, 0, 0], [0, 0, -1e3])]
        path = tmp_path_factory.mktemp(kind) / "rib.inp"
        found[kind] = solve(path, element, points, cells, np.flatnonzero(points[:, 0] == 0), loads)
    return found


RIB = {"seam": [[40, 0, 10], [40, 20, 10]], "direction": [1, 0, 0], "thickness": 10}


@pytest.mark.parametrize(("step", "statics"), [(1, 100), (2, 120)])
def test_under_a_sharp_toe_it_meets_statics_where_linearisation_is_warned_of(ribs, step, statics):
    found = fepipe.hotspot(ribs["tetra10"], step=step, rule="structural", spacing=2, **RIB)
    mean = np.trapezoid([p.hot_spot for p in found.points]) / (len(found.points) - 1)
    assert mean == pytest.approx(statics, rel=0.02)
    assert not found.warnings
    assert codes(ribs["tetra10"], step=step, rule="linearisation", **RIB) == {
        "linearised-on-tetrahedra"
    }


@pytest.mark.parametrize("kind", ["tetra", "hexahedron"])
def test_linear_elements_that_lose_the_bending_stress_stop_a_pass(ribs, kind):
    geometry = {"kind": "result", "file": ribs[kind], "step": 2, **RIB}
    life = {"hot_spot": {"curve": "IIW FAT100"}}
    run = fepipe.run({"geometry": geometry, "load": {"design_cycles": 1e5}, "life": life})
    assert run.seam.hot_spot < 0.8 * 120
    assert "mesh too stiff" in [c.name for c in run.verdict.checks if c.state == "unchecked"]


def test_twice_the_true_thickness_is_no_half_model(ribs):
    assert codes(ribs["tetra10"], step=1, **RIB | {"thickness": 20}) == {"half-model"}


def test_half_of_a_cruciform_joint_is_a_half_model(tmp_path):
    joint = {"kind": "cruciform", "thickness": 12, "attachment_thickness": 10, "leg": 8}
    field = fepipe.stress_field(joint | {"flank_angle": 45, "toe_radius": 1})
    (x, top), way = field.notch.toe, field.notch.away[0]
    points, cells = grid("quad8", x + np.linspace(-12, 30, 22), top - np.linspace(6, 0, 4))
    stress = field.stress_at(points)
    path = write(tmp_path / "a.vtu", "quad8", points, cells, S=stress)
    assert way == 1
    assert not codes(path, toe=[x, top], direction=[1, 0], thickness=12)


def test_it_refuses_a_plate_that_is_not_all_there(tmp_path):
    points, cells = plate()
    path = write(tmp_path / "a.vtu", "hexahedron20", points, cells, S=cantilever(points))
    with pytest.raises(fepipe.InputError, match="needs the whole plate"):
        fepipe.hotspot(path, [10, 7, 10], [1, 0, 0], 20, "structural")


@pytest.mark.parametrize("kind", ["tee", "load_carrying_cruciform"])
def test_our_own_section_has_the_nominal_stress_by_statics(kind):
    joint = {"kind": kind, "thickness": 12, "attachment_thickness": 10, "leg": 8, "flank_angle": 45}
    case = {"geometry": joint | {"toe_radius": 1}, "solver": {"hot_spot_rule": "structural"}}
    stress = fepipe.stress_field(case)
    assert (stress.hot_spot(), stress.hot_spot(load="bending")) == pytest.approx((1, 1), abs=2e-3)


def test_on_the_bracket_it_meets_statics_and_nodal_forces(tmp_path):
    """At the gusset's end the values are from nodal forces, on a mesh of 1.5 mm."""
    bracket.build()
    mesh = modelkit.mesh_solid(8, 16, 1.5 * bracket.T, bracket.toes())
    modelkit.solve(tmp_path, bracket.deck(*mesh))
    for step, rib, gusset in ((1, 100, 136.9), (3, 77.8, 51.0)):
        keys = {"direction": [1, 0, 0], "thickness": 12, "rule": "structural", "step": step}
        read = partial(fepipe.hotspot, tmp_path / "model.frd", **keys)
        seam = read(seam=[[66, -60, 12], [66, 60, 12]])
        mean = np.trapezoid([p.hot_spot for p in seam.points]) / (len(seam.points) - 1)
        assert (mean, read([216, 0, 12]).hot_spot) == pytest.approx((rib, gusset), rel=0.03)
        assert not seam.warnings
