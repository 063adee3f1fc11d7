"""Tables of nodes, laid out as Abaqus, Ansys and ParaView export them."""

from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fepipe
from fepipe.io.results.deck import deck_node_sets
from tests.meshes import AT_TOE, OPTIONS, TURN, falling, grid, moved, plate, six, turned

POINTS, CELLS = plate()
TURNED = np.column_stack([moved(POINTS), six(turned(falling(POINTS)))])
ABAQUS = [0, 1, 2, 3, 4, 5, 6, 8, 7]
HEAD = "node,x,y,z,SX,SY,SZ,SXY,SYZ,SXZ"


def lines(rows, separator=",", start="{}"):
    return "".join(
        separator.join([start.format(n), *(f"{value:.7E}" for value in row)]) + "\n"
        for n, row in enumerate(rows, start=1)
    )


def abaqus_report(names, rows, places=("Nodal values from source 1",)):
    above = "".join(f"   Loc {n} : {place}\n" for n, place in enumerate(places, start=1))
    return (
        f"{'*' * 80}\nField Output Report, written Mon Jan 05 10:00:00 2026\n\n"
        "Source 1\n---------\n\n   ODB: C:/temp/Job-1.odb\n   Step: Step-1\n"
        "   Frame: Increment      1: Step Time =    1.000"
        f'\n\n{above}\nOutput sorted by column "Node Label".\n\n'
        "Field Output reported at nodes for part: PART-1-1\n\n"
        + "".join(f"{name:>16}" for name in ["Node Label", *names])
        + f"\n{'':16}{'          @Loc 1' * len(names)}\n{'-' * 160}\n"
        + lines(rows, "   ", "{:16}")
        + "\n\n  Minimum          1.   2.\n      At Node      7   9\n\n    Total   5.   6.\n"
    )


