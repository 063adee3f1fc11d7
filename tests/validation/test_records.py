"""The figures that a result quotes, against the published tests (Deng et al. 2025)."""

import pytest

from fepipe.life.records import RECORDS, THIN_SHEET
from fepipe.life.stress_life.averaged_stress import _ON_SHEET
from tests.validation.test_weld_tests import group_logs

GROUPS = {
    "cover_plate": "covers_laps",
    "double_lap": "covers_laps",
    "load_carrying_cruciform": "load_carrying_root",
    THIN_SHEET: "thin",
}


@pytest.mark.parametrize(("method", "kind"), RECORDS)
def test_a_record_is_that_of_the_tests(real_data, method, kind):
    record, folder = RECORDS[method, kind], real_data / "tests/groups"
    logs = group_logs(folder, GROUPS[kind], [method], **{method: {"curve": record.curve}})
    assert logs[method].count() == record.count
    assert 100 * (logs[method] > 0).mean() == pytest.approx(record.unsafe_percent, abs=0.9)
    assert record.unsafe_percent > 50


def test_the_warning_on_sheet_is_that_of_the_tests(real_data):
    logs = group_logs(real_data / "tests/groups", "thin", ["averaged_stress"])
    too_long, unsafe = 10 ** logs["median"].mean(), (logs.averaged_stress > 0).mean()
    assert f"{len(logs)} tests of thinner sheet its median was {too_long:.1f} times" in _ON_SHEET
    assert f"and {100 * unsafe:.0f} % failed" in _ON_SHEET
