"""The chapter on the stresses of one section."""

from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

from fepipe.joints.result import StressResult
from fepipe.report.formatting import measured
from fepipe.report.page import Answer, Chapter, Plot, plot, records

if TYPE_CHECKING:
    from fepipe.joints.section_field import SectionField

FieldSource: TypeAlias = Callable[[], "SectionField | None"]
"""Computes the stress over the whole section, which only the contour plots need."""

_TRIALS = {
    "elements": "Elements",
    "order": "Order",
    "unknowns": "Degrees of freedom",
    "kt": "Kt in tension",
    "kt_bending": "Kt in bending",
}


def _error_text(error: float | None) -> str:
    return "" if error is None else f"estimated error {100 * error:.2g} %"


def kt_answers(stress: StressResult) -> list[Answer]:
    """Kt in tension and bending, where each is known, with the digits that the mesh supports."""
    error = stress.kt_error or 0.0
    given = (
        ("Kt in tension", stress.kt, _error_text(stress.kt_error)),
        ("Kt in bending", stress.kt_bending, ""),
    )
    return [Answer(name, measured(kt, error * kt), note=note) for name, kt, note in given if kt]


def hot_spot_answers(stress: StressResult) -> list[Answer]:
    """The hot-spot factor, if it is known."""
    if (factor := stress.hot_spot_factor) is None:
        return []
    rule = ", ".join(filter(None, (stress.hot_spot_rule, _error_text(stress.hot_spot_error))))
    text = measured(factor, factor * (stress.hot_spot_error or 0.0))
    return [Answer("Hot-spot factor", text, note=rule)]


def stress_answers(stress: StressResult) -> list[Answer]:
    """Kt in tension and bending, and the hot-spot factor, where each is known."""
    return [*kt_answers(stress), *hot_spot_answers(stress)]


def _plots(
    stress: StressResult, geometry: Mapping[str, Any], get_field: FieldSource
) -> Iterator[Plot]:
    from fepipe.joints import figures

    if stress.section:
        caption = "The section to scale. Sizes are in mm, and the load acts along x."
        yield plot("section", caption, figures.section, stress, geometry)
    if stress.section and (field := get_field()):
        caption = (
            "The mesh, and the largest principal stress σ₁ in tension. Compression shows as 0."
        )
        yield plot("contours", caption, figures.contours, field, stress, geometry)
        if stress.kt_location or stress.toe:
            caption = "Close-up of the notch. The elements are curved, and of order 4."
            yield plot("close_up", caption, figures.close_up, field, stress)
    if len(stress.convergence) > 1:
        caption = "Convergence of Kt. The last point is the reported value."
        yield plot("convergence", caption, figures.convergence, stress)
    if stress.surface:
        caption = "Stress along the surface, and its extrapolation to the toe in tension."
        yield plot("surface_stress", caption, figures.surface_stress, stress)
    if stress.depth or stress.ligament:
        caption = "Stress across the section that a crack would grow through."
        yield plot("section_stress", caption, figures.section_stress, stress)


def stress_chapter(
    title: str, stress: StressResult, geometry: Mapping[str, Any], get_field: FieldSource
) -> Chapter:
    """The section, its stresses and the convergence of Kt."""
    trials = records("Meshes that were solved", _TRIALS, stress.convergence)
    return Chapter(title, _plots(stress, geometry, get_field), stress.steps, [trials])
