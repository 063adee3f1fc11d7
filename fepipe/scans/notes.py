"""What a scan's result assumes, what it warns of, and the steps to its peak stress."""

from collections.abc import Sequence

from fepipe.core.results import Notes, Step
from fepipe.fatigue.misalignment import kink_bending, offset_bending
from fepipe.geometry.scan.outlines import OVERLAP
from fepipe.notes import Rank, without_numbers
from fepipe.scans.result import ScanSection, SkippedSection, Toe, severity
from fepipe.scans.section import ScanPlan
from fepipe.stress.critical_distance import AVERAGING_LENGTH

_LARGE_BENDING = 0.5
_LARGE_ERROR = 0.08
_THIN = 7.5
"""The thickness, in averaging lengths, under which a plate is thin sheet."""
_LISTED = 8
_CAUSES = 3


def _listed(sections: Sequence[ScanSection | SkippedSection]) -> str:
    """Return the numbers of the first few sections, for a message."""
    numbers = ", ".join(str(section.number) for section in sections[:_LISTED])
    return f"{numbers}, …" if len(sections) > _LISTED else numbers


def _causes(skipped: Sequence[SkippedSection]) -> str:
    """Return a sentence on each of the commonest causes, with the sections that it cost."""
    groups: dict[str, list[SkippedSection]] = {}
    for section in skipped:
        groups.setdefault(without_numbers(section.problem), []).append(section)
    return " ".join(
        f"In section {alike[0].number}, {alike[0].problem}."
        if len(alike) == 1
        else f"In {len(alike)} ({_listed(alike)}), {alike[0].problem}."
        for alike in sorted(groups.values(), key=len, reverse=True)[:_CAUSES]
    )


def _note_form(plan: ScanPlan, notes: Notes) -> None:
    """Say how a tee, a lap joint or a flush face is modelled."""
    if plan.form == "tee":
        notes.assume(
            "The load runs along the plate under both welds. Each is solved on a fully fused "
            f"attachment of {plan.attachment_thickness:g} mm that carries none, with the same weld "
            "on its far side. The toes on the attachment are not solved, nor is the root."
        )
    if not all(each.has_wall for each in plan.typical):
        notes.assume("The attachment's sides were not scanned, and are taken as square.")
    if plan.form == "lap":
        notes.assume(
            "The joint is a lap, whose weld carries the lower plate's load to the upper one. That "
            "is as thick as the step, and ends under the top of the weld. The plates overlap by "
            f"{OVERLAP:g} thicknesses, are not fused and never touch."
        )
    if any(each.form == "flush" for each in plan.typical):
        notes.assume(
            "A flush face does not show where its weld is or how it runs. The load is taken to "
            "act along each section, and every hollow to be in the weld."
        )


def _note_model(plan: ScanPlan, notes: Notes) -> None:
    notes.assume(
        f"The section is linear elastic in plane {plan.solver.plane}, with ν = "
        f"{plan.poisson_ratio:g}, and is loaded on a far end that is free to rotate."
    )
    _note_form(plan, notes)
    if len(plan.typical) == 2 and plan.form != "tee":
        notes.assume("The back's weld is centred under the front's; misalignment is the front's.")
    elif plan.mirrored or plan.form != "lap":
        notes.assume(
            f"The back is {'a mirror image of the scanned face' if plan.mirrored else 'flat'}."
        )
    if plan.weld == "fillet" and not plan.form:
        loaded = "each plate in turn" if len(plan.loaded) == 2 else f"the {plan.loaded[0]} plate"
        notes.assume(
            f"The load runs along {loaded}. The other is a fully fused attachment of "
            f"{plan.attachment_thickness:g} mm that carries none, with the same weld on its far "
            "side. The root is not assessed, and no misalignment is added."
        )
    elif plan.form == "lap" and not plan.mirrored:
        notes.assume(
            "The lap is single, with a like weld at its other end. Nothing holds it straight, so "
            "its factors include the bending from the offset of its plates. For a plate between "
            "two covers, set sides = 2."
        )
    elif plan.span is None or plan.form == "lap":
        notes.assume("Misalignment adds no bending.")
    elif not plan.is_half:
        notes.assume(
            "Kt is for the plates in line. Their offset and kink add bending at every toe, for "
            f"plates of equal thickness and {plan.span:g} mm between {plan.ends} ends."
        )
    notes.assume(
        f"Each toe's Kf by the point and line methods is for L = {plan.critical_distance:g} mm."
    )


