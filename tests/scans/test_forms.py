"""Tees, lap joints, flush faces and junctions, against the same joints given in other ways."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import fepipe
from fepipe.errors import InputError
from tests.scans.shapes import LINE, all_round, cloud, flat, grooved, junction, lap, tee
from tests.weldscan import SCANNERS, Lap, save, sweep
from tests.weldseam import ButtSeam, Flaw

COARSE = SCANNERS["coarse"]
TURN = Rotation.from_euler("xyz", [50, -20, 115], degrees=True)
LOAD = {"load": {"stress_range": 15, "design_cycles": 2e6}}
AVERAGED = {"averaged_stress": {}}
THROAT = {"throat": {"curve": "IIW FAT36", "size": 5.6}}


def profile(points, **keys):
    return fepipe.profile(points, **{"thickness": 10, "jobs": 1} | keys)


def averaged_factor(geometry):
    case = {"geometry": geometry, "life": AVERAGED} | LOAD
    return fepipe.run(case).life.averaged_stress.kf


def agrees(toe, expected):
    return toe.kf_averaged == pytest.approx(expected, rel=2 * toe.kf_averaged_error)


@pytest.fixture
def verdict(tmp_path):
    def checked(points, life=AVERAGED, **keys):
        save(path := tmp_path / "scan.csv", points)
        geometry = {"kind": "profile", "file": str(path), "thickness": 10} | keys
        case = {"geometry": geometry, "life": life} | LOAD
        found = fepipe.run(case).verdict
        return found.status, {check.name: check.state for check in found.checks}

    return checked


@pytest.mark.parametrize("scan", [all_round, LINE.scan], ids=["all round", "from above"])
def test_each_toe_of_a_tee_agrees_with_its_dimensions(scan):
    welds = (8, 1.0), (6, 0.4)
    result = profile(scan(tee(*welds, attachment=14)))
    toes = result.sections[0].toes
    assert (result.form, [toe.side for toe in toes]) == ("tee", ["left", "right"])
    for toe, (leg, radius) in zip(toes, welds, strict=True):
        sizes = {"thickness": 10, "attachment_thickness": 14, "leg": leg, "toe_radius": radius}
        assert agrees(toe, averaged_factor({"kind": "tee", "flank_angle": 45} | sizes))
    assert result.sections[0].throat == pytest.approx(6 / 2**0.5, abs=0.15)
    assert any("not scanned" in each for each in result.quality.unseen) == (scan == LINE.scan)


@pytest.mark.parametrize(("scan", "status"), [(all_round, "passes"), (LINE.scan, "cannot tell")])
def test_a_tee_meets_a_level_only_if_all_four_toes_were_scanned(scan, status):
    assert profile(scan(tee()), quality="D", solve=False).quality.status == status


def test_a_tee_passes_and_its_distortion_is_measured(verdict):
    assert verdict(all_round(tee()))[0] == "passes"
    section = profile(LINE.scan(tee(kink=2)), solve=False).sections[0]
    assert (section.kink, section.offset) == pytest.approx((2, 0), abs=0.05)
    with pytest.raises(InputError, match="loaded_plate"):
        profile(LINE.scan(tee()), loaded_plate="both")


@pytest.mark.parametrize("turn", [Rotation.identity(), TURN], ids=["level", "turned"])
@pytest.mark.parametrize("x", [-13.5, 13.5])
def test_an_undercut_is_placed_at_either_weld_of_a_tee(x, turn):
    points = cloud(lambda y: grooved(tee(height=60), x, 0.6 * (3 < y < 7)), 10, 2, all_round)
    (row,) = profile(turn.apply(points), solve=False).imperfections
    assert (row.kind, row.size) == ("undercut", pytest.approx(0.6, abs=0.05))
    assert turn.inv().apply(row.location) == pytest.approx((x, 5, -0.6), abs=1.1)


@pytest.mark.parametrize(("step", "leg", "way"), [(8, 8, 1), (10, 6, -1)])
def test_a_double_lap_agrees_with_its_dimensions(step, leg, way):
    (toe,) = profile(LINE.scan(lap(step, leg)) * [way, 1], sides=2).sections[0].toes
    sizes = {"cover_thickness": step, "cover_length": 110, "leg": leg, "toe_radius": 1}
    assert toe.side == ("left" if way == 1 else "right")
    assert agrees(toe, averaged_factor({"kind": "double_lap", "thickness": 10} | sizes))


def test_a_single_lap_has_the_bending_of_its_offset():
    """Beam theory, for ends that are pinned 470 mm apart and a toe 35 mm from the middle."""
    (toe,) = profile(LINE.scan(lap(10, 10))).sections[0].toes
    assert toe.hot_spot_factor == pytest.approx(1 + 6 * 200 / 470, rel=0.05)


def test_a_lap_passes_only_with_its_throat_and_a_class_for_its_toe(verdict):
    points = COARSE.scan(lap())
    status, states = verdict(points, sides=2)
    assert (status, states["root"]) == ("incomplete", "unchecked")
    assert verdict(points, AVERAGED | THROAT, sides=2)[0] == "passes"
    too_high = {"nominal": {"curve": "IIW FAT80"}}
    assert verdict(points, too_high | THROAT, sides=2)[1]["toe class"] == "unchecked"


def test_a_lap_is_read_in_any_pose_and_doubted_upside_down():
    result = profile(TURN.apply(sweep(Lap(), COARSE, 6, 1)), solve=False)
    angles = [toe.flank_angle for section in result.sections for toe in section.toes]
    assert (angles, result.unassessed) == (pytest.approx([50] * 6, abs=5), [])
    upside_down = profile(LINE.scan(Lap().contour()) * [1, -1], solve=False)
    assert [part.kind for part in upside_down.unassessed] == ["metal side"]


def test_the_bare_edge_of_a_plate_is_no_lap_joint():
    x = np.arange(-20, 20, 0.05)
    with pytest.raises(InputError, match="no weld was found"):
        profile(np.column_stack([x, np.clip(20 * x, 0, 6)]))


def test_a_flush_face_has_the_nominal_stress_and_its_misalignment():
    section = profile(COARSE.scan(flat(kink=1.5, offset=0.3)), flush=True).sections[0]
    assert (section.kink, section.offset) == pytest.approx((1.5, 0.3), abs=0.1)
    assert agrees(*section.notches, 1.0)


def test_a_flush_face_passes_on_its_own_class_once_the_case_calls_it_a_weld(verdict):
    points, own = LINE.scan(flat()), {"nominal": {"curve": "IIW FAT112"}}
    status, states = verdict(points, own)
    assert (status, states["scan"]) == ("incomplete", "unchecked")
    status, states = verdict(points, own, flush=True)
    assert (status, states["flush face"]) == ("passes", "assessed")
    too_high = {"nominal": {"curve": "IIW FAT125"}}
    assert verdict(points, too_high, flush=True)[1]["toe class"] == "unchecked"


def test_a_bead_is_not_flush_but_its_back_may_be(verdict, tmp_path):
    bead = LINE.scan(ButtSeam().contour(0))
    with pytest.raises(InputError, match="not flush: it stands"):
        profile(bead, flush=True)
    save(back := tmp_path / "back.csv", LINE.scan(flat()))
    status, states = verdict(bead, back=str(back))
    assert (status, states["flush face"]) == ("passes", "assessed")


def test_a_groove_in_a_flush_face_agrees_with_its_outline():
    groove = Flaw(3, 0, 0.3)
    (hollow,) = profile(LINE.scan(flat(groove)), flush=True).sections[0].notches
    x = np.linspace(4.2, 1.8, 13)
    top = [[each, -groove.at(each, 0), 0.3] for each in x.tolist()]
    points = [[-40, -10], [40, -10], [40, 0], [4.6, 0], *top, [1.4, 0], [-40, 0]]
    assert agrees(hollow, averaged_factor({"kind": "outline", "points": points}))


@pytest.mark.parametrize("turn", [Rotation.identity(), TURN], ids=["level", "turned"])
def test_a_pit_in_a_flush_seam_costs_no_section(turn):
    points = cloud(lambda y: flat(Flaw(3, 5, 0.4, 1, 1), y=y), 10, 1)
    result = profile(turn.apply(points), solve=False)
    (row,) = result.imperfections
    assert (result.form, len(result.sections), result.skipped) == ("flush", 11, [])
    assert turn.inv().apply(row.location) == pytest.approx((3, 5, -0.4), abs=0.15)


@pytest.mark.parametrize(
    ("branch", "ends"),
    [
        ({"middle": 20}, (14, 26)),
        ({"middle": 15, "sides": (1, -1), "height": 2.5}, (7.5, 22.5)),
        ({"middle": 20, "sides": (-1,), "height": 1, "skew": 0.6}, (3, 18)),
        ({"middle": 50}, (44, 50)),
    ],
    ids=["tee", "cross", "askew", "at the end"],
)
def test_a_junction_is_named_and_spoils_nothing_else(branch, ends):
    result = profile(cloud(lambda y: junction(y, **branch), 50, 1.5, COARSE.scan), solve=False)
    (part,) = (each for each in result.unassessed if each.kind == "junction")
    assert (part.start, part.end) == pytest.approx(ends, abs=3.5)
    assert (part.can_hide_flaw, result.skipped) == (True, [])
    assert max(abs(each.offset) + abs(each.kink) for each in result.sections) < 0.2
    assert {row.kind for row in result.imperfections} == {"toe angle"}


@pytest.mark.parametrize(
    "seam",
    [
        lambda y: ButtSeam(offset=1.5 * (15 < y < 30)),
        lambda y: ButtSeam(flaws=(Flaw(0, 20, 1.5, 3, 3),)),
        lambda y: ButtSeam(flaws=(Flaw(14, 20, 1, 3, 3),)),
    ],
    ids=["offset", "crater", "gouge"],
)
def test_an_imperfection_is_no_junction(seam):
    result = profile(cloud(lambda y: seam(y).contour(y), 45, 3, COARSE.scan), solve=False)
    assert "junction" not in {part.kind for part in result.unassessed}


def test_a_flush_face_that_may_be_either_way_up_is_not_settled_by_a_guess():
    flaws = Flaw(3, 5, 0.4, 1, 1), Flaw(-6, 2, -0.6, 0.5, 1)
    points = TURN.apply(cloud(lambda y: flat(*flaws, y=y), 10, 1))
    result = profile(points, flush=True, solve=False)
    assert "metal side" in [part.kind for part in result.unassessed]
