"""What one screen must hold, however much else there is."""

import fepipe
from fepipe.core.results import WarningKind
from fepipe.report.page import Answer, Page
from fepipe.report.screen import screen_text


def test_waivers_do_not_crowd_out_the_costliest_warning():
    kinds = [WarningKind(code="coarse", rank="unsafe")]
    result = fepipe.run({"geometry": {"kind": "plate"}}).model_copy(
        update={"warnings": ["The mesh is too coarse."], "warning_kinds": kinds}
    )
    waivers = [
        Answer("Waived", f"check {n}", note="A reason. " * 25, is_waiver=True) for n in range(7)
    ]
    assert "The mesh is too coarse." in screen_text(result, Page("Run", waivers, []))
