"""`fepipe.stress_field`, against closed forms and against the numbers of a run."""

import meshio
import numpy as np
import pandas
import pytest
from matplotlib.figure import Figure

import fepipe
from fepipe import InputError, stress_field
from fepipe.fem.solid.mesh import outer_faces
from tests import profiles
from tests.meshes import AT_TOE, falling, grid, plate, six, write

FILLET = {"thickness": 12, "attachment_thickness": 10, "leg": 8, "flank_angle": 45, "toe_radius": 1}
TEE = FILLET | {"kind": "tee"}
BUTT = {"kind": "butt", "thickness": 10, "toe_radius": 1, "flank_angle": 40, "height": 2}
HOLED = {"kind": "holed_plate", "width": 200, "hole_diameter": 4}
STEP = [[-60, 0], [60, 0], [60, 10], [0, 10, 2], [-6, 16], [-60, 16]]
SOLID = {"kind": "longitudinal_attachment", "thickness": 10, "width": 40, "length": 30}
SOLID |= {"attachment_thickness": 10, "height": 15, "leg": 6, "toe_radius": 2}
COARSE = {"tolerance": 0.05}
INSIDE = np.array([[1.0, 2, 3], [17.3, 11.1, 9.9], [40, 20, 10]])


def principal(rows):
    return np.linalg.eigvalsh(rows[:, [[0, 3, 5], [3, 1, 4], [5, 4, 2]]])[:, -1]


def test_a_small_hole_has_the_field_of_kirsch_in_every_quadrant():
    radius, angle = (each.ravel() for each in np.meshgrid([2, 2.5, 4], np.arange(0.3, 6.2, 0.5)))
    near, far = (2 / radius) ** 2, 1.5 * (2 / radius) ** 4
    cos2, cos4, sin2, sin4 = (f(n * angle) for f in (np.cos, np.sin) for n in (2, 4))
    xx = 1 - near * (1.5 * cos2 + cos4) + far * cos4
    yy = -near * (0.5 * cos2 - cos4) - far * cos4
    xy = -near * (0.5 * sin2 + sin4) + far * sin4
    found = stress_field(HOLED).stress_at((radius * [np.cos(angle), np.sin(angle)]).T)
    assert found == pytest.approx(np.array([xx, yy, 0 * xx, xy, 0 * xx, 0 * xx]).T, abs=0.01)


def test_a_plain_plate_has_the_stresses_of_beam_theory():
    strip = {"kind": "plate", "width": 20}
    field = stress_field(strip, solver={"plane": "strain"}, material={"poisson_ratio": 0.25})
    assert field.stress_at((3, -4)) == pytest.approx(np.array([[1, 0, 0.25, 0, 0, 0]]), abs=1e-8)
    bent = field.stress_at([(3, 10, 0), (-3, 5, 7), (-3, -10, 0)], load="Bending")
    assert bent[:, 0] == pytest.approx([1, 0.5, -1])
    assert field.hot_spot() == pytest.approx(fepipe.run({"geometry": strip}).stress.hot_spot_factor)
    assert field.stress_at([]).shape == (0, 6)


@pytest.mark.parametrize("geometry", [TEE, BUTT, {"kind": "outline", "points": STEP}])
def test_a_section_gives_the_numbers_of_its_run(geometry):
    field, stress = stress_field(geometry), fepipe.run({"geometry": geometry}).stress
    assert principal(field.stress_at(stress.kt_location)) == pytest.approx(stress.kt, rel=5e-3)
    assert field.hot_spot() == stress.hot_spot_factor
    assert field.hot_spot(load="bending") == stress.hot_spot_factor_bending
    other = {"geometry": geometry, "solver": {"hot_spot_rule": "dnv-b"}}
    assert field.hot_spot("DNV B") == fepipe.run(other).stress.hot_spot_factor
    assert stress_field(fepipe.load_case(other), solver={"plane": "stress"}).hot_spot() == (
        field.hot_spot("dnv-b")
    )


def test_the_section_under_a_toe_is_in_equilibrium_with_the_load():
    field = stress_field(TEE)
    assert field.membrane_and_bending() == pytest.approx((1, 0), abs=2e-3)
    assert field.membrane_and_bending("bending") == pytest.approx((0, 1), abs=2e-3)


