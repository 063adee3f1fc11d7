"""The stress spectrum that a method assesses, and the residual stress that acts with it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np

from fepipe.arrays import FloatArray
from fepipe.core.results import Notes, Step
from fepipe.errors import InputError, under_key
from fepipe.fatigue.cycles import Cycles, Extremes, Spectrum, mean_at_ratio, survey
from fepipe.fatigue.relaxation import NO_RESIDUAL, RelaxingResidual
from fepipe.joints.site import Site
from fepipe.joints.throat import Throat
from fepipe.life.context import Context
from fepipe.life.residual import first_cycle, read_residual, relaxation_law
from fepipe.life.stress_life.result import RelaxedProfile
from fepipe.notes import Rank
from fepipe.stress.field import graded_distances

_CRACK_ZONE = np.linspace(0.0, 1.0, 21)
"""The depths, in mm, at which a profile counts for the life."""


StressKind: TypeAlias = Literal[
    "nominal", "hot-spot", "throat", "notch", "effective notch", "averaged", "structural"
]


@dataclass(frozen=True)
class StressMeasure:
    """A method's stress: membrane·σm + bending·σb."""

    name: StressKind
    symbol: str
    """The symbol of its stress factor, such as "Khs"."""
    membrane: float
    bending: float | None
    is_physical: bool = True
    """False for a fictitious stress, which may exceed yield without a warning."""


def nominal_measure(site: Site) -> StressMeasure:
    """The nominal stress on the site's own face, which sets the sign of its bending part."""
    bending = site.stress.hot_spot_factor_bending or site.stress.kt_bending or 1.0
    if site.weld.strip or site.net_factor == 1:
        return StressMeasure("nominal", "", 1.0, math.copysign(1.0, bending))
    thinner = math.copysign(site.net_factor_bending, bending)
    return StressMeasure("nominal", "t2/t1", site.net_factor, thinner)


def throat_measure(throat: Throat, site: Site) -> StressMeasure:
    """The stress in the throat of a load-carrying fillet weld, on the site's own face."""
    plate = nominal_measure(site)
    bending = (plate.bending or 1.0) * throat.bending
    return StressMeasure("throat", "Kw", plate.membrane * throat.membrane, bending)


def net_nominal(load_factor: float, context: Context) -> Extremes:
    """The extremes of the nominal stress on the net section, times the load factor."""
    site = context.site
    bending = math.copysign(site.net_factor_bending, nominal_measure(site).bending or 1.0)
    return context.loading.scaled(load_factor).extremes(site.net_factor, bending)


@dataclass(frozen=True, eq=False)
class AppliedSpectrum:
    """One repeat of the load, as cycles of the stress that a method assesses."""

    measure: StressMeasure
    load_factor: float
    spectrum: Spectrum
    """The cycles, multiplied by the load factor."""
    nominal_peak: float
    """The largest absolute net nominal stress, with the load factor."""
    direct: Spectrum | None = None
    """The direct stress alone, where `spectrum` combines it with shear."""
    shear_steps: tuple[Step, ...] = ()
    """How the two were combined."""
    by_event: Sequence[Cycles] = ()
    """The combined cycles of each event of a duty cycle."""

    def is_at_ratio(self, ratio: float) -> bool:
        """Whether every cycle has this R."""
        cycles = self.spectrum.sketch
        off = np.abs(cycles.means - mean_at_ratio(cycles.ranges, ratio))
        return bool((off <= 1e-6 * cycles.ranges).all())


def applied_spectrum(
    measure: StressMeasure, load_factor: float, context: Context
) -> AppliedSpectrum:
    """The site's load as cycles of the stress `measure`, times the load factor."""
    loading = context.loading.scaled(load_factor)
    factors = measure.membrane, measure.bending
    spectrum = survey(loading.cycles(*factors, in_order=False), loading.extremes(*factors))
    nominal = net_nominal(load_factor, context)
    return AppliedSpectrum(measure, load_factor, spectrum, max(nominal.maximum, -nominal.minimum))


