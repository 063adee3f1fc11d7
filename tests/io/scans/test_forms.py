"""The ordinary forms of a scan all give the points that were written."""

import struct

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fepipe import InputError
from fepipe.geometry.scan.plates import LapJoint
from fepipe.geometry.scan.section import level_section
from fepipe.io.scans import Spacings, read_scan
from fepipe.io.scans.ply import read_ply

X, Y = np.arange(40) * 0.08 - 1.6, np.arange(3) * 0.5
Z = (np.cos(2 * X) + 0.01 * np.cos(9 * Y[:, None])).round(4)
CLOUD = np.column_stack([np.tile(X, 3), np.repeat(Y, 40), Z.ravel()])


def lines(rows, between=","):
    return "".join(between.join(f"{value:.6g}" for value in row) + "\n" for row in rows)


MAP = "Y\\X," + lines([X]) + lines(np.column_stack([Y, Z]))
NUMBERED = lines(np.column_stack([1 + 2 * CLOUD[:, 1], CLOUD[:, ::2]]))


def read(text, folder, *spacings):
    (path := folder / "scan.csv").write_text(text)
    scan = read_scan(path, spacings=Spacings(*spacings))
    said = [note.code for note in scan.assumptions if getattr(note, "severity", "") == "warning"]
    return scan.points, said


@pytest.mark.parametrize(
    ("text", "spacings"),
    [
        (MAP, ()),
        ("Info\nVersion,Count\n2,1\nEnd\n\nPart\n" + MAP + "End\n", ()),
        (MAP + "End\n\nIntensity\n" + MAP + "End\n", ()),
        ("//X Y Z\n120\n" + lines(CLOUD, " "), ()),
        ("X Position [mm],Y Position [mm],Z Range [mm]\n" + lines(CLOUD), ()),
        ("profile,x,z\n" + NUMBERED, (None, 0.5)),
        ("Line no,Weg,Hoehe\n" + NUMBERED, (None, 0.5)),
    ],
    ids=["axes", "Gocator", "intensity", "count", "Z Range", "numbered", "other names"],
)
def test_each_form_gives_the_same_cloud(text, spacings, tmp_path):
    points, said = read(text, tmp_path, *spacings)
    assert points == pytest.approx(CLOUD, abs=1e-9)
    assert said == []


def test_a_column_of_heights_is_one_profile(tmp_path):
    points, _ = read(lines(Z[:1].T), tmp_path, 0.08)
    assert points == pytest.approx(np.column_stack([X - X[0], Z[0]]))


def test_a_spacing_that_is_contradicted_or_assumed_is_named(tmp_path):
    assert read(MAP, tmp_path, 0.1, 0.5)[1] == ["spacing-differs"]
    assert read(MAP, tmp_path, 0.08, 0.5)[1] == []
    assert read("profile,x,z\n" + NUMBERED, tmp_path)[1] == ["profile-spacing-assumed"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (MAP + "End\n" + MAP, "starts more profiles"),
        ("//X Y Z\n130\n" + lines(CLOUD, " "), "holds 120 points, and its first row says 130"),
        ("Durchgang,x,z\n" + NUMBERED, "If 'Durchgang' holds a coordinate"),
        (lines(Z[:1].T), "--point-spacing"),
    ],
    ids=["two maps", "count", "unknown column", "heights"],
)
def test_a_refusal_names_the_true_cause(text, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        read(text, tmp_path)


def test_a_real_gocator_export_is_read_by_its_axes(real_data):
    points = read_scan(real_data / "scans/gocator_surface.csv.gz").points
    assert np.diff(np.unique(points[:, 0])).min() == pytest.approx(0.3)


@given(
    style=st.sampled_from(["ascii", "binary_little_endian", "binary_big_endian"]),
    views=st.lists(st.integers(0, 3), min_size=5, max_size=5),
    corners=st.lists(st.integers(3, 5), max_size=40),
    lost=st.integers(1, 12),
)
def test_ply_with_lists_of_any_lengths(style, views, corners, lost):
    header = (
        f"ply\nformat {style} 1.0\nelement camera 1\nproperty float view\nelement vertex 5\n"
        "property float x\nproperty list uchar short views\nproperty float y\nproperty double z\n"
        f"element face {len(corners)}\nproperty list uchar int vertex_indices\n"
        "property uchar red\nend_header\n"
    )
    rows = [("f", [1])]
    rows += [(f"fB{n}hfd", [k, n, *[7] * n, 2 * k, -k]) for k, n in enumerate(views)]
    rows += [(f"B{n}iB", [n, *range(n), 200]) for n in corners]
    body = b"".join(struct.pack("<>"["big" in style] + form, *row) for form, row in rows)
    content = header.encode() + (
        lines((r for _, r in rows), " ").encode() if style == "ascii" else body
    )
    points, triangles = read_ply(content)
    assert points.tolist() == [[k, 2 * k, -k] for k in range(5)]
    fans = sorted([0, k, k + 1] for n in corners for k in range(1, n - 1))
    assert sorted([] if triangles is None else triangles.tolist()) == fans
    with pytest.raises(InputError, match=r"cut short|damaged"):
        read_ply(content[: -lost - 4])


@pytest.mark.parametrize("way", [1, -1])
def test_a_fillet_under_a_bars_end_face_is_no_lap_joint(way):
    def section(height):
        corners = np.array([-16 + height * 1j, height * 1j, 7j, 7, 40])
        along = np.append(0, np.cumsum(np.abs(np.diff(corners))))
        points = np.interp(np.arange(0, along[-1], 0.1), along, corners)
        return level_section(way * points.real + 1j * points.imag, 10)

    layout = section(45).layout
    assert (layout.kind, layout.width) == ("fillet", pytest.approx(7 * 2**0.5, rel=0.2))
    with pytest.raises(LapJoint):
        section(12)
