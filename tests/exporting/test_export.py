"""Exported files, as CalculiX, gmsh, meshio and fepipe's own reader of outlines take them."""

import math
import re
import subprocess
import sys

import meshio
import numpy as np
import pytest

import fepipe
from fepipe.fem.gmsh_session import gmsh_model
from fepipe.io.results.reader import read_result
from tests import calculix, profiles
from tests.calculix import needs_ccx

FILLET = {"thickness": 12, "attachment_thickness": 10, "leg": 8, "flank_angle": 45, "toe_radius": 1}
BEAD = {"thickness": 10, "toe_radius": 0.5, "flank_angle": 35, "height": 2}
STEPPED = [[-60, 0], [60, 0], [60, 10], [10, 10, 2], [0, 16], [-60, 16]]
SOLID = {
    "kind": "longitudinal_attachment",
    "thickness": 10,
    "width": 40,
    "length": 30,
    "attachment_thickness": 10,
    "height": 15,
    "leg": 7,
}
SHAPES = {
    "butt": {"kind": "butt", **BEAD},
    "sharp butt": {"kind": "butt", **BEAD, "toe_radius": 0.05, "sides": 1},
    "tee": {"kind": "tee", **FILLET},
    "cruciform": {"kind": "cruciform", **FILLET},
    "load-carrying": {"kind": "load_carrying_cruciform", **FILLET},
    "hole": {"kind": "holed_plate", "width": 50, "hole_diameter": 10},
    "eccentric": {"kind": "outline", "points": STEPPED},
    "loaded on the left": {
        "kind": "outline",
        "points": [*STEPPED[:-1], {"x": -60, "y": 16, "edge": "load"}],
    },
}
PIPE = {"kind": "girth_weld", **BEAD, "outer_diameter": 80, "root_angle": 20, "root_height": 1}


@pytest.fixture(scope="module")
def shapes(tmp_path_factory):
    folder = tmp_path_factory.mktemp("scans")
    scans = {}
    for name, shape, sides in (("butt", profiles.butt, 2), ("fillet", profiles.fillet, 1)):
        profiles.save(path := folder / f"{name}.csv", profiles.scanned(shape(spacing=0.01)))
        scans[f"scanned {name}"] = {
            "kind": "profile",
            "file": path,
            "thickness": 10,
            "sides": sides,
        }
    return SHAPES | scans | {"pipe": PIPE}


def export(geometry, path, **options):
    return fepipe.export({"geometry": geometry}, path, **options)


def kt(geometry):
    return fepipe.run({"geometry": geometry}).stress.kt


def toe_nodes(deck):
    """By the deck's own text, as meshio does not read axisymmetric elements."""
    sets = re.findall(r"NSET=\w*(?:toe|hole)\w*\n([\d,\s]+)", deck.read_text())
    return [int(number) for each in sets for number in re.findall(r"\d+", each)]


def peak_by_calculix(deck, nodes):
    result = read_result(calculix.run(deck))
    (stress,) = (array.loaders[1]() for array in result.arrays if array.name == "STRESS")
    on_toe = stress[np.isin(result.node_numbers, nodes)]
    return np.linalg.eigvalsh(on_toe[:, [[0, 3, 5], [3, 1, 4], [5, 4, 2]]]).max()


@needs_ccx
@pytest.mark.parametrize("name", [*SHAPES, "pipe", "scanned butt", "scanned fillet"])
def test_calculix_solves_the_deck_as_it_stands(name, shapes, tmp_path):
    """The target is 2 %."""
    export(shapes[name], deck := tmp_path / "deck.inp")
    assert peak_by_calculix(deck, toe_nodes(deck)) == pytest.approx(kt(shapes[name]), rel=0.005)


@needs_ccx
def test_calculix_solves_the_solid(tmp_path):
    geometry = SOLID | {"sides": 1, "toe_radius": 3}
    case = {"geometry": geometry, "solver": {"tolerance": 0.02}}
    written = fepipe.export(case, deck := tmp_path / "deck.inp")
    assert set(written.sets) == {"load", "pin", "symmetry_x", "symmetry_z", "toe"}
    assert peak_by_calculix(deck, toe_nodes(deck)) == pytest.approx(written.kt, rel=0.02)


