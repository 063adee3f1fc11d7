"""A result says so where its method is unsafe on most tests of its kind of joint."""

import pytest

import fepipe

PLATE = {"thickness": 10, "toe_radius": 1, "leg": 7}
COVER = PLATE | {"kind": "cover_plate", "cover_thickness": 10, "cover_length": 100}
CROSS = PLATE | {"kind": "load_carrying_cruciform", "attachment_thickness": 10, "flank_angle": 45}
SHEET = {"kind": "butt", "thickness": 2, "toe_radius": 0.5, "flank_angle": 30, "height": 0.3}
HOT_SPOT = {"hot_spot": {"curve": "IIW FAT90"}}


@pytest.mark.parametrize(
    ("geometry", "life", "figure"),
    [
        (COVER, HOT_SPOT, "63 %"),
        (COVER | {"kind": "double_lap"}, HOT_SPOT, "63 %"),
        (COVER, {"hot_spot": {"curve": {"strength_2e6": 100, "slope": 3}}}, None),
        (COVER, {"nominal": {"curve": "IIW FAT56"}}, None),
        (CROSS, HOT_SPOT, "62 %"),
        (CROSS, HOT_SPOT | {"throat": {"curve": "IIW FAT36"}}, None),
        (SHEET, {"effective_notch": {"radius": 0.05}}, "83 %"),
        (SHEET, {"averaged_stress": {"curve": "Baumgartner FAT160"}}, "52 %"),
        (SHEET, HOT_SPOT | {"averaged_stress": {}}, None),
    ],
)
def test_the_warning_has_the_figure(geometry, life, figure):
    result = fepipe.run({"geometry": geometry, "load": {"stress_range": 100}, "life": life})
    told = [text for text in result.warnings if "failed before the design life of" in text]
    assert [figure in text for text in told] == [True] * bool(figure)
