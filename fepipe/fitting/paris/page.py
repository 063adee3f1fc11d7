"""The page of a crack-growth fit."""

from collections.abc import Iterator

from fepipe.fitting.paris.result import ParisFit
from fepipe.fitting.paris.schema import ParisFitSettings
from fepipe.report.formatting import K_UNIT, limits_text
from fepipe.report.page import Answer, Chapter, Page, Plot, answer, plot, records

_SPECIMENS = {
    "name": "Specimen",
    "points": "Points",
    "constant": "C",
    "exponent": "m",
    "constant_at_common_exponent": "C at the common m",
    "life_ratio": "Predicted / tested life",
}


def _plots(fit: ParisFit) -> Iterator[Plot]:
    from fepipe.fitting.paris import figures

    yield plot("growth_rates", "Growth rates and the fitted line.", figures.growth_rates, fit)


def _law(fit: ParisFit) -> str:
    """The line of TOML that gives a case the fitted law."""
    keys = (
        f'{key} = "{value}"' if isinstance(value, str) else f"{key} = {value:.6g}"
        for key, value in fit.law.items()
    )
    return f"law = {{ {', '.join(keys)} }}"


def paris_fit_page(fit: ParisFit) -> Page:
    """The constants of Paris's law, for all the specimens and for each."""
    error = "" if fit.exponent_error is None else f"standard error {fit.exponent_error:.2g}"
    units = f"for mm/cycle and {K_UNIT}"
    answers = [
        *answer("Constant C", fit.constant, note=units),
        *answer("Exponent m", fit.exponent, note=error),
        *answer("Upper C", fit.upper_constant, note="two standard deviations above"),
    ]
    details = [
        *answer("Scatter of log10 da/dN", fit.scatter),
        *answer("Points", fit.points),
        *answer("Specimens", len(fit.specimens)),
        Answer(f"Fitted over {fit.against}", limits_text(fit.intensity_span, K_UNIT), K_UNIT),
    ]
    chapter = Chapter(
        "The growth law",
        _plots(fit),
        fit.steps,
        [records("Each specimen on its own", _SPECIMENS, fit.specimens, terminal_rows=8)],
        f"da/dN = C·{fit.against}^m, {units}. For [life.crack]:\n{_law(fit)}",
    )
    return Page("Crack-growth law from tests", answers, [chapter], ParisFitSettings, details)
