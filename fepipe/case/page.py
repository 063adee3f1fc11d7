"""The page of a run."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import TYPE_CHECKING, Self

from fepipe.case.result import RunResult
from fepipe.case.schema import Case
from fepipe.case.verdict_page import (
    check_chapter,
    checks_table,
    design_life_answers,
    solved_answers,
    solved_chapters,
    solved_sides,
    verdict_answers,
)
from fepipe.core.results import Step
from fepipe.joints.needs import Need
from fepipe.joints.page import hot_spot_answers, kt_answers, stress_chapter
from fepipe.life.crack_growth.page import inspection_answers
from fepipe.life.methods import life_method, method_label
from fepipe.life.page import (
    comparing_plots,
    has_curves,
    life_answer,
    life_chapter,
    relaxation,
    shortest_life,
)
from fepipe.life.result import SiteResult, damages_by_method
from fepipe.loads.page import EQUIVALENT_RANGE, load_chapter
from fepipe.report.formatting import figure, life_text, measured
from fepipe.report.page import Answer, Cell, Chapter, Page, Plot, answer, plot, table

if TYPE_CHECKING:
    from fepipe.joints.section_field import SectionField

_MOST_SITES = 12
_PICTURES = ("model", "seam_from_above", "scan_section", "held_and_loaded_1", "sketch", "section")
"""Those that show what was assessed. A run with none of them has its S-N curves."""


def section_field(result: RunResult) -> "SectionField | None":
    """The stress over the whole section, or None if none was solved or stress.vtu is lost."""
    from fepipe.joints.section_field import SectionField

    if result.solution is not None:
        from fepipe.fem.solution import whole_section

        whole = whole_section(result.solution)
        return SectionField(whole.points, whole.triangles, whole.largest_principal)
    if "stress.vtu" not in result.attachments:
        return None
    from fepipe.io.vtu import own_vtu

    found = own_vtu(result.attachments["stress.vtu"](), "triangle6", "largest_principal")
    return found and SectionField(found[0][:, :2], found[1], found[2])


def _lives(result: RunResult) -> Chapter:
    head = ["Method", "Site", "Life", "Nominal range for 2e6 cycles (MPa)"]
    head.append("Equivalent range of the method's stress (MPa)")
    rows = [
        [
            method_label(method),
            life.site,
            life_text(life.cycles),
            *(getattr(life, key, None) for key in ("strength_2e6", "equivalent_range")),
        ]
        for method, life in result.life.present().items()
    ]
    return Chapter(
        "Life",
        comparing_plots(result.life),
        tables=[table("", head, rows, sides={head[3]: "down"})],
    )


@dataclass(frozen=True)
class _Used:
    """The factors that a run's lives rest on. No other is shown, as a checker might then use it.

    A run without lives is made for its factors, and uses them all.
    """

    kt: bool
    kf: bool
    hot_spot: bool
    field: bool
    """The solved stress under the toe."""

    @classmethod
    def by(cls, result: RunResult) -> Self:
        lives = result.life.present()
        needs = {need for name in lives for need in life_method(name).needs} if lives else {*Need}
        kf = Need.KF in needs
        field = bool(needs & {Need.KF, Need.FIELD, Need.STRUCTURAL})
        return cls(kf or "crack" in lives, kf, "hot_spot" in lives or not lives, field)

    def steps(self, steps: Iterable[Step]) -> list[Step]:
        """The steps to the factors that are used."""
        idle = ["Kt"] * (not self.kt) + ["Hot-spot factor"] * (not self.hot_spot)
        return [step for step in steps if not any(factor in step.name for factor in idle)]


def _unshown_plots(result: RunResult, used: _Used) -> list[str]:
    """The plots of what no life rests on, and those that a scan's own plots stand for."""
    names = ["convergence", "kt_along_seam", "radius_along_seam"] * (not used.kt)
    names += ["contours", "close_up", "section_stress"] * (
        not used.field and not result.stress.solid
    )
    names += ["surface_stress"] * (not used.hot_spot)
    if result.scan and result.life.present():
        names += ["section", "contours", "convergence", "angle_along_seam", "surface_stress"]
        names += ["close_up", "section_stress"] * (not used.kt)
        names += ["methods", *(f"{method}_predicted" for method in result.life.present())]
    return names


def _sites(result: RunResult, used: _Used) -> Chapter:
    methods, sites = list(result.life.present()), result.sites
    if methods:
        sites = sorted(sites, key=_least_life)
    head = ["Site", "Kt", "Hot-spot factor", "Kf", *(method_label(method) for method in methods)]
    rows = [
        [
            site.name,
            _site_kt(result, site) if used.kt else None,
            site.hot_spot_factor if used.hot_spot else None,
            measured(site.kf, None, most=3 if result.scan else 5) if used.kf and site.kf else None,
        ]
        + [life_text(site.cycles[m]) if m in site.cycles else None for m in methods]
        for site in sites
    ]
    listed = table("", head, rows if len(rows) > 1 else [], _MOST_SITES, most=_MOST_SITES)
    return Chapter("Sites", tables=[listed])


def _least_life(site: SiteResult) -> float:
    return min((life for life in site.cycles.values() if life is not None), default=math.inf)


def _site_kt(result: RunResult, site: SiteResult) -> Cell:
    if result.scan and site.kt:
        from fepipe.scans.page import kt_text, toe_at

        return kt_text(toe_at(result.scan, site.name), site.kt)
    return site.kt