@needs_ccx
def test_a_step_of_ones_own_on_the_mesh_that_meshio_reads(tmp_path):
    export(SHAPES["tee"], tmp_path / "tee.inp")
    mesh = meshio.read(tmp_path / "tee.inp")
    cells, nodes = mesh.cells_dict["triangle6"], np.arange(len(mesh.points))
    held, loaded = (np.isin(nodes, mesh.point_sets[name]) for name in ("support", "load"))
    forces = calculix.edge_shares(mesh.points, cells, loaded)[:, None] * [1, 0, 0]
    calculix.write_deck(tmp_path / "own", "CPE6", mesh.points, cells, held, [forces])
    peak = peak_by_calculix(tmp_path / "own", mesh.point_sets["toe"] + 1)
    assert peak == pytest.approx(kt(SHAPES["tee"]), rel=0.005)


@pytest.mark.parametrize("name", [*SHAPES, "scanned butt", "scanned fillet"])
def test_a_drawing_read_back_has_the_same_kt(name, shapes, tmp_path):
    """The target is 0.5 %."""
    export(shapes[name], drawing := tmp_path / "section.dxf")
    assert kt({"kind": "outline", "file": drawing}) == pytest.approx(kt(shapes[name]), rel=0.002)


def test_the_drawing_of_a_pipe_warns_that_it_is_no_plane_section(tmp_path):
    written = export(PIPE, tmp_path / "wall.dxf")
    assert "export-pipe-as-plane" in [kind.code for kind in written.warning_kinds]


def step_area(path):
    with gmsh_model() as model:
        (face,) = model.occ.importShapes(str(path), highestDimOnly=False)[:1]
        assert model.occ.getEntities(2) == [face]
        assert len(model.occ.getEntities(0)) == len(model.occ.getEntities(1))
        return model.occ.getMass(*face)


def test_the_step_file_has_the_area_of_a_holed_strip(tmp_path):
    export(SHAPES["hole"], tmp_path / "strip.step")
    export(SHAPES["hole"], tmp_path / "strip.vtu")
    length = np.ptp(meshio.read(tmp_path / "strip.vtu").points[:, 0])
    assert step_area(tmp_path / "strip.step") == pytest.approx(50 * length - math.pi * 25, rel=1e-8)


@pytest.mark.parametrize("name", ["butt", "load-carrying", "scanned fillet"])
def test_the_step_file_has_the_area_of_the_mesh(name, shapes, tmp_path):
    """Each curved side adds a parabola to its triangle: 4/3 of the triangle that it spans."""
    export(shapes[name], tmp_path / "weld.STP")
    export(shapes[name], tmp_path / "weld.vtu")
    mesh = meshio.read(tmp_path / "weld.vtu")
    nodes = mesh.points[mesh.cells_dict["triangle6"], :2]

    def areas(a, b, c):
        return np.linalg.det(nodes[:, [b, c]] - nodes[:, [a]]) / 2

    assert areas(0, 1, 2).min() > 0
    area = areas(0, 1, 2) + 4 / 3 * (areas(0, 3, 1) + areas(1, 4, 2) + areas(2, 5, 0))
    # OpenCASCADE's quadrature along a spline of hundreds of knots is itself out by 2e-5.
    tolerance = 1e-4 if name.startswith("scanned") else 1e-5
    assert step_area(tmp_path / "weld.STP") == pytest.approx(area.sum(), rel=tolerance)