def test_a_case_file_serves_and_a_site_may_be_named(tmp_path):
    pipe = BUTT | {"kind": "girth_weld", "outer_diameter": 100, "root_angle": 60, "root_height": 1}
    path = tmp_path / "case.toml"
    path.write_text("[geometry]\n" + "".join(f"{k} = {v!r}\n" for k, v in pipe.items()))
    result = fepipe.run(path)
    assert stress_field(path).hot_spot() == result.stress.hot_spot_factor
    outside, inside = (stress_field(path, site=s).hot_spot(load="bending") for s in ("toe", "root"))
    assert outside > 0 > inside
    assert stress_field(path).warnings == result.warnings


def test_a_scan_gives_its_governing_section_or_any_other(tmp_path):
    rows = []
    for place, radius in enumerate([2.0, 0.6, 2.0]):
        trace = profiles.scanned(profiles.butt(radius, 40, 2))
        rows.append(np.column_stack([trace.real, np.full(len(trace), 2.0 * place), trace.imag]))
    file = profiles.save(tmp_path / "scan.csv", np.vstack(rows), "x,y,z")
    scan = {"kind": "profile", "file": file, "thickness": 10}
    result, field = fepipe.run({"geometry": scan}), stress_field(scan)
    stress = result.stress
    assert principal(field.stress_at(stress.kt_location)) == pytest.approx(stress.kt, rel=0.02)
    assert field.hot_spot() == stress.hot_spot_factor
    first = stress_field(scan, section=1, site="left toe")
    assert first.hot_spot() == pytest.approx(result.scan.sections[0].toes[0].hot_spot_factor)
    peaks = [each.to_meshio().point_data["largest_principal"].max() for each in (first, field)]
    assert peaks[0] < 0.9 * peaks[1]
    with pytest.raises(InputError, match="section: must be from 1 to 3, not 4"):
        stress_field(scan, section=4)


@pytest.fixture(scope="module")
def solid():
    return stress_field(SOLID, solver=COARSE)


def test_the_solid_gives_the_numbers_of_its_run(solid):
    stress = fepipe.run({"geometry": SOLID, "solver": COARSE}).stress
    assert principal(solid.stress_at(stress.solid.kt_point)) == pytest.approx(stress.kt)
    assert principal(solid.stress_at(stress.kt_location)) == pytest.approx(stress.kt, rel=0.05)
    assert solid.hot_spot() == stress.hot_spot_factor
    assert solid.hot_spot(load="bending") == stress.hot_spot_factor_bending
    far = [(-75, -5, -12), (75, 2.5, -12)]  # where beam theory holds
    assert solid.stress_at(far)[:, 0] == pytest.approx([1, 1], abs=0.01)
    assert solid.stress_at(far, "bending")[:, 0] == pytest.approx([-1, 0.5], abs=0.02)


@pytest.mark.parametrize("load", ["tension", "bending"])
@pytest.mark.parametrize("signs", [(1, 1, 1), (-1, 1, 1), (1, -1, 1), (1, 1, -1), (-1, -1, -1)])
def test_the_face_of_the_weld_is_free_in_every_image_of_the_solid(solid, signs, load):
    """A shear stress of the wrong sign would put a load on the cone at the weld's corner."""
    outward = np.array([0.5, np.sqrt(0.5), 0.5]) * signs
    point = np.array([15 + 4 * np.sqrt(0.5), 6.98, 5 + 4 * np.sqrt(0.5)]) * signs
    tensor = solid.stress_at(point, load)[0, [[0, 3, 5], [3, 1, 4], [5, 4, 2]]]
    assert np.linalg.norm(tensor @ outward) < 0.05 * np.abs(tensor).max()


