"""The load of a case, as the life methods use it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from fepipe.arrays import FloatArray
from fepipe.core.results import Notes, Step
from fepipe.errors import InputError
from fepipe.fatigue.cycles import Cycles, Extremes, Totals
from fepipe.loads.keys import Kind, LoadKeys, Quantity
from fepipe.loads.reading import read_source
from fepipe.loads.result import CycleMatrix, LoadResult, Trace
from fepipe.loads.signals import Chunks, History, LoadSource, Mix

if TYPE_CHECKING:
    from fepipe.core.material import Material
    from fepipe.io.histories import Envelope


_RANGE_BINS, _MEAN_BINS = 32, 16


def cycle_matrix(chunks: Iterable[Cycles], extremes: Extremes) -> CycleMatrix:
    span = max(extremes.range, 1e-12 * abs(extremes.maximum), 1e-300)
    counts = np.zeros(_RANGE_BINS * _MEAN_BINS)
    for cycles in chunks:
        rows = (cycles.ranges * (_RANGE_BINS / span)).astype(np.int32)
        columns = ((cycles.means - extremes.minimum) * (_MEAN_BINS / span)).astype(np.int32)
        cells = np.minimum(rows, _RANGE_BINS - 1) * _MEAN_BINS + np.minimum(columns, _MEAN_BINS - 1)
        counts += np.bincount(cells, cycles.counts, len(counts))
    return CycleMatrix(
        range_edges=np.linspace(0, span, _RANGE_BINS + 1).tolist(),
        mean_edges=np.linspace(extremes.minimum, extremes.minimum + span, _MEAN_BINS + 1).tolist(),
        counts=counts.reshape(_RANGE_BINS, _MEAN_BINS).tolist(),
    )


def trace(envelope: "Envelope") -> Trace:
    return Trace(
        sample=envelope.starts.tolist(),
        minimum=envelope.minima.tolist(),
        maximum=envelope.maxima.tolist(),
    )


def counting_steps(
    sums: Totals, extremes: Extremes, duration: float | None, unit: str
) -> list[Step]:
    steps = [
        Step(name="Minimum", value=extremes.minimum, unit=unit),
        Step(name="Maximum", value=extremes.maximum, unit=unit),
        Step(name="Cycles per block", value=sums.count, equation="Σ n"),
        Step(
            name="Equivalent range (m = 3)",
            value=sums.cubic_mean,
            unit=unit,
            equation="(Σ n·range³ / Σ n)^(1/3)",
            working=f"({sums.cubes:.6g}/{sums.count:.12g})^(1/3)" if sums.count else "",
        ),
    ]
    if duration:
        steps.append(Step(name="Duration of one block", value=duration, unit="s"))
    return steps


def load_result(source: LoadSource) -> LoadResult:
    extremes, steps = source.extremes, list(source.steps)
    matrix = outline = samples = None
    if source.kind != "constant":
        steps += counting_steps(source.totals, extremes, source.duration, source.unit)
        matrix = cycle_matrix(source.signal.cycles(source.surface), extremes)
    if isinstance(source.signal, History):
        outline = trace(source.signal.envelope(source.surface))
        samples = source.signal.samples.count
    return LoadResult(
        kind=source.kind,
        quantity=source.quantity,
        unit=source.unit,
        file=source.file,
        nominal_range=source.totals.cubic_mean,
        ratio=extremes.minimum / extremes.maximum if extremes.maximum else None,
        minimum=extremes.minimum,
        maximum=extremes.maximum,
        has_bending=source.has_bending,
        shear_range=source.shear.spectrum(1.0).totals.cubic_mean if source.shear else None,
        cycles_per_repeat=source.totals.count,
        duration=source.duration,
        samples=samples,
        matrix=matrix,
        trace=outline,
        steps=steps,
    )


@dataclass(frozen=True)
class Loading:
    """One repeat of a load. One repeat of a constant load is one cycle.

    Each method takes a `membrane` and a `bending` factor, such as Kt in tension and in bending,
    and answers for the stress membrane·σm + bending·σb in MPa.
    """

    source: LoadSource
    scale: float = 1.0
    face: int = 1
    secondary_bending: float = 0.0
    km: float = 1.0
    """The factor on the membrane stress for a misalignment that the case states."""
    static_share: float = 1.0
    """The factor on `static_stress`, beside `scale`."""
    shares: tuple[tuple[float, float], ...] = ()
    """At a toe point of a structure: its membrane and bending stress for each unit of the load's
    membrane stress, and then of its bending stress."""

    @property
    def kind(self) -> Kind:
        return self.source.kind

    @property
    def is_constant(self) -> bool:
        return self.kind == "constant"

    @property
    def quantity(self) -> Quantity:
        """What the load was given as; `as_given` yields it."""
        return self.source.quantity

    @property
    def strain_controlled(self) -> bool:
        """True for a `strain_range`. A strain history is a gauge's record of an elastic stress."""
        return self.is_constant and self.quantity == "strain"

    def life_fields(self, repeats: float | None) -> dict[str, Any]:
        """Return `cycles`, `repeats` and `hours` of a life. None is a life that does not end."""
        if repeats is None:
            return {"cycles": None}
        return {
            "cycles": repeats * self.cycles_per_repeat,
            "repeats": None if self.is_constant else repeats,
            "hours": repeats * self.duration / 3600 if self.duration else None,
        }

    @property
    def has_bending(self) -> bool:
        """True for applied bending, and for secondary bending at a site."""
        return self.source.has_bending or self.secondary_bending != 0 or bool(self.shares)

    @property
    def has_shear(self) -> bool:
        return self.source.shear is not None

    @property
    def duration(self) -> float | None:
        """The duration of one repeat in seconds, where known."""
        return self.source.duration

    @property
    def cycles_per_repeat(self) -> float:
        return self.source.totals.count

    @property
    def nominal_range(self) -> float:
        """The applied surface stress range, or its equivalent range (m = 3), at every site."""
        return self.scale * self.source.totals.cubic_mean

    @property
    def ratio(self) -> float | None:
        """Minimum over maximum of the applied load; None where the maximum is zero."""
        extremes = self.source.extremes
        return extremes.minimum / extremes.maximum if extremes.maximum else None

    def cycles(
        self, membrane: float = 1.0, bending: float | None = 1.0, in_order: bool = True
    ) -> Iterable[Cycles]:
        """Return the exact cycles of one repeat, in chunks that can be looped over again.

        Where they need not be `in_order`, those of a history are kept and not counted again.
        """
        return Chunks(
            partial(self.source.signal.cycles, in_order=in_order), self._mix(membrane, bending)
        )

    @property
    def event_names(self) -> list[str]:
        """Of a duty cycle's events, and last of the cycles between them. Other loads have none."""
        return [] if isinstance(self.source.signal, History) else self.source.signal.names

    def by_event(self, membrane: float = 1.0, bending: float | None = 1.0) -> list[Cycles]:
        """Return the cycles under each of `event_names`. Joined, they are those of `cycles`."""
        return self.source.by_event(self._mix(membrane, bending))

    def turning_points(
        self, membrane: float = 1.0, bending: float | None = 1.0
    ) -> Iterable[FloatArray]:
        """Return the peaks and valleys of one repeat, in chunks that can be looped over again."""
        return Chunks(self.source.signal.turning_points, self._mix(membrane, bending))

    def extremes(self, membrane: float = 1.0, bending: float | None = 1.0) -> Extremes:
        return self.source.signal.extremes(self._mix(membrane, bending))

    def seen_from(self, face: int, secondary_bending: float) -> "Loading":
        """Return the load at a site, whose bending is face·σb + secondary_bending·σm."""
        return replace(self, face=face, secondary_bending=secondary_bending)

    def scaled(self, factor: float) -> "Loading":
        """Return the load with every stress times `factor`, so that the stress ratios stay."""
        return replace(self, scale=self.scale * factor)

    def with_cycles_scaled(self, factor: float) -> "Loading":
        """Return the load as `load.scale = factor` would make it: `static_stress` stays."""
        return replace(self, scale=self.scale * factor, static_share=self.static_share / factor)

    def as_given(self) -> "Loading":
        """Return the same load, yielding its own `quantity` (N, or strain) in place of MPa."""
        return Loading(self.source.as_given(), self.scale, km=self.km)

    def result(self) -> LoadResult:
        return load_result(self.source)

    def _mix(self, membrane: float, bending: float | None) -> Mix:
        if self.source.unit == "N" and not self.source.is_raw:
            raise InputError(
                "the load is a force, and this needs a stress: give unit_force, and the"
                " unit_stress that it causes",
                key="load",
            )
        if bending is None and self.has_bending:
            raise InputError(
                "the load has a bending part, but the geometry gives no stress factor for"
                " bending: give one, or leave the bending out",
                key="load",
            )
        bending = bending or 0.0
        applied = self.source.membrane
        applied = replace(applied, offset=self.static_share * applied.offset)
        factors = [membrane * self.km + bending * self.secondary_bending, bending * self.face]
        if self.shares:
            factors = [factors[0] * flat + factors[1] * bent for flat, bent in self.shares]
        from_membrane = factors[0] * applied
        from_bending = factors[-1] * self.source.bending_sign * self.source.bending
        return self.scale * (from_membrane + from_bending)


def read_loading(table: LoadKeys, material: "Material", notes: Notes) -> Loading:
    """Read and check the files of a `[load]` table, and convert what they hold to stress."""
    return Loading(read_source(table, material, notes))
