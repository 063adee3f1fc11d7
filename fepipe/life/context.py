"""What a life method is given, and how it declares itself."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from fepipe.core.material import Material
from fepipe.core.results import Notes
from fepipe.core.values import Table
from fepipe.fatigue.design_curves import design_curve
from fepipe.joints.misalignment import Misalignment, MisalignmentResult, uncovered_km
from fepipe.joints.needs import Need
from fepipe.joints.result import NotchResult
from fepipe.joints.schema import NotchSettings
from fepipe.joints.site import Site
from fepipe.life.residual import Residual
from fepipe.life.result import Life
from fepipe.loads.loading import Loading
from fepipe.loads.schema import LoadTable

if TYPE_CHECKING:
    from fepipe.report.page import Chapter


@dataclass(frozen=True)
class LifeInputs:
    """The tables of a case that the life step reads."""

    material: Material
    load: LoadTable | None
    residual: Residual | None
    notch: NotchSettings
    methods: Mapping[str, Table]
    """The settings of each life method that is asked for."""
    misalignment: Misalignment | None = None


@dataclass(frozen=True)
class Context:
    """One site under one load."""

    inputs: LifeInputs
    site: Site
    loading: Loading
    """The load at this site: the sign of its face and its secondary bending are applied."""
    notch: NotchResult | None
    """None where the site has no Kf."""
    notes: Notes
    brief: bool = False
    """Set by studies, which want the life alone: leave out curves, paths and attachments."""
    curve_cycles: tuple[float, ...] = ()
    """With `brief`: the only lives at which a stress-life method gives its `predicted` curve."""
    life_only: bool = False
    """With `brief`, while the worst site is sought: leave out the strength as well."""
    misalignment: MisalignmentResult | None = None
    """`loading` has its km in full."""
    magnification: Callable[[Loading], MisalignmentResult | None] | None = None
    """Gives the misalignment under another load, where the load changes it."""

    @property
    def material(self) -> Material:
        return self.inputs.material

    def under(self, loading: Loading) -> "Context":
        """The same site under another load, with the km of that load."""
        found = self.magnification(loading) if self.magnification else None
        if found is None:
            return replace(self, loading=loading)
        return replace(self, loading=replace(loading, km=found.km), misalignment=found)

    def on_nominal_class(self, curve: object) -> "Context":
        """The context for a nominal stress on `curve`, with only the km that it does not cover."""
        if self.misalignment is None:
            return self
        code = design_curve(curve).code if isinstance(curve, str) else None
        km = uncovered_km(self.misalignment, code, self.notes)
        return replace(self, loading=replace(self.loading, km=km))


@dataclass(frozen=True)
class LifeMethod:
    """All that a run and a page need to know of one life method."""

    label: str
    settings: type[Table]
    result: type[Life]
    assess: Callable[[Any, Context], Life]
    """Returns the life at one site, given the method's settings."""
    chapter: Callable[[str, str, Any], "Chapter"]
    """Returns its chapter of the page, given its name, label and result."""
    needs: frozenset[Need] = frozenset()
    """What it takes from a joint. Geometries, studies and pages go by this, not by its name."""
    locality: int | None = None
    """A run describes the site that governs the most local method; None for one that never does."""
    choose_sites: Callable[[list[Context]], list[Context]] = list
    """Returns those of the joint's sites that the method assesses."""
