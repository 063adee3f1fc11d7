"""From a weld's measured shape to its fatigue life. Units are mm, MPa, N and degrees.

The names in `__all__`, and the equations in `fepipe.fatigue`, are the whole public interface. Each
loads on first use, so that importing the package costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from fepipe.errors import FepipeError, InputError

if TYPE_CHECKING:
    from fepipe import fatigue as fatigue
    from fepipe.beads.analysis import kt, kt_table
    from fepipe.case.analysis import run, solve
    from fepipe.case.catalogue import catalogue
    from fepipe.case.examples import init
    from fepipe.case.field import stress_field
    from fepipe.case.reading import load_case
    from fepipe.case.schema import case_schema
    from fepipe.exporting.analysis import export
    from fepipe.fitting.paris.analysis import fit_paris
    from fepipe.fitting.sn.analysis import fit_sn
    from fepipe.fitting.strain.analysis import fit_strain
    from fepipe.loads.analysis import rainflow
    from fepipe.scans.analysis import profile
    from fepipe.storage import figures, load_result, save
    from fepipe.structures.analysis import hotspot
    from fepipe.structures.part.inspection import inspect, welds
    from fepipe.studies.analysis import study

_HOMES = {
    "case_schema": "case.schema",
    "catalogue": "case.catalogue",
    "export": "exporting.analysis",
    "figures": "storage",
    "fit_paris": "fitting.paris.analysis",
    "fit_sn": "fitting.sn.analysis",
    "fit_strain": "fitting.strain.analysis",
    "hotspot": "structures.analysis",
    "init": "case.examples",
    "inspect": "structures.part.inspection",
    "kt": "beads.analysis",
    "kt_table": "beads.analysis",
    "load_case": "case.reading",
    "load_result": "storage",
    "profile": "scans.analysis",
    "rainflow": "loads.analysis",
    "run": "case.analysis",
    "save": "storage",
    "solve": "case.analysis",
    "stress_field": "case.field",
    "study": "studies.analysis",
    "welds": "structures.part.inspection",
}

__all__ = [
    "FepipeError",
    "InputError",
    "case_schema",
    "catalogue",
    "export",
    "figures",
    "fit_paris",
    "fit_sn",
    "fit_strain",
    "hotspot",
    "init",
    "inspect",
    "kt",
    "kt_table",
    "load_case",
    "load_result",
    "profile",
    "rainflow",
    "run",
    "save",
    "solve",
    "stress_field",
    "study",
    "welds",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name == "fatigue":
            return import_module("fepipe.fatigue")
        if name not in _HOMES:
            raise AttributeError(f"module 'fepipe' has no attribute '{name}'")
        function = getattr(import_module(f"fepipe.{_HOMES[name]}"), name)
        return import_module("fepipe.core.arguments").with_checked_arguments(function)

    def __dir__() -> list[str]:
        return sorted([*__all__, "fatigue"])
