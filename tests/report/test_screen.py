"""What one screen must hold, however much else there is."""

import fepipe
from fepipe.core.results import WarningKind
from fepipe.report.html import report_html
from fepipe.report.page import Answer, Page
from fepipe.report.screen import screen_text, wrapped


def test_waivers_do_not_crowd_out_the_costliest_warning():
    kinds = [WarningKind(code="coarse", rank="unsafe")]
    result = fepipe.run({"geometry": {"kind": "plate"}}).model_copy(
        update={"warnings": ["The mesh is too coarse."], "warning_kinds": kinds}
    )
    waivers = [
        Answer("Waived", f"check {n}", note="A reason. " * 25, is_waiver=True) for n in range(7)
    ]
    assert "The mesh is too coarse." in screen_text(result, Page("Run", waivers, []))


def test_a_number_is_not_broken_between_its_groups_of_digits():
    assert wrapped("x" * 112 + " 1 220 000 cycles")[1] == "1 220 000 cycles"
    result = fepipe.run({"geometry": {"kind": "plate"}})
    page = Page("Run", [Answer("Life", "5", note="<b> median 4 760 000 cycles")], [])
    kept = b'&lt;b&gt; median <span class="whole">4 760 000</span> cycles'
    assert kept in report_html(result, page)
