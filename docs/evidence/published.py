"""Each method against published fatigue tests, which are not shipped."""

from functools import cache

import numpy as np
import pandas as pd

from docs.evidence.tables import number, published_tests, signed, table
from fepipe.life.stress_life.averaged_stress import PREDICTION_SCATTER
from fepipe.life.stress_life.schema import BAUMGARTNER_CURVE
from tests.validation import test_sae_keyhole, test_virkler
from tests.validation.test_weld_tests import case_table, studied

CURVES = {
    "averaged_stress": {},
    "nominal": {"curve": "IIW FAT80"},
    "hot_spot": {"curve": "IIW FAT100"},
    "effective_notch": {},
}
CURVE_NAMES = {
    "averaged_stress": "Averaged stress on FAT120",
    "nominal": "Nominal stress on FAT80",
    "hot_spot": "Hot-spot stress on FAT100",
    "effective_notch": "Effective notch stress on FAT225",
}
HEAD = ("Mean", "Deviation", "Within a factor of 3", "Unsafe")
MEDIAN = "life.averaged_stress.median_cycles"
KIM_ENDURANCE_OVER_STRENGTH = 270.18 / 514
POOR_HITS, DESIGN_MISSES = 0.7, 0.05


def _share(share, is_miss=False):
    return f"**{100 * share:.0f} %**" if is_miss else f"{100 * share:.0f} %"


def _log(value):
    return f"{value:+.2f}".replace("-", "−")


def _ratios(predicted, tested):
    """The first three cells of a record."""
    logs = np.log10(np.asarray(predicted) / np.asarray(tested))
    hits = np.mean(np.abs(logs) <= np.log10(3))
    return _log(logs.mean()), f"{logs.std(ddof=1):.2f}", _share(hits, hits < POOR_HITS)


def _record(name, found, count, is_design=False):
    """A design line is meant to miss the tests, on the safe side; any other life is not."""
    assert found.count == count, f"{name}: some tests have no prediction"
    aims_at_tests = found.medians or not is_design
    return (
        name,
        _log(found.mean),
        f"{found.deviation:.2f}",
        _share(found.within_factor_3, aims_at_tests and found.within_factor_3 < POOR_HITS),
        _share(found.unsafe_share, found.unsafe_share > (DESIGN_MISSES if is_design else 0.5)),
    )


def _outputs(study, name):
    """NaN in a row that was refused, and infinite where nothing fails."""
    values = (point.outputs.get(name, np.nan) for point in study.points)
    return np.array([np.inf if value is None else value for value in values])


@cache
def _as_welded():
    """The tests, their table of cases, and that table on the design curves."""
    tests = pd.read_csv(published_tests() / "as_welded_steel.csv")
    cases = case_table(tests)
    return tests, cases, studied(cases, CURVES)


def _other_methods(tests, cases):
    """Yield the name and record of each method that is not on a design curve."""
    cases = cases.assign(**{"material.tensile_strength": tests.tensile_MPa})
    endurance = {"life.notch.endurance_range": KIM_ENDURANCE_OVER_STRENGTH * tests.tensile_MPa}
    found = studied(cases.assign(**endurance), {"notch": {"ratio": 0.1}, "strain": {}}).comparison
    yield "`life.notch`, with [Kim's](references.md) endurance in proportion to σu", found["notch"]
    yield "`life.strain`, estimated from σu, with no residual stress", found["strain"]
    stressed = studied(cases.assign(**{"residual.stress": tests.yield_MPa}), {"strain": {}})
    yield "The same with a residual stress at yield", stressed.comparison["strain"]
    crack = {"initial_depth": 0.15, "law": {"kind": "bs7910", "curve": "mean"}}
    for shape, name in (
        ("edge", "`life.crack`: an edge crack of 0.15 mm on BS 7910's mean law"),
        ("surface", "The same for a surface crack"),
    ):
        yield name, studied(cases, {"crack": crack | {"shape": shape}}).comparison["crack"]


