"""Each method on other kinds of published test than those that set the averaged stress's line."""

import numpy as np
import pandas as pd

from docs.evidence.published import DESIGN_MISSES, _log, _share
from docs.evidence.tables import published_tests, table
from tests.validation.test_weld_tests import group_logs

GROUPS = {
    "longitudinal": "Longitudinal attachments",
    "load_carrying_toe": "Load-carrying fillets, cracked from the toe",
    "load_carrying_root": "The same, wholly or partly from the root",
    "covers_laps": "Cover plates and laps",
    "bending": "Bending",
    "thin": "Sheet under 5 mm",
    "stress_relieved": "Stress-relieved",
    "ground_toe": "Ground toes",
    "aluminium": "Aluminium",
}
CODES = {"nominal": "Nominal", "hot_spot": "Hot spot", "effective_notch": "Effective notch"}
FAT160_UNDER_MEDIAN = 2 * 0.206


def _unsafe(logs):
    share = np.mean(logs > 0)
    return _share(share, round(share, 2) > DESIGN_MISSES)


def _spread(logs):
    return f"{_log(logs.mean())} ± {logs.std():.2f}"


def _unsafe_row(name, logs):
    averaged = ["No curve"] * 2
    if "median" in logs:
        averaged = [_unsafe(logs.averaged_stress), _unsafe(logs["median"] - FAT160_UNDER_MEDIAN)]
    return name, str(len(logs)), *averaged, *(_unsafe(logs[method]) for method in CODES)


def _spread_row(name, logs):
    median = _spread(logs["median"]) if "median" in logs else "No curve"
    return name, median, *(_spread(logs[method]) for method in CODES)


def other_kinds():
    folder = published_tests() / "groups"
    logs = {group: group_logs(folder, group) for group in GROUPS}
    rows = {GROUPS[group]: each for group, each in logs.items()}
    credited = group_logs(
        folder, "stress_relieved", averaged_stress={"curve": "Baumgartner FAT160"}
    )
    plain = {method: {"stress_relieved": False} for method in CODES}
    rows["Stress-relieved, with no credit"] = group_logs(folder, "stress_relieved", **plain)
    yield (
        f"These are {sum(map(len, logs.values()))} failures from "
        "[the same database](#as-welded-steel-joints), in groups that are model-labelled. The "
        "shapes are assumed as above, and the joints are taken as aligned. A longitudinal "
        "attachment is 12·t long and 4·t high on a plate 8·t wide, a cover is as thick as its "
        "plate and 10·t long, and a ground toe has a radius of 4 mm."
    )
    yield (
        "The classes are IIW's. Nominal stress is on FAT80, but for attachments on FAT71, for "
        "load-carrying fillets on FAT63 and for covers and laps on FAT56. Hot-spot stress is on "
        "FAT100, and for load-carrying fillets on FAT90. Effective notch stress is on FAT225, and "
        "for sheet on FAT630 with a radius of 0.05 mm. Aluminium takes FAT28, FAT40 and FAT71. The "
        "three take IIW's credit for stress relief, and the first two that for grinding. The share "
        "of tests that failed before the design life is:"
    )
    head = ("Tests", "Count", "Averaged, FAT120", "Averaged, FAT160", *CODES.values())
    yield table(head, (_unsafe_row(*pair) for pair in rows.items()))
    covers = logs["covers_laps"].groupby("geometry.kind").hot_spot
    yield (
        f"The hot-spot stress is unsafe on {_unsafe(covers.get_group('cover_plate'))} of the cover "
        f"plates and {_unsafe(covers.get_group('double_lap'))} of the laps. `life.throat` on FAT36 "
        f"is unsafe on {_unsafe(logs['load_carrying_root'].throat)} of the fillets that cracked "
        "from the root. The averaged stress takes no credit for stress relief above; with IIW's, "
        f"{_unsafe(credited.averaged_stress)} of those tests fail before FAT160."
    )
    yield (
        "The mean and deviation of log10(predicted/tested life) are of the median life for the "
        "averaged stress, and of the design life for the others:"
    )
    yield table(("Tests", "Averaged", *CODES.values()), (_spread_row(*p) for p in rows.items()))
    steel = pd.concat(each for group, each in logs.items() if group != "aluminium")
    others = steel[steel.paper_in_773 == 0]
    yield (
        f"Of the tests of steel, {len(others)} are from {others.doi.nunique()} papers that had no "
        f"part in setting FAT120, and {100 * np.mean(others.averaged_stress > 0):.1f} % of them "
        "fail before it. **With assumed beads, the averaged stress scatters no less than nominal "
        f"stress on these other papers' tests**: their deviations are {others['median'].std():.2f} "
        f"and {others.nominal.std():.2f}."
    )