def read_sets(path):
    mesh = meshio.read(path, {".msh": "gmsh"}.get(path.suffix))
    sets = mesh.point_sets
    if path.suffix == ".vtu":
        sets = {
            name: np.flatnonzero(on) for name, on in mesh.point_data.items() if on.itemsize == 1
        }
    elif path.suffix == ".msh":
        tags = {tag: name for name, (tag, _) in mesh.field_data.items() if name != "body"}
        blocks = list(zip(mesh.cells, mesh.cell_data["gmsh:physical"], strict=True))
        sets = {
            name: np.unique(np.concatenate([b.data[of == tag].ravel() for b, of in blocks]))
            for tag, name in tags.items()
        }
    elif path.suffix == ".bdf":
        cards = re.findall(r"\$ (\w+)\nSET1    .{8}([\d\s+]+)", path.read_text())
        sets = {name: np.array(re.findall(r"\d+", text), int) - 1 for name, text in cards}
    return mesh, {name: mesh.points[nodes] for name, nodes in sets.items()}


@pytest.mark.parametrize("suffix", [".inp", ".bdf", ".vtu", ".msh"])
def test_every_mesh_has_the_whole_section_and_its_sets(suffix, tmp_path):
    written = export(SHAPES["cruciform"], tmp_path / f"mesh{suffix}")
    mesh, sets = read_sets(tmp_path / f"mesh{suffix}")
    assert {name: len(points) for name, points in sets.items()} == written.sets
    assert set(sets) == {"load", "support", "pin", "toe"}
    end = mesh.points[:, 0].max()
    for name, x in (("load", end), ("support", -end)):
        assert len(sets[name]) == np.isclose(mesh.points[:, 0], x).sum()
        assert sets[name][:, 0] == pytest.approx(x)
        assert np.ptp(sets[name][:, 1]) == pytest.approx(12)
    centre = (13 + math.tan(math.pi / 8), 7, 0)
    assert np.linalg.norm(np.abs(sets["toe"]) - centre, axis=1) == pytest.approx(1, rel=1e-6)
    assert len(np.unique(np.sign(sets["toe"]), axis=0)) == 4


@pytest.mark.parametrize("suffix", [".inp", ".bdf", ".vtu", ".msh"])
def test_a_solid_with_a_sharp_toe_in_every_format(suffix, tmp_path):
    path = tmp_path / f"solid{suffix}"
    written = fepipe.export({"geometry": SOLID, "solver": {"tolerance": 0.02}}, path)
    mesh, sets = read_sets(path)
    assert {name: len(points) for name, points in sets.items()} == written.sets
    assert "tetra10" in mesh.cells_dict
    assert suffix != ".bdf" or "CTETRA_" not in path.read_text()
    assert sets["toe"].min(axis=0) == pytest.approx([0, 5, 0])
    assert sets["toe"].max(axis=0) == pytest.approx([22, 5, 12])


def test_a_gmsh_mesh_read_back_has_the_same_kt(tmp_path):
    export(SHAPES["tee"], mesh := tmp_path / "tee.msh")
    assert kt({"kind": "outline", "file": mesh}) == pytest.approx(kt(SHAPES["tee"]), rel=0.002)


def test_a_scan_gives_its_governing_section_or_the_chosen_one(tmp_path):
    rows = []
    for y, radius in enumerate([2, 2, 2, 0.5, 2, 2]):
        trace = profiles.butt(toe_radius=radius, spacing=0.02)
        rows.append(np.column_stack([trace.real, np.full(len(trace), 3.0 * y), trace.imag]))
    np.savetxt(tmp_path / "seam.csv", np.vstack(rows), delimiter=",", header="x,y,z", comments="")
    scan = {"kind": "profile", "file": tmp_path / "seam.csv", "thickness": 10}
    run, drawing = fepipe.run({"geometry": scan}), tmp_path / "section.dxf"
    governing = export(scan, drawing)
    assert (governing.site, governing.kt) == (run.site, run.stress.kt)
    assert export(scan, drawing, section=1).site.startswith("section 1,")
    first = max(toe.kt for toe in run.scan.sections[0].toes)
    assert first < 0.9 * governing.kt
    assert kt({"kind": "outline", "file": drawing}) == pytest.approx(first, rel=0.005)
    with pytest.raises(fepipe.InputError, match="section: must be from 1 to"):
        export(scan, drawing, section=99)