def as_welded():
    tests, cases, on_curves = _as_welded()
    others = dict(_other_methods(tests, cases))
    sharp = studied(cases.assign(**{"geometry.toe_radius": 0.05}), {"averaged_stress": {}})
    former = studied(cases, {"averaged_stress": {"curve": BAUMGARTNER_CURVE}})
    averaged, *codes = ((CURVE_NAMES[key], on_curves.comparison[key]) for key in CURVES)
    designs = [
        averaged,
        ("The same with a toe radius of 0.05 mm", sharp.comparison["averaged_stress"]),
        (f"Averaged stress on `{BAUMGARTNER_CURVE}`", former.comparison["averaged_stress"]),
        *codes,
    ]
    yield (
        f"These are {len(tests)} failures at the toe of arc-welded steel joints, in "
        f"{tests.series.nunique()} series from {tests.doi.nunique()} papers. The plates are "
        f"{tests.thickness_mm.min():g} to {tests.thickness_mm.max():g} mm thick, under a constant "
        "axial load in air, and lasted 1e4 to 5e6 cycles. They are selected from Deng et al. "
        '(2025), "A Dataset of Fatigue Properties for Welded Joints", '
        "doi:10.6084/m9.figshare.29254265 (CC BY 4.0), which names the paper behind each test. "
        "That database was extracted by machine, has errors, and was not checked against the "
        "papers. The joint types are model-labelled from its text, and for "
        f"{tests.strengths_assumed.count()} tests a strength of the steel is assumed."
    )
    yield (
        "**The bead shapes are assumed, so these tests cannot show that measuring a toe improves a "
        "prediction.** They check a method's level, its slope and its dependence on the steel. "
        "The shapes were fixed before any prediction: a toe radius of 1 mm and no misalignment; "
        "butt welds on both faces, with a 30° flank and a height of 0.15·t held between 1 and "
        "3 mm; fillets at 45°, with a leg of 0.7·t and an attachment of t. No median is fitted to "
        "the tests, but **FAT120 is their 5 % point**, so its check is on "
        "[other tests](#other-kinds-of-joint)."
    )
    yield (
        "The tests run as one [table of cases](methods/studies.md#comparison-with-tests). The mean "
        "and deviation are of log10(predicted/tested life): of the median life for the averaged "
        "stress, and of the design life for IIW's curves, which is meant to be short. A test is "
        "unsafe if it failed before the design life, or for the last five rows before the "
        "predicted one. A design curve should leave at most 5 % there."
    )
    rows = [_record(*pair, len(tests), is_design=True) for pair in designs]
    rows += [_record(*pair, len(tests)) for pair in others.items()]
    yield table(("Method", *HEAD), rows)
    notch, *_, edge, surface = others.values()
    yield (
        f"`life.notch` also gives **{notch.endless} of these failures an infinite life**. "
        f"`life.crack` gives **a life of zero** to {edge.static} with an edge crack and to "
        f"{surface.static} with a surface crack, as their net section yields from the start. These "
        "count as misses, and are not in the mean and the deviation."
    )
    yield from _averaged_in_detail(tests, on_curves)


def _averaged_in_detail(tests, study):
    median, design = _outputs(study, MEDIAN), _outputs(study, "life.averaged_stress.cycles")
    groups = {f"`{kind}`": tests.joint == kind for kind in tests.joint.unique()}
    groups |= {
        "Stress ratio under 0": tests.ratio < 0,
        "Stress ratio from 0, under 0.4": tests.ratio.between(0, 0.4, inclusive="left"),
        "Stress ratio from 0.4": tests.ratio >= 0.4,
        "Plates under 20 mm": tests.thickness_mm < 20,
        "Plates from 20 mm": tests.thickness_mm >= 20,
    }

    def row(name, chosen):
        unsafe = np.mean(design[chosen] > tests.cycles[chosen])
        record = _ratios(median[chosen], tests.cycles[chosen])
        return name, str(chosen.sum()), *record, _share(unsafe, unsafe > DESIGN_MISSES)

    yield "The averaged stress, by kind of test:"
    yield table(("Tests", "Count", *HEAD), (row(*pair) for pair in groups.items()))
    deviations = np.log10(tests.cycles / median) / PREDICTION_SCATTER
    below, above = np.mean(deviations < -1.645), np.mean(deviations > 1.645)
    yield (
        "Its `cycles_band` takes its width from these tests. As the median is on the long side, "
        f"{_share(below, below > DESIGN_MISSES)} of them fall below the band's 5 % life, and "
        f"{_share(above)} above its 95 % life."
    )


def misalignment():
    _, cases, aligned = _as_welded()
    default = studied(cases, CURVES, misalignment={"code": "IIW"})

    def row(method, name):
        before, after = (study.comparison[method] for study in (aligned, default))
        shares = (_share(s.unsafe_share, s.unsafe_share > DESIGN_MISSES) for s in (before, after))
        return name, *shares, _log(before.mean), _log(after.mean)

    yield (
        'The same tests with `[misalignment] code = "IIW"`, which takes that code\'s km for a '
        "joint that was not measured. A nominal class covers it already."
    )
    head = ("Method", "Unsafe, aligned", "Unsafe, with km", "Mean, aligned", "Mean, with km")
    yield table(head, (row(*pair) for pair in CURVE_NAMES.items()))
    yield "The default helps, but **none of IIW's curves reaches its survival** on these tests."


