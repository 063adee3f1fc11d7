"""The page of a run."""

from collections.abc import Callable, Iterator
from functools import cache
from typing import TYPE_CHECKING

from fepipe.case.result import RunResult
from fepipe.case.schema import Case
from fepipe.case.verdict_page import (
    check_chapter,
    solved_answers,
    solved_chapters,
    solved_sides,
    verdict_answers,
)
from fepipe.joints.needs import Need
from fepipe.joints.page import stress_answers, stress_chapter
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
from fepipe.life.result import damages_by_method
from fepipe.loads.page import EQUIVALENT_RANGE, load_chapter
from fepipe.report.formatting import figure, life_text
from fepipe.report.page import Answer, Chapter, Page, Plot, answer, plot, table

if TYPE_CHECKING:
    from fepipe.joints.section_field import SectionField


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


def _is_kf_idle(result: RunResult) -> bool:
    """Whether there are lives and none takes the notch factor, which a checker might then use."""
    lives = result.life.present()
    return bool(lives) and not any(Need.KF in life_method(name).needs for name in lives)


def _sites(result: RunResult) -> Chapter:
    methods, is_idle = list(result.life.present()), _is_kf_idle(result)
    head = ["Site", "Kt", "Hot-spot factor", "Kf", *(method_label(method) for method in methods)]
    rows = [
        [site.name, site.kt, site.hot_spot_factor, None if is_idle else site.kf]
        + [life_text(site.cycles[m]) if m in site.cycles else None for m in methods]
        for site in result.sites
    ]
    return Chapter(
        "Sites", tables=[table("", head, rows if len(rows) > 1 else [], terminal_rows=12)]
    )


def _source_chapters(result: RunResult) -> Iterator[Chapter]:
    """The chapters on the scan or the 3D model, ours or another solver's, behind the stresses."""
    if solid := result.stress.solid:
        from fepipe.joints.attachment.page import attachment_chapter

        geometry = result.inputs["geometry"]
        yield attachment_chapter(solid, result.stress, geometry, result.attachments)
    if result.scan:
        from fepipe.scans.page import scan_chapters

        yield from scan_chapters(result.scan)
    if result.part:
        from fepipe.structures.part.page import part_chapter

        yield part_chapter(result.part)
    if result.seam:
        from fepipe.structures.page import seam_chapter

        yield seam_chapter(result.seam)
    if result.seam_cases:
        from fepipe.structures.page import cases_chapter

        damages = {method_label(m): each for m, each in damages_by_method(result.sites).items()}
        yield cases_chapter(result.seam_cases, result.site, damages)


def _welds(result: RunResult) -> Iterator[Chapter]:
    if result.welds and result.model:
        from fepipe.structures.welds.checked_page import welds_chapter

        yield welds_chapter(result.welds, result.model)


def _overview(result: RunResult, get_field: Callable[[], "SectionField | None"]) -> Iterator[Plot]:
    from fepipe.case import figures

    if result.stress.section and has_curves(result.life) and (field := get_field()):
        yield plot("overview", "", figures.overview, result, field)


def run_page(result: RunResult) -> Page:
    """The lives, and then each step from the geometry and the load to them."""
    lives, notch = result.life.present(), result.notch
    idle = "No life of this run uses it." if _is_kf_idle(result) else ""
    field = cache(lambda: section_field(result))
    factors = [
        *stress_answers(result.stress),
        *(answer("Kf", notch.kf, note=notch.method) if notch and not idle else []),
        *(answer("Hot-spot stress", result.seam.hot_spot, "MPa") if result.seam else []),
        *(answer("km", result.misalignment.km, note="misalignment") if result.misalignment else []),
    ]
    if load := result.load:
        name = "Nominal range" if load.kind == "constant" else EQUIVALENT_RANGE
        has_ratio = load.kind == "constant" and load.ratio is not None
        ratio = f"R = {figure(load.ratio)}" if has_ratio else ""
        factors += answer(name, load.nominal_range, load.unit, ratio)
        factors += answer(f"{name} in shear", load.shear_range, "MPa")
    geometry = result.inputs["geometry"]
    chapters = [
        *_welds(result),
        *([check_chapter(result, result.verdict)] if result.verdict else []),
        *solved_chapters(result.solved),
        _lives(result),
        *_source_chapters(result),
        *([] if result.seam_cases or result.welds else [_sites(result)]),
        stress_chapter(f"Stress at {result.site}", result.stress, geometry, field),
        Chapter("Fatigue notch factor", steps=notch.steps if notch else (), report_text=idle),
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
        details=factors if lives else (),
        extra_plots=_overview(result, field),
        safe_sides=solved_sides(result.solved),
        terminal_inputs=("geometry", "material", "load", "misalignment", "residual"),
    )