def _note_averaged(toes: Sequence[Toe], thickness: float, notes: Notes) -> None:
    """Say what the averaged stress is, and warn where it is missing or unsure."""
    notes.assume(
        "The averaged stress is the mean of the largest principal stress over "
        f"{AVERAGING_LENGTH:g} mm, down the worst path from the measured contour."
    )
    if missing := sum(toe.kf_averaged is None for toe in toes):
        notes.warn(
            f"The plate is too thin for the averaged stress at {missing} toes.",
            "scan-too-thin-to-average",
            Rank.DOUBTFUL,
        )
    elif thickness < _THIN * AVERAGING_LENGTH:
        notes.warn(
            f"The averaged stress's {AVERAGING_LENGTH:g} mm are {AVERAGING_LENGTH / thickness:.0%} "
            "of this sheet, so it shows little of the toe and may be too low.",
            "scan-of-thin-sheet",
            Rank.UNSAFE,
        )
    if toes and (error := max(toes, key=severity).kf_averaged_error or 0.0) > _LARGE_ERROR:
        notes.warn(
            f"The scan is so coarse or noisy that the averaged stress at the critical toe is "
            f"unsure by {100 * error:.0f} %, and a life by three times as much: scan more finely.",
            "scan-coarse-or-noisy",
            Rank.DOUBTFUL,
        )


def add_scan_notes(
    plan: ScanPlan, sections: Sequence[ScanSection], skipped: Sequence[SkippedSection], notes: Notes
) -> None:
    """Add the assumptions of the model, and warnings about doubtful toes and sections."""
    if plan.solves:
        _note_model(plan, notes)
    else:
        notes.assume("The sections were not solved, so no key of their load or their mesh is used.")
    shortest = min(section.shortest_smoothing or section.smoothing for section in sections)
    low, high = f"{shortest:.2g}", f"{max(section.smoothing for section in sections):.2g}"
    wavelengths = low if low == high else f"{low} to {high}"
    notes.assume(
        f"The contour is filtered at a wavelength of {wavelengths} mm, the shortest in hollows; "
        "where an arc fits a toe, the filter smooths along that arc."
    )
    if not plan.resolution:
        notes.assume(
            "The intervals cover noise and spacing. A stylus tip or laser spot blunts a toe "
            "further: give its radius as the resolution."
        )
    if spikes := sum(section.spikes for section in sections):
        notes.assume(f"Spikes were left out: {spikes:,} in all.")
    if beads := sum(section.spatter for section in sections):
        notes.assume(f"Beads of spatter were left out: {beads:,} in all.")
    if skipped:
        notes.warn(
            f"{len(skipped)} of {len(skipped) + len(sections)} sections could not be measured and "
            f"are not assessed. {_causes(skipped)}",
            "scan-sections-skipped",
            Rank.UNSAFE,
        )
    if plan.solves:
        _note_stresses(plan, sections, notes)


