"""A section on the longitudinal attachment, against the averaged stress that is solved in 3D."""

import fepipe
from tests.validation.test_ngsolve_reference import rows

LEAST = 0.95
_SIZES = ("sides", "thickness", "width", "length", "attachment_thickness", "height", "leg")
_AVERAGED = {"averaged_stress": {}}


def attachments():
    """The reference's rows, and then a narrow end on a thick plate and a long gusset."""
    found = [[int(row[key]) for key in _SIZES] for row in rows("longitudinal_attachment")]
    found += [[2, 20, 160, 200, 10, 60, 8], [2, 12, 200, 300, 10, 100, 6]]
    return [dict(zip(_SIZES, each, strict=True)) for each in found]


def estimates(sizes, folder):
    """The estimate over the solved stress in tension and in bending, for two sections.

    The first's attachment is as thick as the gusset, and the second's as the gusset is long.
    """
    solid = sizes | {"kind": "longitudinal_attachment", "toe_radius": 1}
    solved = fepipe.run({"geometry": solid, "load": {"stress_range": 1}, "life": _AVERAGED})
    fepipe.save(solved, folder, report=False)
    life, thickness, leg = solved.life.averaged_stress, sizes["thickness"], sizes["leg"]
    model = {"kind": "result", "file": folder / "stress.vtu", "thickness": thickness}
    model |= {"toe": [sizes["length"] / 2 + leg, thickness / 2, 0], "direction": [1, 0, 0]}
    section = {"kind": "tee" if sizes["sides"] == 1 else "cruciform", "thickness": thickness}
    section |= {"leg": leg, "flank_angle": 45, "toe_radius": 1}
    loads = {"stress_range": 1}, {"stress_range": 1e-6, "bending_range": 1}
    found = []
    for length in (sizes["attachment_thickness"], sizes["length"]):
        geometry = model | {"section": section | {"attachment_thickness": length}}
        for load, kf in zip(loads, (life.kf, life.kf_bending), strict=True):
            result = fepipe.run({"geometry": geometry, "load": load, "life": _AVERAGED})
            found.append(result.life.averaged_stress.stress_range / kf)
    return found


def test_the_estimate_is_not_low_at_the_end_of_an_attachment(tmp_path):
    found = estimates(attachments()[0], tmp_path)
    assert LEAST <= min(found) <= max(found) < 1.35
