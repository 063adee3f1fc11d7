"""The toes of any one section of a scan, each with its stress field."""

from dataclasses import replace

from fepipe.batch.runner import Batch
from fepipe.core.material import Material
from fepipe.core.results import Notes
from fepipe.errors import InputError
from fepipe.joints.schema import SolverSettings
from fepipe.joints.site import Place, Site
from fepipe.scans.analysis import analyse_scan
from fepipe.scans.result import notch_name, severity
from fepipe.scans.schema import ScanSettings
from fepipe.scans.section import measure_section, solve_toes


def section_sites(
    scan: ScanSettings, solver: SolverSettings, material: Material, number: int, notes: Notes
) -> list[Site]:
    """Return the solved toes of the section with this number, the worst loaded one first."""
    with Batch(None) as batch:
        analysis = analyse_scan(scan, solver, material, None, batch)
    notes.include(analysis.result)
    if not 1 <= number <= len(analysis.jobs):
        raise InputError(f"must be from 1 to {len(analysis.jobs)}, not {number}", key="section")
    section = next((each for each in analysis.result.sections if each.number == number), None)
    if section is None:
        raise InputError(f"section {number} could not be measured: choose another", key="section")
    measured = measure_section(analysis.plan, analysis.jobs[number - 1])
    solved = solve_toes(measured, notes)
    toes = list(zip(section.notches, measured.places, strict=True))
    toes.sort(key=lambda pair: (pair[0].loaded, severity(pair[0])), reverse=True)
    return [
        replace(solved[place].site, place=Place(notch_name(toe)))
        for toe, place in toes
        if place in solved
    ]
