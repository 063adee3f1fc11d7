"""What a life method is given, what it gives back, and how it declares itself."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from fepipe.arrays import FloatArray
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
from fepipe.loads.signals import LoadSource

if TYPE_CHECKING:
    from fepipe.report.page import Chapter


STRENGTHS = frozenset({"material.yield_strength", "material.tensile_strength"})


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
    waivers: Mapping[str, str] = field(default_factory=dict)
    """The user's reason for each check that is left out of the verdict."""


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
    misalignment: MisalignmentResult | None = None
    """`loading` has its km in full."""
    magnification: Callable[[Loading], MisalignmentResult | None] | None = None
    """Gives the misalignment under another load, where the load changes it."""
    sense: int = 1
    """−1 at the toe that the misalignment bends the other way, which matters under bending."""
    roots: Callable[[float | None, float], list["Context"]] | None = None
    """Gives the joint's `roots` under their own loads, where it has any."""
    bent: Callable[[float], LoadSource] | None = None
    """Gives a site's own load with so many times its membrane part added, in place of km."""
    added: float = 0.0
    """How many times that is in `loading`."""

    @property
    def material(self) -> Material:
        return self.inputs.material

    def with_km(self, km: float) -> "Context":
        added = self.sense * (km - 1)
        if self.bent:
            loading = replace(self.loading, source=self.bent(added))
            return replace(self, loading=loading, added=added)
        return replace(self, loading=replace(self.loading, km=1 + added * self.site.membrane_share))

    def quiet(self) -> "Context":
        """The same, for a trial whose notes nobody reads."""
        return replace(self, notes=Notes())

    def under(self, loading: Loading) -> "Context":
        """The same site under another load, with the km of that load."""
        found = self.magnification(loading) if self.magnification else None
        if found is None:
            return replace(self, loading=loading)
        return replace(self, loading=loading, misalignment=found).with_km(found.km)

    def on_nominal_class(self, curve: object) -> "Context":
        """The context for a nominal stress on `curve`, with only the km that it does not cover."""
        if self.misalignment is None:
            return self
        design = design_curve(curve) if isinstance(curve, str) else None
        code, needs_alignment = (design.code, design.needs_alignment) if design else (None, False)
        return self.with_km(uncovered_km(self.misalignment, code, self.notes, needs_alignment))


def as_shares(damages: Sequence[float] | FloatArray) -> FloatArray:
    """Each damage over their sum, or zeros if there is none."""
    return np.asarray(np.divide(damages, np.sum(damages) or 1.0))


@dataclass(frozen=True, eq=False)
class LifeSolution(ABC):
    """The life at one site under one load. Each later step costs more, and adds its own notes.

    A search reads `cycles` alone, a study asks for the `result`, and a run has that `explained`.
    """

    context: Context

    @property
    @abstractmethod
    def span(self) -> dict[str, Any]:
        """The keys `cycles`, `repeats` and `hours` of the life."""

    @abstractmethod
    def result(self, curve_cycles: Sequence[float] = ()) -> Life:
        """The numbers of the life, with any predicted curve at the lives `curve_cycles`."""

    @abstractmethod
    def explained(self, life: Any) -> Life:
        """What `result` gave, with the steps that a checker follows and the data of its figures."""

    def event_shares(self) -> FloatArray | None:
        """The share of a finite life that each of a duty cycle's `event_names` takes."""
        return None

    @property
    def cycles(self) -> float | None:
        """None when nothing fails."""
        cycles: float | None = self.span["cycles"]
        return cycles

    @property
    def repeats(self) -> float | None:
        """None under a constant load too."""
        return self.span.get("repeats")

    @property
    def length(self) -> float:
        """The life in repeats if it has them, as sites may differ in their cycles per repeat."""
        return math.inf if self.cycles is None else self.repeats or self.cycles

    @property
    def at(self) -> Site:
        """Where the crack starts."""
        return self.context.site

    @property
    def site(self) -> str:
        return self.at.name

    @property
    def strength(self) -> float | None:
        """The nominal stress range that lasts 2e6 cycles, where the method gives one."""
        return None

    @property
    def is_on_its_class(self) -> bool:
        """False where the curve is not meant for this place, whose check then remains open."""
        return True

    @property
    def notches(self) -> Sequence["LifeSolution"]:
        """The life at each place that it covers: more than one if it solves the joint anew."""
        return (self,)


@dataclass(frozen=True)
class LifeMethod:
    """All that a run and a page need to know of one life method."""

    label: str
    solve: Callable[[Any, Context], LifeSolution]
    """Returns the life at one site, given the method's settings."""
    chapter: Callable[[str, str, Any], "Chapter"]
    """Returns its chapter of the page, given its name, label and result."""
    needs: frozenset[Need] = frozenset()
    """What it takes from a joint. Geometries, studies and pages go by this, not by its name."""
    reads: frozenset[str] = STRENGTHS
    """The keys of other tables that it reads, so that they are not reported as unused."""
    locality: int | None = None
    """A run describes the site that governs the most local method; None for one that never does."""
    factors_of: str | None = None
    """The method whose table holds its partial factors, if that is another."""
    choose_sites: Callable[[list[Context]], list[Context]] = list
    """Returns those of the joint's sites that the method assesses."""
