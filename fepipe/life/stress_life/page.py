"""The chapter of a stress-life method."""

from collections.abc import Iterator

from fepipe.life.chapter import opening_text
from fepipe.life.stress_life.result import BlockDamage, ScanLives, StressLife
from fepipe.report.formatting import counted, life_text
from fepipe.report.page import Chapter, PageTable, Plot, plot, table


def _plots(method: str, life: StressLife) -> Iterator[Plot]:
    from fepipe.life.stress_life import figures

    if life.curve.line:
        caption = "The S-N curve in use, and the equivalent constant-amplitude stress range."
        yield plot(f"{method}_curve", caption, figures.resistance_curve, life)
    if (scan := getattr(life, "scan", None)) and scan.toes[0].section != scan.toes[-1].section:
        caption = "The design life of every toe. A toe that does not fail leaves a gap."
        yield plot(f"{method}_along_seam", caption, figures.lives_along_seam, scan)
    if life.predicted and (life.probability_lines or figures.other_lines(life)):
        caption = "Life against nominal range, as the whole load is scaled."
        yield plot(f"{method}_predicted", caption, figures.predicted_curves, life)
    if life.haigh:
        caption = "Haigh diagram of the largest cycle" if life.damage_by_range else "Haigh diagram"
        yield plot(f"{method}_haigh", f"{caption}, at the end of life.", figures.haigh, life.haigh)
    if life.damage_by_range:
        caption = "Distribution of the cycles and the damage by stress range."
        yield plot(f"{method}_damage", caption, figures.damage_by_range, life)
    if profile := life.residual_profile:
        caption = "The residual stress through the section."
        yield plot(f"{method}_residual", caption, figures.residual_profile, profile)


def _scan_table(scan: ScanLives) -> PageTable:
    worst, count = scan.governing, len(scan.toes)
    is_seam = scan.toes[0].section != scan.toes[-1].section
    where = f" of section {worst.section}, at {worst.position:.2f} mm" * is_seam
    rows = {f"Governing: the {worst.label}{where}": life_text(worst.cycles)}
    doubt = f"With twice the scan's error, there ± {200 * scan.kf_error:.1f} % in Kf"
    rows[doubt] = " to ".join(map(life_text, scan.cycles_range))
    if is_seam:
        for percent, cycles in scan.percentiles.items():
            rows[f"{percent} % of the toes have at most"] = life_text(cycles)
        close = round(scan.share_within_factor_2 * count)
        rows["Within twice the governing life"] = f"{close} of {counted(count, 'toe')}"
    title = "The averaged-stress life of the scanned toes"
    return table(title, ["Toes", "Design life"], rows.items(), terminal_rows=len(rows))


def _blocks(title: str, blocks: list[BlockDamage]) -> PageTable:
    return table(
        title,
        ["Range (MPa)", "Count", "Allowable (cycles)", "Share of the damage (%)"],
        (
            [
                b.stress_range,
                b.count,
                b.allowable_cycles or "unlimited",
                round(100 * b.damage_share, 1),
            ]
            for b in blocks
        ),
        terminal_rows=20,
    )


def _tables(life: StressLife) -> Iterator[PageTable]:
    if scan := getattr(life, "scan", None):
        yield _scan_table(scan)
    title = "The blocks of one repeat of the spectrum"
    yield _blocks(f"{title}, in direct stress" if life.shear else title, life.blocks)
    if life.shear:
        yield _blocks(f"The same in shear, on {life.shear.curve}", life.shear.blocks)
    yield table(
        "The same load on other curves",
        ["Curve", "Stress", "Life", "Nominal range for 2e6 cycles (MPa)"],
        (
            [each.curve.description(), each.stress, life_text(each.cycles), each.strength_2e6]
            for each in life.comparisons
        ),
    )
    yield table(
        "Notches with the reference radius",
        ["Notch", "Kt", "Factor used", "Life"],
        ([n.name, n.kt, n.notch_stress_factor, life_text(n.cycles)] for n in life.notches),
    )


def stress_life_chapter(method: str, label: str, life: StressLife) -> Chapter:
    """The S-N curve, the steps to the life on it, and the other curves and notches."""
    text = opening_text(life, life.curve.edition or "")
    return Chapter(label, _plots(method, life), life.steps, list(_tables(life)), report_text=text)