def test_the_mesh_of_the_solid_is_the_whole_body(solid):
    mesh = solid.to_meshio()
    points, cells = mesh.points, mesh.cells_dict["tetra10"]
    volumes = np.linalg.det(points[cells[:, 1:4]] - points[cells[:, :1]]) / 6
    box, welds = 30 * 10 * 15, 18 * 80 + np.pi * 6**3 / 3
    assert volumes.min() > 0
    assert volumes.sum() == pytest.approx(np.ptp(points[:, 0]) * 400 + 2 * (box + welds), rel=2e-3)
    assert np.abs(points[outer_faces(cells)]).max(axis=1).min() > 0  # no cut is left open
    for name, load in (("stress", "tension"), ("stress_bending", "bending")):
        expected = solid.stress_at(points[::199], load)
        assert mesh.point_data[name][::199] == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("kind", ["hexahedron20", "tetra", "wedge15"])
def test_a_result_is_read_at_any_point_without_a_toe(kind, tmp_path):
    points, cells = plate(kind)
    file = write(tmp_path / "a.vtu", kind, points / 1000, cells, S=1e6 * falling(points))
    geometry = {"kind": "result", "file": file, "length_unit": "m", "stress_unit": "Pa"}
    field = stress_field(geometry)
    assert field.stress_at(INSIDE) == pytest.approx(six(falling(INSIDE)))
    mesh = field.to_meshio()
    assert mesh.point_data["stress"] == pytest.approx(six(falling(mesh.points)))
    assert field.plot(Figure().subplots()).collections[0].get_array().max() > 150
    with pytest.raises(InputError, match=r"\(20, 10, 10.1\) is outside .* \(40, 20, 10\) mm"):
        field.stress_at([(1, 1, 1), (20, 10, 10.1)])
    with pytest.raises(InputError, match="say where the weld is"):
        field.hot_spot()
    at_toe = stress_field(geometry | AT_TOE)
    assert at_toe.hot_spot() == fepipe.run({"geometry": geometry | AT_TOE}).seam.hot_spot
    assert at_toe.hot_spot("dnv-b") == pytest.approx(1.12 * 120)
    assert at_toe.surface_stress([8, 2]) == pytest.approx([114, 126])
    assert at_toe.membrane_and_bending() == pytest.approx((130, 0), abs=1e-6)


def test_a_load_names_a_step(tmp_path):
    points, cells = plate()
    for step, factor in enumerate([1, -2, 0.5]):
        write(tmp_path / f"{step}.vtu", "hexahedron20", points, cells, S=factor * falling(points))
    sets = "".join(f'<DataSet timestep="{n}" file="{n}.vtu"/>' for n in range(3))
    file = tmp_path / "a.pvd"
    file.write_text(f'<VTKFile type="Collection"><Collection>{sets}</Collection></VTKFile>')
    geometry, unit = {"kind": "result", "file": file} | AT_TOE, six(falling(INSIDE))
    for keys, factor in (({}, 0.5), ({"step": 2}, -2), ({"between": [1, 2, 3]}, 3)):
        field = stress_field(geometry | keys)
        assert field.stress_at(INSIDE) == pytest.approx(factor * unit)
        assert field.hot_spot() == pytest.approx(factor * 130)
        assert field.stress_at(INSIDE, load=2) == pytest.approx(-2 * unit)
        assert field.hot_spot(load="1") == pytest.approx(130)
    for load in (4, "bending"):
        with pytest.raises(InputError, match=r"load: .* is not one of the result's steps"):
            field.stress_at(INSIDE, load)


def test_bare_nodes_and_stresses_of_elements(tmp_path):
    points, cells = plate("hexahedron")
    centres = falling(points[cells].mean(axis=1))
    in_cells = write(tmp_path / "a.vtu", "hexahedron", points, cells, {"S": centres})
    table, rows = tmp_path / "a.csv", np.hstack([points, six(falling(points))])
    np.savetxt(table, rows, delimiter=",", header="x,y,z,sxx,syy,szz,sxy,syz,szx", comments="")
    for file in (in_cells, table):
        field = stress_field({"kind": "result", "file": file})
        assert field.stress_at(INSIDE) == pytest.approx(six(falling(INSIDE)), abs=1e-3)
        assert isinstance(field.to_meshio(), meshio.Mesh)
        assert field.plot(Figure().subplots()).collections[0].get_array().max() > 140
        with pytest.raises(InputError, match="outside"):
            field.stress_at((41, 5, 5))