def direct_by_event(applied: AppliedSpectrum, context: Context) -> list[Cycles]:
    """The cycles of the direct stress in each event of a duty cycle."""
    loading, measure = context.loading.scaled(applied.load_factor), applied.measure
    return loading.by_event(measure.membrane, measure.bending)


def acting_residual(measure: StressMeasure, context: Context) -> RelaxingResidual:
    """The initial residual stress where the crack starts, with the applied stress there."""
    table, notes = context.inputs.residual, context.notes
    residual = read_residual(table, notes)
    if table is None or residual is None:
        return NO_RESIDUAL
    depths = None
    if table.distance is not None:
        depths = np.array([table.distance])
    elif table.profile is not None:
        depths = _CRACK_ZONE * min(1.0, (context.site.thickness or np.inf) / 2)
        notes.assume(
            f"Stress life counts the most tensile residual stress that is left within "
            f"{depths[-1]:g} mm of the notch root; residual.distance chooses one depth instead."
        )
    if residual.depth[-1] > 2 * (context.site.thickness or np.inf):
        notes.warn(
            f"The residual-stress profile reaches {residual.depth[-1]:g} mm, far past the section: "
            "if it is in another unit, head its column like 'depth [µm]'.",
            "implausible-profile-depth",
            Rank.DOUBTFUL,
        )
    initial = residual.at([0.0] if depths is None else depths)
    highest, lowest = _applied_extremes(depths, measure, context)
    first_cycle(initial, highest, lowest, table, context.material, notes)  # for its warnings
    return RelaxingResidual(
        initial, highest, lowest, relaxation_law(table, context.material, notes)
    )


def relaxed_profile(measure: StressMeasure, context: Context) -> RelaxedProfile | None:
    """The whole profile after the load's extremes, for drawing."""
    table, discarded = context.inputs.residual, Notes()
    residual = read_residual(table, discarded)
    if residual is None or residual.uniform:
        return None
    end = min(residual.depth[-1], context.site.solved_depth or np.inf)
    depths = graded_distances(end, end / 200)
    depths = np.union1d(
        depths, residual.depth[residual.depth <= end][:: 1 + len(residual.depth) // 100]
    )
    try:
        highest, lowest = _applied_extremes(depths, measure, replace(context, notes=discarded))
    except InputError:  # the path leaves the section, as it may in a scan with a hollow back
        return None
    initial = residual.at(depths)
    left = first_cycle(initial, highest, lowest, table, context.material, discarded)
    return RelaxedProfile(
        depth=depths.tolist(), initial=initial.tolist(), after_first_cycle=left.tolist()
    )


def _applied_extremes(
    depths: FloatArray | None, measure: StressMeasure, context: Context
) -> tuple[FloatArray, FloatArray]:
    """The highest and lowest applied stress at each depth, or without depths the method's own."""
    site, loading = context.site, context.loading
    if depths is None or site.field is None or site.field.depth is None:
        if depths is not None:
            context.notes.warn(
                f"This geometry has no solved section, so the {measure.name} stress relaxes the "
                "residual stress at every depth.",
                "relaxed-at-every-depth",
                Rank.UNSAFE,
            )
        own = loading.extremes(measure.membrane, measure.bending)
        count = 1 if depths is None else len(depths)
        return np.full(count, own.maximum), np.full(count, own.minimum)
    with under_key("residual.distance"):
        tension, bending = site.field.opening_stress(depths)
    if not loading.has_bending:
        nominal = loading.extremes()
        ends = np.outer([nominal.minimum, nominal.maximum], tension)
        return ends.max(axis=0), ends.min(axis=0)
    each = [
        loading.extremes(*pair) for pair in zip(tension.tolist(), bending.tolist(), strict=True)
    ]
    return np.array([extremes.maximum for extremes in each]), np.array(
        [extremes.minimum for extremes in each]
    )
