"""From a scan file to its sections: any path of the seam, and a cause for whatever is left out."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import fepipe
from fepipe.core.results import Notes
from fepipe.errors import InputError
from fepipe.geometry.scan.section import level_section
from fepipe.scans.reading import read_face
from fepipe.scans.schema import ScanSettings
from tests.profiles import arc, misaligned, turtle
from tests.weldscan import SCANNERS, Butt, Fillet, Lap, Scanner, save, sweep

LINE, COARSE = SCANNERS["line"], SCANNERS["coarse"]
TURN = Rotation.from_euler("xyz", [50, -20, 115], degrees=True)
BUTT, FILLET = Butt(), Fillet()


@pytest.fixture
def write(tmp_path):
    def saved(points):
        columns = np.column_stack([points.real, points.imag]) if points.ndim == 1 else points
        save(tmp_path / "scan.csv", columns)
        return tmp_path / "scan.csv"

    return saved


def face_of(path, notes=None, thickness=10):
    return read_face(path, ScanSettings(file=path, thickness=thickness), notes or Notes())


def noisy(heights, noise=0.008):
    return heights + np.random.default_rng(0).normal(0, noise, heights.shape)


def grid(across, along, steps=(0.1, 0.5)):
    axes = (np.arange(-end, end, step) for end, step in zip((across, along), steps, strict=True))
    return (axis.ravel() for axis in np.meshgrid(*axes))


def bead(distances):
    contour = BUTT.contour()
    return noisy(np.interp(distances, contour.real - contour.real.mean(), contour.imag))


def averaged(result):
    return np.array([[toe.kf_averaged for toe in section.toes] for section in result.sections])


def test_one_section_swept_straight_round_a_bend_and_round_a_pipe(write):
    found = []
    for path in ({}, {"bend_radius": 60}, {"pipe_radius": 50}):
        cloud = sweep(BUTT, LINE, 10, 6, **path)
        found.append(averaged(fepipe.profile(write(cloud), thickness=10, jobs=1)))
    for swept in found:
        assert swept.shape == (10, 2)
        errors = np.abs(swept / np.median(found[0], axis=0) - 1)
        assert np.mean(errors.max(axis=1) < 0.03) >= 0.9
        assert swept == pytest.approx(found[0], rel=0.01)


def ring_from_above():
    x, y = grid(36, 36, (0.25, 0.25))
    return np.column_stack([x, y, bead(np.hypot(x, y) - 22)])


def bend_from_above():
    x, y = grid(25, 24, (0.1, 1))
    return np.column_stack([x, y, bead(np.hypot(x + 60, y) - 60)])


def scattered_round_a_pipe():
    x, turn = np.random.default_rng(1).uniform([-18, -0.4], [18, 0.4], (30_000, 2)).T
    reach = 50 + bead(x)
    return np.column_stack([x, reach * np.sin(turn), reach * np.cos(turn)])


def shuffled(cloud):
    return np.random.default_rng(0).permutation(TURN.apply(cloud) + np.array([300, -100, 900]))


@pytest.mark.parametrize(
    ("weld", "cloud", "length"),
    [
        (BUTT, lambda: shuffled(sweep(BUTT, COARSE, 36, np.pi * 100 / 36, pipe_radius=50)), 305),
        (BUTT, lambda: sweep(BUTT, COARSE, 20, 2, pipe_radius=-80), 38),
        (FILLET, lambda: shuffled(sweep(FILLET, COARSE, 20, 4, pipe_radius=50)), 76),
        (BUTT, ring_from_above, 138),
        (BUTT, bend_from_above, 48),
        (BUTT, scattered_round_a_pipe, 40),
    ],
    ids=["whole girth", "inside a pipe", "flange", "ring", "bend", "scattered"],
)
def test_a_curved_seam_is_cut_square_to_itself(write, weld, cloud, length):
    cuts, true = face_of(write(cloud())).cuts, level_section(weld.contour()[::10], 10).layout
    layouts = [level_section(cut.points, 10).layout for cut in cuts.pilots[1:-1]]
    assert cuts.sections[-1].position - cuts.sections[0].position == pytest.approx(length, rel=0.05)
    assert [each.width for each in layouts] == pytest.approx([true.width] * len(layouts), rel=0.02)
    assert [each.kink for each in layouts] == pytest.approx([true.kink] * len(layouts), abs=0.2)


def test_four_traces_round_a_pipe_are_four_sections(write):
    face = face_of(write(sweep(BUTT, LINE, 4, np.pi * 25, pipe_radius=50)))
    assert [pilot.cropped for pilot in face.pilots.values()] == [0] * 4


@pytest.mark.parametrize(
    ("points", "thickness"),
    [
        (LINE.scan(Lap().contour()), 10),
        (LINE.scan(Lap().contour()) * [-1, -1], 5),
        (COARSE.scan(Lap(angle=40, face=2).contour()), 1.3),
        (sweep(Lap(), COARSE, 10, 5, pipe_radius=50), 6),
    ],
)
def test_a_lap_joint_is_recognised(write, points, thickness):
    assert face_of(write(points), thickness=thickness).form == "lap"


def test_a_butt_weld_with_a_large_offset_is_no_lap_joint(write):
    assert face_of(write(misaligned(offset=2.5))).weld == "butt"


@pytest.mark.parametrize(
    "heights",
    [
        lambda x: 0 * x,
        np.abs,
        lambda x: 0.05 * np.abs(x),
        lambda x: np.sqrt(30**2 - x**2),
        lambda x: 2 * np.sqrt(24**2 - x**2),
        lambda x: 0.1 * np.cos(x / 6),
        lambda x: np.sqrt(np.maximum(0.25 - x**2, 0)),
    ],
    ids=["flat", "corner", "kink", "pipe", "pipe askew", "wave", "spatter"],
)
@pytest.mark.parametrize("is_cloud", [False, True])
def test_a_scan_without_a_weld_says_so(write, heights, is_cloud):
    x, y = grid(22, 6, (0.1, 2 if is_cloud else 12))
    path = write(np.column_stack([x, y, noisy(heights(x))]))
    with pytest.raises(InputError, match="no weld was found"):
        read_face(path, ScanSettings(file=path, thickness=10, flush=False), Notes())
    if np.ptp(heights(x)) < 0.6:  # it may be a weld that is ground flush
        assert [part.kind for part in face_of(path).unassessed] == ["no weld"]
    else:
        with pytest.raises(InputError, match="no weld was found"):
            face_of(path)


@pytest.mark.parametrize(
    ("weld", "scanner", "cause"),
    [
        (BUTT, Scanner(0.7, 0.01), "too coarse"),
        (FILLET, Scanner(1.0, 0.01), "too coarse"),
        (BUTT, Scanner(2.0, 0.01), "too coarse"),
        (BUTT, Scanner(0.1, 0.3), "too noisy"),
        (BUTT, Scanner(0.1, 1.0), "too noisy"),
        (FILLET, Scanner(0.05, 0.5, correlation=0.1), "too noisy"),
        (replace(BUTT, angle=10), Scanner(0.05, 0.12), "too noisy for so low a weld"),
    ],
)
@pytest.mark.parametrize("count", [1, 6])
def test_a_scan_that_is_too_coarse_or_too_noisy_says_which(write, weld, scanner, cause, count):
    with pytest.raises(InputError, match=cause):
        face_of(write(sweep(weld, scanner, count, 2)))


def test_each_failed_section_is_listed_with_its_cause_and_costs_only_itself(write):
    rows = np.split(cloud := sweep(BUTT, LINE, 10), np.flatnonzero(np.diff(cloud[:, 1])) + 1)
    clean = fepipe.profile(write(np.concatenate(rows[:2])), thickness=10, jobs=1)
    rows[2] = rows[2][rows[2][:, 0] < 2]
    rows[3] = rows[3][np.abs(rows[3][:, 0] - 5) > 3]
    rows[4][:, 2] = noisy(rows[4][:, 2], 0.5)
    rows[5][:, 2] = noisy(0 * rows[5][:, 2])
    rows[6] = rows[6][::20]
    result = fepipe.profile(write(np.concatenate(rows)), thickness=10, jobs=1)
    causes = ["does not reach across", "gap of 6", "too noisy", "no weld", "too coarse"]
    assert [section.number for section in result.skipped] == [3, 4, 5, 6, 7]
    assert all(cause in each.problem for cause, each in zip(causes, result.skipped, strict=True))
    assert averaged(result)[:2] == pytest.approx(averaged(clean), rel=2e-3)
    assert any("In section 3, the scan does not reach" in text for text in result.warnings)


def test_a_gap_between_the_flanks_is_bridged(write):
    points = LINE.scan(BUTT.contour())
    whole, holed = (
        averaged(fepipe.profile(write(each), thickness=10))
        for each in (points, points[np.abs(points[:, 0] - 27) > 2.8])
    )
    assert holed == pytest.approx(whole, rel=0.015)


@pytest.mark.parametrize("radius", [200, -1000, np.inf])
def test_the_wall_of_a_long_seam_is_not_taken_for_a_kink_in_silence(write, radius):
    points, notes = misaligned(kink=1.0 * np.isinf(radius), spacing=0.05), Notes()
    if np.isfinite(radius):
        points = 1j * (radius + points.imag) * np.exp(-1j * points.real / radius) - 1j * radius
    face_of(write(points.real + 1j * noisy(points.imag, 0.003)), notes)
    told = [text for text in notes.as_fields()["warnings"] if "curve across the seam" in text]
    radii = [float(text.partition("about ")[2].split()[0]) for text in told]
    assert radii == pytest.approx([abs(radius)] * bool(np.isfinite(radius)), rel=0.1)


def trace(weld):
    return LINE.scan(weld.contour()) @ [1, 1j]


def beside(points, *heights):
    """With a level surface before the points and another after them."""
    x = np.arange(0.05, 10, 0.05)
    before, after = points[0].real - x, points[-1].real + x
    rest = [side + 1j * noisy(0 * x + z) for side, z in zip((before, after), heights, strict=False)]
    return np.concatenate([points, *rest])


@pytest.mark.parametrize(
    ("weld", "heights"), [(BUTT, [-10]), (BUTT, [-10, -10]), (BUTT, [15]), (FILLET, [-10])]
)
def test_a_table_or_a_clamp_beside_the_plates_is_left_out(write, weld, heights):
    alone, notes = face_of(write(trace(weld))).pilot.layout, Notes()
    layout = face_of(write(beside(trace(weld), *heights)), notes).pilot.layout
    assert (layout.width, layout.kink) == pytest.approx((alone.width, alone.kink), abs=0.01)
    assert "a table or a clamp" in notes.as_fields()["warnings"][0]


TOE, TEE = [arc(1, 45), (8, 0), arc(1, 40), (12, 0)], [arc(1, -85), (8, 0), arc(1, -85)]
CAP = [arc(1, 35), arc(10, -70), arc(1, 35)]


@pytest.mark.parametrize(
    ("points", "warning"),
    [
        (trace(BUTT), None),
        (trace(replace(FILLET, plate=100)), None),
        (
            turtle([(20, 0), *CAP, (25, 0), arc(1, 35), arc(5, -70), arc(1, 35), (9, 0)], 0.05),
            "second weld",
        ),
        (turtle([(20, 0), *TOE, *TEE, *TOE[::-1], (20, 0)], 0.05), None),
        (
            turtle(
                [(20, 0), arc(0.5, 75), (6, 0), arc(3, -150), (6, 0), arc(0.5, 75), (20, 0)], 0.05
            ),
            "crop the scan",
        ),
        (trace(replace(BUTT, plate=2)), "covers only 2"),
        (sweep(BUTT, COARSE, 3) * [1, 1, -1], "groove"),
    ],
)
def test_what_is_not_one_weld_between_two_plates_gets_a_warning(write, points, warning):
    face_of(write(points), notes := Notes())
    assert [warning in text for text in notes.as_fields()["warnings"]] == [True] * bool(warning)


@pytest.mark.parametrize(
    ("points", "cause"),
    [
        (1j * (30 + trace(BUTT).imag) * np.exp(-1j * (trace(BUTT).real - 26) / 30), "long seam"),
        (beside(np.arange(0, 40, 0.05) + 1j * noisy(np.zeros(800)), -10, -10), "jumps by 10 mm"),
    ],
)
def test_a_shape_that_would_pass_for_another_weld_is_refused(write, points, cause):
    with pytest.raises(InputError, match=cause):
        face_of(write(points))


def test_an_offset_gives_the_same_hot_spot_stress_as_a_scan_and_as_an_outline(write):
    """Beam theory gives 1 + 3·e/t for both."""
    cap = [arc(1, 45), arc(9, -80), arc(1, 35)]
    face = turtle([(20, 0), *cap, (20, 0)], 0.02)
    step, width = face[-1].imag, face[-1].real - 40
    top = [[-200, 0], [0, 0, 1], [width / 2, 2.5], [width, step, 1], [200 + width, step]]
    under = [[200 + width, step - 10], [width, step - 10, 30], [0, -10, 30], [-200, -10]]
    rest = {"load": {"stress_range": 100}, "life": {"hot_spot": {"curve": "IIW FAT100"}}}
    scanned, drawn = (
        fepipe.run({"geometry": geometry} | rest).life.hot_spot.stress_range
        for geometry in (
            {"kind": "profile", "file": write(face), "thickness": 10},
            {"kind": "outline", "points": top + under},
        )
    )
    assert scanned == pytest.approx(drawn, rel=0.02)
    assert scanned == pytest.approx(100 * (1 + 3 * abs(step) / 10), rel=0.01)