def test_a_shell_has_two_faces(tmp_path):
    points, cells = grid("quad8", np.linspace(0, 40, 11), [0, 10, 20])
    faces = {"S_top": falling(points), "S_bottom": -0.5 * falling(points)}
    geometry = {
        "kind": "result",
        "file": write(tmp_path / "a.vtu", "quad8", points, cells, **faces),
    }
    assert stress_field(geometry).stress_at((10, 7))[0, 0] == pytest.approx(130)
    below = stress_field(geometry | AT_TOE | {"toe": (10, 7), "surface": "bottom"})
    assert below.stress_at((10, 7))[0, 0] == pytest.approx(-65)
    assert below.surface_stress(5) == pytest.approx([-60])
    assert below.membrane_and_bending() == pytest.approx((32.5, -97.5))


def test_the_mesh_of_a_section_reads_back_as_a_result(tmp_path):
    ours = stress_field(BUTT)
    ours.to_meshio().write(tmp_path / "a.vtu")
    theirs = stress_field({"kind": "result", "file": tmp_path / "a.vtu"})
    points = [(-5, -4.5), (5, -4), (-4, 4.5)]
    for load in ("tension", "bending"):
        assert theirs.stress_at(points, load) == pytest.approx(
            ours.stress_at(points, load), abs=5e-3
        )
    axes = Figure().subplots()
    assert ours.plot(axes) is axes
    peak = fepipe.run({"geometry": BUTT}).stress.kt
    assert axes.collections[0].get_array().max() == pytest.approx(peak, rel=0.01)


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda f: f.stress_at([(9, 9), (-1, -1)]), r"the point \(-1, -1\) is outside the metal"),
        (lambda f: f.stress_at((0, 1e6)), "outside the metal"),
        (lambda f: f.stress_at((9, np.nan)), "points: must be finite"),
        (lambda f: f.stress_at([1, 2, 3, 4]), "points: must be rows of x, y"),
        (lambda f: f.stress_at([(1, 2), (3,)]), "points: must be numbers"),
        (lambda f: f.stress_at((9, 9), "torsion"), "load: unknown load 'torsion'"),
        (lambda f: f.hot_spot("best"), "rule: unknown rule"),
        (lambda f: f.hot_spot(), "is no weld toe"),
        (lambda f: f.plot("axes"), "ax: must be"),
        (lambda _: stress_field({"kind": "given", "kt": 2}), "'given' has no stress field"),
        (lambda _: stress_field({"kind": "plate"}), "has no stress field: it needs its width"),
        (lambda _: stress_field(TEE, section=2), "section: only a scan"),
        (lambda _: stress_field(TEE, site="root"), "site: unknown site"),
    ],
)
def test_a_bad_question_gets_one_message(ask, message):
    with pytest.raises(InputError, match=message):
        ask(stress_field(HOLED))


def test_a_result_and_a_scan_may_be_in_memory():
    points, cells = plate()
    mesh = meshio.Mesh(points, [("hexahedron20", cells)], {"S": six(falling(points))})
    field = stress_field({"kind": "result", "file": mesh})
    assert field.stress_at(INSIDE) == pytest.approx(six(falling(INSIDE)))
    assert repr(field).endswith("step 1, in MPa")
    again = stress_field({"kind": "result", "file": field.to_meshio()} | AT_TOE)
    assert again.hot_spot() == pytest.approx(130)
    trace = profiles.scanned(profiles.butt(2, 40, 2))
    array = np.column_stack([trace.real, trace.imag])
    for scan in (array, pandas.DataFrame(array, columns=["x", "z"])):
        field = stress_field({"kind": "profile", "file": scan, "thickness": 10})
        assert field.membrane_and_bending()[0] == pytest.approx(1, abs=0.02)


def test_the_plot_of_a_long_pipe_shows_its_weld(root):
    axes = stress_field(root / "workflows/girth_weld.toml").plot(Figure().subplots())
    axes.figure.draw_without_rendering()
    left, right = axes.get_xlim()
    assert -120 < left < -10
    assert 10 < right < 120
