"""The toes that are found, against those that each model was drawn with."""

import json
import shutil
import subprocess
import sys

import meshio
import numpy as np
import pytest

import fepipe
from tests import welded
from tests.welded import modelkit as kit
from tests.welded.modelkit import X, Y, Z

MODELS = [
    *(("bracket", 12), ("girder", 40)),
    *(("deck", 16), ("rounded deck", 16), ("beam", 20), ("node", 25)),
]


def meets_the_targets(scores):
    found, invented, thickness, ends = scores
    return found >= 0.98 and invented <= 0.02 and thickness >= 0.95 and ends == 1


def codes(result):
    return [kind.code for kind in result.warning_kinds]


@pytest.mark.parametrize("is_turned", [False, True])
@pytest.mark.parametrize(("name", "size"), MODELS)
def test_every_toe_is_found_and_nothing_else(name, size, is_turned):
    mesh = welded.mesh(name, size)
    result = fepipe.welds(welded.turned(mesh) if is_turned else mesh)
    assert meets_the_targets(welded.scored(name, result, is_turned))
    assert (result.doubtful, result.warnings) == ([], [])


@pytest.mark.parametrize(("name", "size"), MODELS)
def test_a_linear_mesh_does_as_well_or_says_how_to_confirm_its_welds(name, size):
    result = fepipe.welds(welded.linear(welded.mesh(name, size)))
    if name == "beam":  # which has no curved face
        assert meets_the_targets(welded.scored(name, result))
        assert not result.warnings
    else:
        at = codes(result).index("faceted-mesh")
        assert result.warning_kinds[at].rank == "unchecked"
        assert "welds.csv" in result.warnings[at]


@pytest.mark.skipif(not shutil.which("ccx"), reason="CalculiX is not installed")
def test_the_shells_that_calculix_expands(root, tmp_path, cli):
    command = [sys.executable, "-m", "tests.welded.girder", "80", tmp_path]
    subprocess.run(command, cwd=root, check=True)
    expanded, flat = (cli("welds", f"model.{end}", "--json").json for end in ("frd", "pvd"))
    assert (expanded["model"], flat["model"]) == ("expanded shell", "shell")
    true = json.loads((tmp_path / "toes.json").read_text())
    assert meets_the_targets(welded.score(true, expanded["welds"], pitch=1.2))
    for key in ("name", "kind", "thickness", "plate_ends"):
        assert [toe[key] for toe in expanded["welds"]] == [toe[key] for toe in flat["welds"]]


@pytest.mark.parametrize(
    ("name", "sizes"), [("girder", (40, 20)), ("node", (25, 35)), ("deck", (16, 12))]
)
def test_names_outlast_the_mesh(name, sizes):
    one, other = (fepipe.welds(welded.mesh(name, size)).welds for size in sizes)
    assert [(toe.name, toe.kind) for toe in one] == [(toe.name, toe.kind) for toe in other]
    for first, second in zip(one, other, strict=True):
        assert welded.score([first.model_dump()], [second.model_dump()], pitch=1)[0] > 0.9


def test_kinds_and_plates_that_end():
    toes = fepipe.welds(welded.mesh("bracket", 12)).welds
    assert len({toe.weld for toe in toes}) == 4
    assert sorted(t.kind for t in toes) == sorted(t["kind"] for t in welded.bracket.toes())
    # The rib, the gusset and the boss end on the plate, which is the one of 12 mm.
    assert all(bool(toe.plate_ends) == (toe.thickness != 12) for toe in toes)
    assert [toe.line[0] == toe.line[-1] for toe in toes].count(True) == 2
    toes = fepipe.welds(welded.mesh("deck", 16)).welds
    butts = [toe.line[0][0] for toe in toes if toe.kind == "butt"]
    assert sorted(butts) == pytest.approx([412, 412, 428, 428])
    assert {toe.plate_ends for toe in toes if toe.line[0][0] < 50} == {None}  # the cruciform


def test_the_plate_round_a_rounded_gusset_does_not_end_at_it():
    """The weld goes round each corner of the gusset as a cone, and so is one face."""
    occ, corners = kit.start_gmsh(), [(x, y) for x in (-25, 25) for y in (-5, 5)]
    parts = [occ.addCone(x, y, 10, 0, 0, 6, 6, 0) for x, y in corners]
    along = kit.face([(-25, y, z) for y, z in ((-11, 10), (11, 10), (5, 16), (-5, 16))])
    across = kit.face([(x, -5, z) for x, z in ((-31, 10), (31, 10), (25, 16), (-25, 16))])
    parts += [*kit.sweep(2, [along], 50 * X), *kit.sweep(2, [across], 10 * Y)]
    parts.append(occ.addBox(-25, -5, 10, 50, 10, 35))
    occ.fuse([(3, occ.addBox(-40, -25, 0, 80, 50, 10))], [(3, part) for part in parts])
    xyz, cells = kit.mesh_freely(6)
    toes = fepipe.welds(meshio.Mesh(xyz, [("tetra10", cells)])).welds
    assert [bool(toe.plate_ends) for toe in toes if toe.line[0][2] < 11] == [False]
    assert all(toe.plate_ends for toe in toes if toe.line[0][2] > 15 and toe.kind == "corner")