def test_each_toe_of_a_scanned_fillet_can_be_chosen(shapes, tmp_path):
    for side in ("left", "right"):
        written = export(shapes["scanned fillet"], tmp_path / "toe.dxf", toe=side)
        assert f"{side}_toe" in written.sets


def test_another_solvers_result_is_written_with_its_stress_and_its_toe(root, tmp_path):
    case, source = root / "workflows/solver_result.toml", root / "workflows/data/stiffener.frd"
    assert "step 1 less that in step 2" in fepipe.export(case, tmp_path / "model.vtu").content
    (mesh, sets), result = read_sets(tmp_path / "model.vtu"), read_result(source)
    (stress,) = (array for array in result.arrays if array.name == "STRESS")
    assert mesh.point_data["stress"] == pytest.approx(stress.loaders[1]() - stress.loaders[2]())
    assert [50, 0, 10] in sets["toe"].tolist()
    assert sets["toe"][:, 2] == pytest.approx(10)
    with pytest.raises(fepipe.InputError, match=r"can be written as \.vtu"):
        fepipe.export(case, tmp_path / "model.inp")


def test_a_model_with_load_cases_says_which_step_is_written(root, tmp_path):
    written = fepipe.export(root / "workflows/load_cases.toml", tmp_path / "model.vtu")
    (stress,) = (
        a for a in read_result(root / "workflows/data/bracket.frd").arrays if a.name == "STRESS"
    )
    assert "in step 1 alone" in written.content
    assert meshio.read(written.file).point_data["stress"] == pytest.approx(stress.loaders[1]())


def test_the_command_says_what_it_wrote(cli, root):
    done = cli("export", root / "workflows/butt_weld.toml", "out/weld.inp")
    assert done.status == 0
    for words in ("Wrote out/weld.inp", "mm, N and MPa", "support", "load", "toe", "CPE6"):
        assert words in " ".join(done.out.split())


def test_a_step_file_leaves_standard_output_to_the_json(root, tmp_path):
    """In a process of its own, as OpenCASCADE prints from C++, and may do so at exit."""
    words = ["export", root / "workflows/butt_weld.toml", tmp_path / "weld.step", "--json"]
    done = subprocess.run([sys.executable, "-m", "fepipe", *words], capture_output=True, cwd=root)
    assert (done.stdout[:1], done.stdout.strip()[-1:], done.stderr) == (b"{", b"}", b"")


def test_a_bad_name_is_refused_before_anything_is_solved(cli, root, tmp_path, monkeypatch):
    monkeypatch.setattr("fepipe.exporting.analysis.build_joint", pytest.fail)
    case = root / "workflows/butt_weld.toml"
    (tmp_path / "file").touch()
    (tmp_path / "folder.inp").mkdir()
    assert cli("export", case, "weld.stl").refused("weld.stl", ".inp", ".step")
    assert cli("export", case, "file/weld.inp").refused("is not a folder")
    assert cli("export", case, "folder.inp").refused("it is a folder")
    assert cli("export", case, "weld.inp", "--section", 2).refused("--section: is for a scan")


@pytest.mark.parametrize(
    ("geometry", "message"),
    [
        ({"kind": "plate"}, "give it a width"),
        ({"kind": "given", "kt": 2}, "no shape"),
        (SOLID, "export its mesh"),
    ],
)
def test_a_geometry_without_a_section_leaves_the_old_file(geometry, message, tmp_path):
    (old := tmp_path / "old.dxf").write_text("old")
    with pytest.raises(fepipe.InputError, match=message):
        fepipe.export({"geometry": geometry, "solver": {"tolerance": 0.02}}, old)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_the_cases_own_drawing_is_not_written_over(tmp_path):
    export(SHAPES["tee"], drawing := tmp_path / "tee.dxf")
    with pytest.raises(fepipe.InputError, match="own geometry"):
        export({"kind": "outline", "file": drawing}, drawing)
