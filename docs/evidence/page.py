"""The page: its sections in order, and the text that holds no computed number."""

import re
import sys

from docs.evidence import (
    clouds,
    covers,
    cracks,
    groups,
    kim,
    lives,
    master,
    papers,
    published,
    scans,
    seams,
    solids,
    stresses,
    welds,
)
from docs.evidence.tables import ROOT, MissingDataError

PATH = ROOT / "docs/validation.md"

_OPENING = """\
# Validation

fepipe [solves its equations](#solves-the-equations) far more closely than those equations
[predict tests](#predicts-the-tests), and some parts have
[no independent reference](#no-independent-reference). Misses are in **bold**.

`python docs/make_validation.py` computes every number of ours on this page, at the default
settings. It needs the test dependencies and CalculiX, and for the published tests, which fepipe
does not ship, their folder in `FEPIPE_TEST_DATA`. The [references](references.md) introduce the
papers."""

_UNCHECKED = """\
## No independent reference

| Part | What stands behind it |
| --- | --- |
| The keyhole root and the toe of a load-carrying cruciform; butt beads with a stated width \
| The same solver and its own error estimate |
| Kf by the point method at a weld, or over another length than 0.4 mm \
| The solved field; no fatigue test |
| The averaged stress under variable amplitude, and on pipes | The solved field; no fatigue test |
| The factors in bending of covers, laps and attachments in 3D; an attachment's averaged stress, \
and its factors off the centre line | The same solvers, which meet the references in tension |
| Radius, Kt and averaged stress from a real scan \
| Generated scans only. No real scan of known shape was measured |
| Surface cracks under a toe | An approximation that is exact only for a plain plate |
| Residual stress in notch life; relaxation of a compressive stress, of a profile, \
or under a spectrum | Our additions to the papers; no test |
| Mean-stress relaxation in strain life; total life | Our additions; no test |
| Design curves, hot-spot rules and the BS 7910 laws \
| [Secondary sources](methods/design-curves.md#what-the-values-rest-on) at best, \
never the standards |"""

PARTS = {
    "Solves the equations": {
        "Closed forms of elasticity": stresses.closed_forms,
        "Stress factors": stresses.ngsolve,
        "Cover plates, laps and girth welds": covers.covers_and_pipes,
        "Longitudinal attachments": solids.attachments,
        "A section on a structure": solids.sections,
        "The 3D solver": solids.solver,
        "CAD parts": solids.parts,
        "Hot-spot stress from another solver": stresses.calculix,
        "Finding welds": welds.finding_welds,
        "Scans": scans.generated_scans,
        "The averaged stress of a scan": scans.averaged_stress,
        "Whole seams": seams.whole_seams,
        "Real scans": scans.real_scans,
        "Curved seams": clouds.swept_seams,
        "Real point clouds": clouds.real_clouds,
        "Stress life": lives.stress_life,
        "Strain life": lives.strain_life,
        "Stress intensity": cracks.stress_intensity,
        "Crack life": cracks.crack_life,
        "Fits and counts": lives.fits,
        "Kim's printed Kt": kim.printed_kt,
    },
    "Predicts the tests": {
        "As-welded steel joints": published.as_welded,
        "IIW's default misalignment": published.misalignment,
        "Other kinds of joint": groups.other_kinds,
        "The master curve": master.master_curve,
        "Treated toes": published.treated,
        "Strain life: the SAE keyhole": published.keyhole,
        "Crack growth: Virkler's tests": published.virkler,
        "Kim: fatigue limits of butt welds": kim.fatigue_limits,
        "Kim: scatter of the bead": kim.scatter,
        "Han 2002: a welded plate with a hole": papers.holed_plate,
        "Han 2003: a cruciform and an H-beam": papers.cruciform_and_beam,
        "Hong 2006, and Choy and Chung 1989": papers.hong_and_choy,
    },
}


def text_of(section):
    return "\n\n".join(section())


def _current(title, section, words):
    """A section's text: computed if it is asked for and can be, or else as the page has it."""
    if not words or any(word.casefold() in title.casefold() for word in words):
        try:
            return text_of(section)
        except MissingDataError as error:
            print(f"Kept '{title}': {error}", file=sys.stderr)
    pattern = rf"^### {re.escape(title)}\n\n(.*?)\n\n#+ "
    found = re.search(pattern, PATH.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)
    return found[1] if found else text_of(section)


def page(words=()):
    pieces = [_OPENING]
    for part, sections in PARTS.items():
        pieces.append(f"## {part}")
        pieces += [f"### {t}\n\n{_current(t, section, words)}" for t, section in sections.items()]
    return "\n\n".join([*pieces, _UNCHECKED]) + "\n"
