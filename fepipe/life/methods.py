"""The list of life methods, with their tables in a case and their results."""

from importlib import import_module
from itertools import chain
from typing import Any

from pydantic import SerializerFunctionWrapHandler, model_serializer

from fepipe.core.results import Record
from fepipe.core.values import Table
from fepipe.fatigue.design_curves import design_curve
from fepipe.joints.needs import Need
from fepipe.life.context import LifeMethod
from fepipe.life.crack_growth.result import CrackLife, TotalLife
from fepipe.life.crack_growth.schema import CrackSettings, TotalSettings
from fepipe.life.result import Life
from fepipe.life.strain_life.result import StrainLife
from fepipe.life.strain_life.schema import StrainSettings
from fepipe.life.stress_life.result import AveragedStressLife, StressLife, StructuralStressLife
from fepipe.life.stress_life.schema import (
    AveragedStressSettings,
    CurveSettings,
    EffectiveNotchSettings,
    NotchLifeSettings,
    StructuralStressSettings,
    ThroatSettings,
)

_DECLARED_IN = {
    "averaged_stress": "stress_life.averaged_stress",
    "nominal": "stress_life.nominal",
    "hot_spot": "stress_life.nominal",
    "structural_stress": "stress_life.structural_stress",
    "throat": "stress_life.throat",
    "notch": "stress_life.notch",
    "effective_notch": "stress_life.effective_notch",
    "strain": "strain_life.analysis",
    "crack": "crack_growth.analysis",
    "total": "total",
}
"""The module of `fepipe.life` that declares each method, under its name in capitals."""


class LifeMethods(Table):
    """Each table that is present is assessed, side by side."""

    averaged_stress: AveragedStressSettings | None = None
    """The stress averaged over 0.4 mm under the toe, for as-welded steel. It needs no key."""
    nominal: CurveSettings | None = None
    """The nominal stress on an S-N curve."""
    hot_spot: CurveSettings | None = None
    """The hot-spot stress on an S-N curve."""
    structural_stress: StructuralStressSettings | None = None
    """The membrane plus bending stress on the master curve of ASME VIII-2. It needs no key."""
    throat: ThroatSettings | None = None
    """The root of a load-carrying fillet weld, on the stress in its throat."""
    notch: NotchLifeSettings | None = None
    """The plain metal's curve, lowered by Kf."""
    effective_notch: EffectiveNotchSettings | None = None
    """The joint solved again with a reference radius, on a design curve."""
    strain: StrainSettings | None = None
    """Cycles to start a crack, from the local strain."""
    crack: CrackSettings | None = None
    """Cycles to grow a crack."""
    total: TotalSettings | None = None
    """Starting a crack and then growing it."""

    def present(self) -> dict[str, Table]:
        return {method: settings for method, settings in self if settings is not None}

    def needs(self) -> frozenset[Need]:
        """All that the case's methods take from a joint."""
        return frozenset().union(*(life_method(name).needs for name in self.present()))

    def metal(self) -> str | None:
        """The metal that the design curves are for, if any is named. Aluminium is the weaker."""
        tables = self.present().values()
        for keys in (("curve",), ("compare", "compare_nominal")):
            values = [getattr(table, key, None) for table in tables for key in keys]
            curves = chain.from_iterable(v if isinstance(v, list) else [v] for v in values)
            if metals := {design_curve(name).family for name in curves if isinstance(name, str)}:
                return "aluminium" if "aluminium" in metals else "steel"
        return None


class Lives(Record):
    """The shortest life by each method. In JSON, only the methods that were asked for appear."""

    averaged_stress: AveragedStressLife | None = None
    nominal: StressLife | None = None
    hot_spot: StressLife | None = None
    structural_stress: StructuralStressLife | None = None
    throat: StressLife | None = None
    notch: StressLife | None = None
    effective_notch: StressLife | None = None
    strain: StrainLife | None = None
    crack: CrackLife | None = None
    total: TotalLife | None = None

    def present(self) -> dict[str, Life]:
        return {method: life for method, life in self if life is not None}

    @model_serializer(mode="wrap")
    def _without_the_absent(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
        return {method: life for method, life in dump(self).items() if life is not None}


def life_method(name: str) -> LifeMethod:
    """The declaration of a method. It is imported here, so that a run loads only those it uses."""
    method: LifeMethod = getattr(import_module(f"fepipe.life.{_DECLARED_IN[name]}"), name.upper())
    return method


def method_label(name: str) -> str:
    """What the method is called wherever it is shown."""
    return life_method(name).label