COORDINATES = [f"COORD.COOR{n}" for n in (1, 2, 3)]
COMPONENTS = [f"S.S{pair}" for pair in (11, 22, 33, 12, 13, 23)]
LAYOUTS = {
    "abaqus.rpt": abaqus_report(COORDINATES + COMPONENTS, TURNED[:, ABAQUS]),
    "abaqus.csv": "ODB Name,Step,Frame,Part Instance Name,Node Label,X,Y,Z,"
    "S-S11,S-S22,S-S33,S-S12,S-S13,S-S23\n"
    + lines(
        TURNED[:, ABAQUS], ",", 'C:/Job-1.odb,Step-1,Increment 1: Step Time = 1.000,"PART-1",{}'
    ),
    "ansys.txt": "Node Number\tX Location (m)\tY Location (m)\tZ Location (m)\t"
    + "\t".join(f"S{name} (Pa)" for name in ("X", "Y", "Z", "XY", "YZ", "XZ"))
    + "\n"
    + lines(TURNED * np.repeat([1e-3, 1e6], [3, 6]), "\t").replace(".", ","),
    "paraview.csv": '"Point ID","S:0","S:1","S:2","S:3","S:4","S:5",'
    '"Points:0","Points:1","Points:2"\n' + lines(np.roll(TURNED, -3, axis=1)),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_each_layout(name, tmp_path):
    (tmp_path / name).write_text(LAYOUTS[name])
    found = fepipe.hotspot(tmp_path / name, moved(AT_TOE["toe"]), TURN[:, 0], 10)
    assert (found.hot_spot, found.parallel, found.shear) == pytest.approx((130, 20, 15), rel=1e-4)
    assert found.model == "nodes"
    assert not any("Total" in warning for warning in found.warnings)


def table(tmp_path, points, values=None, head=HEAD):
    values = six(falling(points)) if values is None else values
    (tmp_path / "a.csv").write_text(f"{head}\n" + lines(np.column_stack([points, values])))
    return tmp_path / "a.csv"


def test_the_nodes_of_the_surface_of_the_path_or_of_the_read_out_points_are_enough(tmp_path):
    top = POINTS[POINTS[:, 2] == 10]
    for points in (top, top[top[:, 1] == 10], np.array([[15.0, 10, 10], [25, 10, 10]])):
        found = fepipe.hotspot(table(tmp_path, points), (10, 10, 10), (1, 0, 0), 10)
        assert found.hot_spot == pytest.approx(130)
        assert found.parallel == (pytest.approx(20) if points is top else None)


def test_a_seam_and_a_section_in_a_table(tmp_path):
    values = six(falling(POINTS)) * (POINTS[:, 2:] / 10)
    path = table(tmp_path, POINTS, values)
    found = fepipe.hotspot(
        path, None, (1, 0, 0), 10, "linearisation", seam="10,0,10;10,20,10", spacing=10
    )
    assert np.array([(p.membrane, p.bending) for p in found.points]) == pytest.approx(65, rel=0.01)


def test_a_plane_section_in_a_table(tmp_path):
    points, _ = grid("quad", np.linspace(0, 40, 11), [0, 5, 10])
    values = np.column_stack(
        [130 - 2 * (points[:, 0] - 10) - 3 * (10 - points[:, 1]), 0 * points[:, :2]]
    )
    path = table(tmp_path, points[:, :2], values, "node,x,y,S11,S22,S12")
    assert fepipe.hotspot(path, (10, 10), (1, 0), 10).hot_spot == pytest.approx(130)
    assert fepipe.hotspot(path, (10, 10), (1, 0), 10, "1mm-depth").hot_spot == pytest.approx(127)


def test_one_component_serves_for_its_own_direction_alone(tmp_path, cli):
    head = "Node Number,X Location (mm),Y Location (mm),Z Location (mm),Normal Stress (MPa)"
    path = table(tmp_path, POINTS, falling(POINTS)[:, 0, 0], head)
    assert cli("hotspot", path, *OPTIONS).refused("no stress array", "Normal Stress", "components")
    named = {"array": "Normal Stress", "components": "xx"}
    found = fepipe.hotspot(path, **AT_TOE, **named)
    assert (found.hot_spot, found.principal_max) == (pytest.approx(130), None)
    with pytest.raises(fepipe.InputError, match="lacks a component"):
        fepipe.hotspot(path, (10, 0, 10), (1, 1, 0), 10, **named)


@pytest.mark.parametrize("blank", ["NAN", ""])
def test_mid_side_nodes_without_stresses_are_left_out(blank, tmp_path):
    values = six(falling(POINTS))
    values[CELLS[:, 8:]] = np.nan
    path = table(tmp_path, POINTS, values)
    path.write_text(path.read_text().replace("NAN", blank))
    found = fepipe.hotspot(path, **AT_TOE)
    assert (found.hot_spot, "mid-side" in found.warnings[0]) == (pytest.approx(130), True)


def test_steps_and_the_faces_of_a_shell(tmp_path):
    points, _ = grid("quad", np.linspace(0, 40, 9), [0, 10, 20])
    values, where = six(falling(points)), ((10, 7, 0), (1, 0, 0), 10)
    text = f"Step,Section Point,{HEAD}\n"
    for step, side, factor in [(1, "SNEG", 1), (1, "SPOS", 2), (2, "SNEG", -3), (2, "SPOS", 1)]:
        text += lines(np.column_stack([points, factor * values]), ",", f"{step},shell: {side},{{}}")
    (tmp_path / "a.csv").write_text(text)
    found = fepipe.hotspot(tmp_path / "a.csv", *where, between=[1, 2])
    assert (found.hot_spot, found.surface) == (pytest.approx(520), "bottom")
    rows = np.column_stack(
        [points, np.repeat(values[:, [0, 1, 3]], 2, axis=1) * [1, 2, 1, 2, 1, 2]]
    )
    names = [*COORDINATES, *np.repeat(["S.S11", "S.S22", "S.S12"], 2)]
    places = ["Nodal values at shell: SNEG, (fraction = -1.0)", "Nodal values at shell: SPOS"]
    (tmp_path / "a.rpt").write_text(abaqus_report(names, rows, places))
    found = fepipe.hotspot(tmp_path / "a.rpt", *where)
    assert (found.hot_spot, found.surface) == (pytest.approx(260), "top")


@pytest.mark.parametrize(
    ("toe", "direction", "words"),
    [
        ("10,7,11", "1,0,0", "not on the surface"),
        ("10,7,5", "1,0,0", "not on the surface"),
        ("10,7,9", "1,0,0", "not on the surface"),
        ("10,7,10", "1,0,1", "out of the surface"),
        ("10,7,10", "0,0,1", "out of the surface"),
        ("10,7,10", "1,0,-1", "not on the surface"),
        ("26,7,10", "1,0,0", "past the edge"),
    ],
)
def test_a_toe_that_does_not_fit_the_nodes(toe, direction, words, cli, tmp_path):
    path = table(tmp_path, POINTS)
    assert cli("hotspot", path, "--toe", toe, "--direction", direction, "--thickness", 10).refused(
        words
    )


def test_a_toe_in_the_air_beside_an_attachment(tmp_path):
    axes = (np.linspace(0, 40, 5), [0, 10, 20], [0, 10, 20, 30])
    points, _ = grid("hexahedron", *axes, keep=lambda x, _, z: x < 10 or z < 10)
    found = fepipe.hotspot(table(tmp_path, points), **AT_TOE)
    assert found.hot_spot == pytest.approx(130)
    assert any("between nodes" in warning for warning in found.warnings)
    with pytest.raises(fepipe.InputError, match="not on the surface"):
        fepipe.hotspot(tmp_path / "a.csv", (10, 7, 13), (1, 0, 0), 10)


def test_tables_that_cannot_be_used(cli, tmp_path):
    path = table(tmp_path, np.vstack([POINTS, POINTS]))
    assert cli("hotspot", path, *OPTIONS).refused("more than once")
    path.write_text("NODE SX SY SZ SXY SYZ SXZ\n1 1 2 3 4 5 6\n2 1 2 3 4 5 6\n")
    assert cli("hotspot", path, *OPTIONS).refused("no coordinates")
    path.write_text(table(tmp_path, POINTS).read_text()[:-40])
    assert cli("hotspot", path, *OPTIONS).refused("a.csv", f"row {len(POINTS) + 1}")


@given(place=st.integers(0, 400), cut=st.integers(0, 9), patch=st.text(",;\n -.1exS", max_size=4))
def test_an_edited_table_gives_an_answer_or_an_input_error(tmp_path, place, cut, patch):
    path = table(tmp_path, np.array([[x, 7.0, 10] for x in (10, 15, 25)]))
    path.write_text(path.read_text()[:place] + patch + path.read_text()[place + cut :])
    with suppress(fepipe.InputError):
        assert np.isfinite(fepipe.hotspot(path, **AT_TOE).hot_spot)


def test_the_node_sets_of_a_deck(tmp_path):
    (tmp_path / "sets.inp").write_text("*Nset, nset=Left, generate\n 2, 8, 3\n")
    deck = "*INCLUDE, INPUT=sets.inp\n** 5\n*NSET,NSET=Toe\nleft, 11,\n1\n*ELSET,ELSET=E\n4\n"
    (tmp_path / "job.inp").write_text(deck)
    sets = {name: nodes.tolist() for name, nodes in deck_node_sets(tmp_path / "job.frd").items()}
    assert sets == {"LEFT": [2, 5, 8], "TOE": [1, 2, 5, 8, 11]}


@given(
    st.lists(
        st.sampled_from(
            ["*NSET,NSET=A", ",GENERATE", "\n", "A", ",", "7", "0", "*INCLUDE,INPUT=job.inp"]
        )
    )
)
def test_any_deck_gives_sets_or_an_input_error(tmp_path, words):
    (tmp_path / "job.inp").write_text("".join(words))
    with suppress(fepipe.InputError):
        assert all((nodes >= 0).all() for nodes in deck_node_sets(tmp_path / "job.frd").values())