def _note_stresses(plan: ScanPlan, sections: Sequence[ScanSection], notes: Notes) -> None:
    """Say what the stresses of the sections leave out, and warn where they are unsure."""
    toes = [toe for section in sections for toe in section.toes]
    notches = [each for section in sections for each in section.notches]
    if unresolved := sum(not toe.resolved for toe in toes):
        notes.tell(
            not max(notches, key=lambda toe: (toe.loaded, severity(toe))).resolved,
            f"The scan cannot resolve the radius of {unresolved} of its {len(toes)} toes. They may "
            "be sharper than the measured contour, so their Kt is a lower bound. The averaged "
            "stress needs no radius.",
            "scan-radius-unresolved",
            Rank.DOUBTFUL,
        )
    _note_averaged(
        [each for each in notches if each.loaded and each.kt is not None], plan.thickness, notes
    )
    if hollows := [each for section in sections for each in section.hollows if not each.is_flush]:
        notes.assume(
            "A hollow that is no toe is solved as a notch of its own. A plane section takes it to "
            "run along the whole seam, which overstates a short one."
        )
    if hollows or any(toe.undercut for toe in toes):
        notes.assume(
            "The hot-spot stress is that of the joint without its grooves, so it does not show "
            "an undercut or any other hollow. The averaged stress does."
        )
    if unsolved := [section for section in sections if section.problem]:
        notes.warn(
            f"{len(unsolved)} sections were measured but not solved ({_listed(unsolved)}). "
            f"In the first, {unsolved[0].problem}.",
            "scan-sections-unsolved",
            Rank.UNSAFE,
        )
    if (error := max(each.kt_error or 0.0 for each in notches)) > plan.solver.tolerance:
        notes.warn(
            f"The mesh's error in Kt is up to {100 * error:.2g} %, over the tolerance.",
            "scan-mesh-over-tolerance",
            Rank.DOUBTFUL,
        )
    if (bending := max(section.secondary_bending for section in sections)) > _LARGE_BENDING:
        notes.warn(
            f"Misalignment adds up to {bending:.0%} in bending. Check the span and its ends, and "
            "that the offset is not a step in thickness.",
            "scan-misalignment-large",
            Rank.DOUBTFUL,
        )


def assessed_steps(toe: Toe) -> list[Step]:
    """Return the averaged stress factors that a life rests on, unless they are the section's."""
    how = {"pooled": "as the mean of like sections", "solid": "from the flaw in 3D"}
    return [
        Step(name=f"Kf in {load}, {how[toe.assessed_by]}", value=value)
        for load, value in (("tension", toe.kf_assessed), ("bending", toe.kf_assessed_bending))
        if toe.assessed_by in how
    ]


def misalignment_steps(plan: ScanPlan, section: ScanSection, toe: Toe) -> list[Step]:
    """Return the steps from axial and angular misalignment to Kt with misalignment."""
    if not plan.solves or plan.span is None or section.offset is None or section.kink is None:
        return []
    thickness, factor = plan.thickness, 3 if plan.ends == "fixed" else 6
    from_offset = offset_bending(section.offset, thickness)
    from_kink = kink_bending(section.kink, thickness, plan.span, plan.ends)
    bending, added = abs(toe.kt_bending or 0.0), f"({from_offset:.4g} + {from_kink:.4g})"
    averaged = [
        Step(
            name="Averaged stress factor with misalignment",
            value=toe.kf_assessed_misaligned,
            equation="Kf + (ke + kα)·|Kf,bending|",
            working=f"{toe.kf_assessed or 0:.5g} + {added}·{abs(toe.kf_assessed_bending or 0):.5g}",
        )
    ]
    return [
        Step(
            name="Bending from axial misalignment",
            value=from_offset,
            equation="ke = 3·e/t",
            working=f"3·{abs(section.offset):.4g}/{thickness:g}",
        ),
        Step(
            name="Bending from angular misalignment",
            value=from_kink,
            equation=f"kα = {factor}·α·span/(4·t)",
            working=f"{factor}·({abs(section.kink):.4g}·π/180)·{plan.span:g}/(4·{thickness:g})",
        ),
        *averaged * (toe.kf_averaged is not None),
        Step(
            name="Kt with misalignment",
            value=toe.kt_misaligned,
            equation="Kt + (ke + kα)·|Kt,bending|",
            working=f"{toe.kt:.5g} + {added}·{bending:.5g}",
        ),
    ]