def test_the_real_ansys_t_joint(real_data):
    """Its author read the toe at (−8.06835, 5.1416) on a 5 mm plate. It is a half model."""
    result = fepipe.welds(real_data / "results/tjoint_hotspot_SI.rst")
    plate, upright = result.welds
    assert (result.model, result.doubtful) == ("plane", [])
    assert plate.line[0] == pytest.approx((-8.06835, 5.1416, 0), abs=1e-3)
    assert plate.directions[0] == pytest.approx((-1, 0, 0), abs=0.03)
    assert (plate.thickness, upright.thickness) == (5, 2.5)


def separate_bodies(*outlines):
    """Sections in the xz plane, each drawn out along y and meshed by itself."""
    kit.start_gmsh()
    for outline in outlines:
        kit.sweep(2, [kit.face([(x, 0, z) for x, z in outline])], 40 * Y)
    xyz, cells = kit.mesh_freely(9)
    return meshio.Mesh(xyz, [("tetra10", cells)])


PLATE, RIB = [(0, 0), (110, 0), (110, 10), (0, 10)], [(51, 10), (59, 10), (59, 50), (51, 50)]


def test_a_sharp_corner_is_listed_apart():
    result = fepipe.welds(separate_bodies([*PLATE[:3], *RIB[1:], RIB[0], PLATE[3]]))
    assert (result.welds, codes(result)) == ([], ["doubtful-places"])
    assert [place.cause for place in result.doubtful] == ["sharp corner"] * 2
    assert sorted(toe.thickness for toe in result.doubtful[0].toes) == [8, 10]


def test_tied_solids():
    """A rib stands on the plate, with a bead on one side. No two of them share a node."""
    result = fepipe.welds(separate_bodies(PLATE, RIB, [(59, 10), (65, 10), (59, 16)]))
    true = [
        kit.toe("", "corner", [(65, 0, 10), (65, 40, 10)], X, Z, 10),
        kit.toe("", "corner", [(59, 0, 16), (59, 40, 16)], Z, X, 8),
    ]
    assert meets_the_targets(welded.score(true, result.model_dump()["welds"]))
    (place,) = result.doubtful
    assert place.cause == "unjoined"
    assert {point[0] for toe in place.toes for point in toe.line} == {51}


def plates(*rectangles):
    """Shell plates, each as (corner, one side, the other side, thickness), in 4 by 4 elements."""
    points, cells, thickness = [], [], []
    for corner, first, second, own in rectangles:
        for i, j in np.ndindex(4, 4):
            cells.append(len(points) + np.arange(4))
            steps = ((i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1))
            points += [corner + a * first / 4 + b * second / 4 for a, b in steps]
            thickness.append(own)
    return meshio.Mesh(points, [("quad", cells)], cell_data={"thickness": [thickness]})


BASE = (0 * X, 200 * X, 100 * Y, 10.0)


@pytest.mark.parametrize(
    "other",
    [
        (90 * X + 5 * Z, 100 * Y, 80 * Z, 8.0),
        (90 * X, 100 * Y, 80 * Z, 8.0),
        (150 * X + 9 * Z, 100 * Y, 200 * X, 8.0),
    ],
    ids=["on its face", "between its nodes", "lapped"],
)
def test_tied_shells_are_listed_apart(other):
    result = fepipe.welds(plates(BASE, other))
    assert {place.cause for place in result.doubtful} == {"unjoined"}
    assert {toe.thickness for place in result.doubtful for toe in place.toes} == {8, 10}


def test_a_shells_toes_do_not_depend_on_its_normals():
    rib = (100 * X, 100 * Y, 80 * Z, 8.0)
    mesh = plates(BASE, rib)
    straight = fepipe.welds(mesh).welds
    assert [toe.face for toe in straight if toe.thickness == 10] == ["top", "top"]
    mesh.cells[0].data[::3] = mesh.cells[0].data[::3, ::-1]
    mixed = fepipe.welds(mesh).welds
    assert len(mixed) == 4
    for one, other in zip(straight, mixed, strict=True):
        assert one.model_dump(exclude={"face"}) == other.model_dump(exclude={"face"})


def test_units_and_a_given_thickness():
    mesh = plates(BASE, (100 * X, 100 * Y, 80 * Z, 10.0))
    expected = fepipe.welds(mesh).welds
    assert fepipe.welds(meshio.Mesh(mesh.points, mesh.cells), 10).welds == expected
    metres = meshio.Mesh(mesh.points / 1e3, mesh.cells, cell_data={"thickness": [[0.01] * 32]})
    assert fepipe.welds(metres, length_unit="m").welds == expected
    with pytest.raises(fepipe.InputError, match="give length_unit"):
        fepipe.welds(metres)
    with pytest.raises(fepipe.InputError, match="leave thickness out"):
        fepipe.welds(mesh, 10)


def test_a_model_with_no_weld_or_no_thickness_gets_one_message(cli, tmp_path):
    separate_bodies(PLATE).write(tmp_path / "plate.vtu")
    assert cli("welds", "plate.vtu").refused("plate.vtu", "no weld was found", "hollow corner")
    girder = welded.mesh("girder", 40)
    meshio.Mesh(girder.points, girder.cells).write(tmp_path / "bare.vtu")
    assert cli("welds", "bare.vtu").refused("bare.vtu", "no thickness", "'thickness'")
    plates(BASE, (100 * X, 100 * Y, 80 * Z, 0.0)).write(tmp_path / "zero.vtu")
    assert cli("welds", "zero.vtu").refused("no thickness for 16")