def _treated_rows(name, method, tests, cases, **tables):
    """Yield, for each treatment that has a rule, how its tests lie against the curves."""
    life, key = {method: CURVES[method]}, f"life.{method}"
    plain, improved = (
        _outputs(studied(each, life, **tables), f"{key}.cycles")
        for each in (cases, cases.assign(**{f"{key}.treatment": tests.treatment}))
    )
    for treatment, label in (("hfmi", "HFMI"), ("tig", "TIG dressing")):
        assessed = (tests.treatment == treatment).to_numpy() & ~np.isnan(improved)
        cells = []
        for some in (assessed, assessed & (improved > 1.001 * plain)) if assessed.any() else ():
            below = np.mean((improved > tests.cycles)[some])
            cells += [str(some.sum()), _share(below, below > DESIGN_MISSES)]
        if cells:
            yield label, name, *cells


def treated():
    tests = pd.read_csv(published_tests() / "treated_steel.csv")
    is_long, cases = tests.joint == "longitudinal", case_table(tests)
    plates = cases.filter(regex=r"^(?!geometry)|\.thickness").assign(
        **{"geometry.kind": "plate", "life.nominal.curve": np.where(is_long, "FAT71", "FAT80")}
    )
    rows = [*_treated_rows("Nominal", "nominal", tests, plates)]
    for name, method in (("Hot-spot", "hot_spot"), ("Effective notch", "effective_notch")):
        shaped = method, tests[~is_long], cases[~is_long]
        rows += _treated_rows(name, *shaped)
        rows += _treated_rows(f"{name}, with IIW's km", *shaped, misalignment={"code": "IIW"})
    yield (
        f"These are {len(tests)} failures of treated toes, in {tests.series.nunique()} series from "
        f"{tests.doi.nunique()} papers of [the same database](#as-welded-steel-joints). The joint "
        "types and treatments are model-labelled. "
        "[IIW's rule](methods/verification.md#treated-toes) for each treatment is applied to "
        "FAT80 on nominal stress, to FAT100 on hot-spot stress and to FAT225 on effective notch "
        "stress, with the same assumed shapes. The "
        f"{is_long.sum()} longitudinal attachments have no known size, so they take nominal stress "
        "alone, on FAT71."
    )
    head = ("Treatment", "Stress", "Tests", "Below the curve", "Tests that gain", "Of those, below")
    yield table(head, sorted(rows, key=lambda row: row[0]))
    yield (
        "A test gains nothing from HFMI where its peak stress undoes the treatment, or where the "
        "as-welded curve is the higher. It is then set against that curve. IIW has no rule for "
        "TIG dressing on effective notch stress, and there are no tests here of grinding or of "
        "hammer peening."
    )


def keyhole():
    folder, rows = published_tests(), []
    for model, name in (("swt", "SWT, the default"), ("morrow", "Morrow")):
        tests = test_sae_keyhole.predicted(folder, model)
        for load, column, what in (
            ("transmission", "life_to_2p5mm", "History, to a 2.5 mm crack"),
            ("transmission", "life_last", "History, to the last life recorded"),
            ("constant", "life_last", "Constant load, to the last life recorded"),
        ):
            some = tests[tests.load == load].dropna(subset=column)
            record = _ratios(some.predicted, some[column])
            unsafe = _share(np.mean(some.predicted > some[column]))
            rows.append((name, what, str(len(some)), *record, unsafe))
    yield (
        "The SAE Fatigue Design and Evaluation Committee tested notched plates of Man-Ten and "
        "RQC-100 steel, with no weld, under constant loads and its transmission history. The lives "
        "and the history are from maorfarid1/FatigueBench-RT, and the steels' constants from "
        "dfieser/lcf-strain-life, both on GitHub. `life.strain` takes Neuber's rule with "
        "Kf = Kt = 3, on 11.2 MPa for each kN. The columns are [as above](#as-welded-steel-joints)."
    )
    yield table(("Model", "Tests", "Count", *HEAD), rows)
    yield (
        "The lives are short on average. Strain life ends at a small crack, whereas the "
        "tested lives include some of its growth."
    )


def virkler():
    tested = pd.read_csv(published_tests() / "virkler_lives.csv").cycles
    ours = test_virkler.predicted()
    yield (
        f"Virkler, Hillberry and Goel grew {len(tested)} centre cracks in 2024-T3 aluminium from a "
        "half-length of 9 to 49.8 mm, in plates 152.4 mm wide, at a range of 48.28 MPa and "
        "R = 0.2. The lives are from SimoneHermann/hierRegSDE on GitHub. `life.crack` takes "
        "Forman's law with the handbook constants that easigrow lists for that alloy, which are "
        "not fitted to these tests."
    )
    lives = (ours, tested.mean(), tested.min(), tested.max())
    head = ("Ours, cycles", "Mean of the tests", "Shortest", "Longest", "Ours against the mean")
    yield table(head, [(*map(number, lives), signed(ours / tested.mean() - 1))])