def _source_chapters(result: RunResult, used: _Used) -> Iterator[Chapter]:
    """The chapters on the scan or the 3D model, ours or another solver's, behind the stresses."""
    if solid := result.stress.solid:
        from fepipe.joints.attachment.page import attachment_chapter

        geometry = result.inputs["geometry"]
        yield attachment_chapter(solid, result.stress, geometry, result.attachments)
    if result.scan:
        from fepipe.scans.page import scan_chapters

        yield from scan_chapters(result.scan, used.kt)
    if result.part:
        from fepipe.structures.part.page import part_chapter

        yield part_chapter(result.part)
    if result.seam:
        from fepipe.structures.page import seam_chapter

        yield seam_chapter(result.seam)
    if result.seam_cases:
        from fepipe.structures.page import cases_chapter

        sites = result.sites[: len(result.seam_cases.points)]  # a section's own follow
        damages = {method_label(m): each for m, each in damages_by_method(sites).items()}
        yield cases_chapter(result.seam_cases, result.site, damages)


def _welds(result: RunResult) -> Iterator[Chapter]:
    if result.welds and result.model:
        from fepipe.structures.welds.checked_page import welds_chapter

        yield welds_chapter(result.welds, result.model)


def _overview(result: RunResult, get_field: Callable[[], "SectionField | None"]) -> Iterator[Plot]:
    from fepipe.case import figures

    if result.stress.section and has_curves(result.life) and (field := get_field()):
        yield plot("overview", "", figures.overview, result, field)


def _kt_answers(result: RunResult) -> list[Answer]:
    stress = result.stress
    if result.scan and stress.kt:
        from fepipe.scans.page import scanned_kt_answers, toe_at

        return scanned_kt_answers(toe_at(result.scan, result.site), stress.kt, stress.kt_bending)
    return kt_answers(stress)


def _stress(
    result: RunResult, used: _Used, get_field: Callable[[], "SectionField | None"]
) -> Chapter:
    geometry, stress = result.inputs["geometry"], result.stress
    geometry = geometry.get("section", geometry)
    whole = stress_chapter(f"Stress at {result.site}", stress, geometry, get_field)
    steps = used.steps(whole.steps)
    if result.scan and stress.kt:
        from fepipe.scans.page import scanned_steps, toe_at

        return replace(
            whole, steps=scanned_steps(steps, toe_at(result.scan, result.site)), tables=()
        )
    return replace(whole, steps=steps, tables=whole.tables if used.kt else ())


def _factors(result: RunResult, used: _Used) -> list[Answer]:
    """The factors and the load that the lives rest on."""
    notch, most = result.notch, 3 if result.scan else 5
    # A model that is its own load has a hot-spot factor of 1.
    is_unit = result.stress.hot_spot_factor == 1 and (
        result.seam or result.seam_cases or result.welds
    )
    factors = [
        *(_kt_answers(result) if used.kt else []),
        *(hot_spot_answers(result.stress) if used.hot_spot and not is_unit else []),
    ]
    if notch and used.kf:
        factors.append(Answer("Kf", measured(notch.kf, None, most=most), note=notch.method))
    if averaged := result.life.averaged_stress:
        factors.append(Answer("Averaged stress factor", measured(averaged.kf, None, most=most)))
    factors += answer("Hot-spot stress", result.seam.hot_spot, "MPa") if result.seam else []
    if result.misalignment:
        factors += answer("km", result.misalignment.km, note="misalignment")
    if load := result.load:
        name = "Nominal range" if load.kind == "constant" else EQUIVALENT_RANGE
        has_ratio = load.kind == "constant" and load.ratio is not None
        ratio = f"R = {figure(load.ratio)}" if has_ratio else ""
        factors += answer(name, load.nominal_range, load.unit, ratio)
        factors += answer(f"{name} in shear", load.shear_range, "MPa")
    return factors


def run_page(result: RunResult) -> Page:
    """The lives, and then each step from the geometry and the load to them."""
    lives, notch, load, verdict = result.life.present(), result.notch, result.load, result.verdict
    used, field = _Used.by(result), cache(lambda: section_field(result))
    factors, welds, sources = (
        _factors(result, used),
        [*_welds(result)],
        [*_source_chapters(result, used)],
    )
    checks = checks_table(verdict) if verdict else None
    if checks and not any(t.is_worst_first for c in (*welds, *sources) for t in c.tables):
        checks = checks.worst_first()
    chapters = [
        *welds,
        *([check_chapter(result, verdict, checks)] if verdict and checks else []),
        *solved_chapters(result.solved),
        _lives(result),
        *sources,
        *([] if result.seam_cases or result.welds else [_sites(result, used)]),
        _stress(result, used, field),
        Chapter("Fatigue notch factor", steps=notch.steps if notch and used.kf else ()),
        *([load_chapter(load)] if load else []),
        Chapter("Misalignment", steps=result.misalignment.steps if result.misalignment else ()),
        relaxation(result.life),
        *(life_chapter(method, life) for method, life in lives.items()),
    ]
    answers = [
        *solved_answers(result.solved),
        *(
            verdict_answers(result, result.verdict)
            if result.verdict
            else shortest_life(result.life)
        ),
    ]
    others = [life_answer(method, life) for method, life in lives.items()] or factors
    others = [*others, *inspection_answers(result.life.crack)]
    grade: list[Answer] = []
    if result.scan:
        from fepipe.scans.page import grade_answers

        grade = grade_answers(result.scan)
    return Page(
        "Fatigue assessment" if lives else "Stress analysis",
        [*answers, *grade, *others] if result.verdict else [*answers, *others, *grade],
        chapters,
        Case,
        details=[*design_life_answers(verdict), *factors] if lives else (),
        extra_plots=_overview(result, field),
        safe_sides=solved_sides(result.solved),
        terminal_inputs=("geometry", "material", "load", "misalignment", "residual"),
        checks=checks,
        pictures=_PICTURES,
        unshown_plots=_unshown_plots(result, used),
    )
