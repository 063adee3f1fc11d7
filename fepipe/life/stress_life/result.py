"""What the stress-life methods report. Stresses are in MPa."""

import math

from fepipe.core.results import Record
from fepipe.life.result import Life


class CurveLine(Record):
    """An S-N line: the range that lasts each number of cycles."""

    label: str
    cycles: list[float]
    stress_range: list[float]
    probability: float | None = None
    """The probability of failure, where it is known."""


class PredictedCurve(Record):
    """Life against nominal stress range (of a spectrum, its equivalent for m = 3)."""

    cycles: list[float]
    stress_range: list[float]
    residual_first_cycle: list[float]
    """What is left of the residual stress at each point."""
    relaxation: list[str]
    """The region of each point: none, partial or full."""


class CurveUsed(Record):
    """The curve that the damage was read from, in the method's own stress."""

    name: str
    edition: str | None = None
    """The edition, if the curve is from a design code."""
    survival_probability: float | None = None
    """None for a user's curve that does not state it."""
    scatter: float | None = None
    """Standard deviation of log10 N, where it is known and a median life follows from it."""
    slope: float
    ratio: float | None = None
    """R of a user's curve."""
    strength_factor: float = 1.0
    """All that the strength was multiplied by: thickness, mean stress and partial factor."""
    treatment: str | None = None
    """The toe's treatment, where the curve has its benefit."""
    line: CurveLine | None = None
    tests: list[tuple[float, float, bool]] = []
    """Range, cycles and whether it ran out."""

    def description(self) -> str:
        """The curve's name with its probability of survival."""
        survival = self.survival_probability
        known = "probability not stated" if survival is None else f"{100 * survival:g} % survival"
        return f"{self.name}, {known}"


class PaperConstruction(Record):
    """Han's own construction, which slides the reference curve along constant-life lines."""

    cycles: float | None
    strength_2e6: float
    """The nominal stress range that lasts 2e6 cycles."""
    line: CurveLine | None = None


class Relaxation(Record):
    """How the residual stress falls with load and with cycles."""

    initial: float
    stress_range: list[float]
    """Nominal ranges, as the load is scaled."""
    after_first_cycle: list[float]
    """The residual stress at each of `stress_range`."""
    cycles: list[float]
    after_cycles: list[float]
    """The residual stress at each of `cycles`, under the case's load."""


class RelaxedProfile(Record):
    """A residual-stress profile, relaxed point by point."""

    depth: list[float]
    initial: list[float]
    after_first_cycle: list[float]


class Haigh(Record):
    """The cycle (of a spectrum, the largest) in the method's stress, and its constant-life line."""

    rule: str
    stress_amplitude: float
    applied_mean: float
    total_mean: float
    """With the residual stress at failure."""
    reference_mean: float
    reference_amplitude: float
    """The cycle of equal life at the curve's own ratio."""
    line_mean: list[float]
    line_amplitude: list[float]


class DamageBand(Record):
    """The cycles of one repeat whose range lies in a band. The life is not computed from bands."""

    range_from: float
    range_to: float
    count: float
    damage_share: float


class BlockDamage(Record):
    """One block of a spectrum in Miner's sum."""

    stress_range: float
    """The method's stress range, with γFf and km."""
    count: float
    """The cycles in one repeat of the spectrum."""
    allowable_cycles: float | None
    """The life at this block alone, on the factored curve. None if it does no damage."""
    damage_share: float


class ShearPart(Record):
    """The shear stress of a life under direct and shear stress, each on its own curve."""

    curve: str
    stress_range: float
    """The largest shear range, with γFf; at a root, that in the throat."""
    cycles: float | None
    """The life under the shear alone, in the direct stress's cycles. None when nothing fails."""
    direct_cycles: float | None
    """The life under the direct stress alone."""
    comparison_value: float | None
    """CV of IIW's rule. None where the two damage sums are added."""
    blocks: list[BlockDamage] = []


class Comparison(Record):
    """The same load assessed on another curve."""

    stress: str
    """What the curve was read with: nominal, throat or hot-spot stress."""
    curve: CurveUsed
    cycles: float | None
    strength_2e6: float | None
    line: CurveLine | None = None
    """Life against nominal range under this load."""


class RoundedNotch(Record):
    """A toe or root with the reference radius."""

    name: str
    kt: float
    """As solved, in tension."""
    kt_error: float | None
    notch_stress_factor: float
    """`kt`, or at a toe the least multiple of the hot-spot factor if that is more."""
    cycles: float | None


class StressLife(Life):
    """Life from an S-N curve. The method's stress is nominal, hot-spot or notch stress."""

    median_cycles: float | None = None
    """The life at 50 % survival and without partial factors, to compare with a test. None where
    the curve's scatter is not known, or nothing fails."""
    stress_range: float
    """The method's stress range; under a spectrum or history, the largest."""
    nominal_range: float
    """The load's nominal range; under a spectrum or history, its equivalent for m = 3."""
    equivalent_range: float | None
    """The constant range that lasts as long on the curve, mean and residual stress included.
    When nothing fails, that of the largest cycle. None on static failure."""
    cubic_mean_range: float
    """The equivalent stress range for m = 3, (Σ n·Δσ³ / Σ n)^(1/3), of the method's stress."""
    residual_first_cycle: float
    """The residual stress that was counted, after the first cycle; 0 on a design curve."""
    residual_at_failure: float | None
    """None when nothing fails."""
    strength_2e6: float | None
    """The nominal range (of a spectrum, its equivalent for m = 3) that lasts 2e6 cycles."""
    damage: float | None
    """Damage per block: Miner's sum of one cycle, spectrum or history. None on static failure."""
    allowable_damage: float
    curve: CurveUsed
    predicted: PredictedCurve | None = None
    constant_amplitude: CurveLine | None = None
    """Under a spectrum or history: the predicted curve for its largest cycle alone, scaled."""
    probability_lines: list[CurveLine] = []
    """The predicted curve at several probabilities of failure, where the scatter is known."""
    paper: PaperConstruction | None = None
    """Given where the whole load is at the curve's own ratio, with Goodman's rule."""
    relaxation: Relaxation | None = None
    residual_profile: RelaxedProfile | None = None
    haigh: Haigh | None = None
    damage_by_range: list[DamageBand] = []
    blocks: list[BlockDamage] = []
    """Each block of a spectrum that has at most 400."""
    shear: ShearPart | None = None
    """With a `shear_curve`. The life is then that under both stresses."""
    comparisons: list[Comparison] = []
    notches: list[RoundedNotch] = []
    """Every toe and root of the effective notch method. `site` names the one that governs."""

    def quantities(self) -> dict[str, float | None]:
        endless = self.median_cycles is None and self.curve.scatter is not None
        median = math.inf if endless else self.median_cycles
        return {"median_cycles": median, "strength_2e6": self.strength_2e6}

    def strengths(self) -> list[float] | None:
        return self.predicted.stress_range if self.predicted else None

    def basis(self) -> str:
        # The outcome of a fatigue failure, which stands beside this, gives a known probability.
        stated = self.cycles and self.curve.survival_probability is not None
        name = self.curve.name if stated else self.curve.description()
        if self.shear:
            name += f", with {self.shear.curve}"
        allowed = self.allowable_damage
        return name if allowed == 1 else f"{name}, to a damage sum of {allowed:g}"


class ToeLife(Record):
    """One toe of a scanned seam."""

    section: int
    position: float
    """Along the seam, mm."""
    toe: str
    """Its side, and its face if that is the back; or the name of a hollow."""
    cycles: float | None
    """On the design curve; None if it does not fail."""

    @property
    def label(self) -> str:
        return self.toe if "hollow" in self.toe else f"{self.toe} toe"


class ScanLives(Record):
    """The averaged-stress lives of a scanned seam, on the design curve. None is no failure."""

    governing: ToeLife
    kf_error: float
    """The governing toe's `kf_averaged_error`."""
    cycles_range: tuple[float | None, float | None]
    """The seam's life with every toe's Kf higher, and lower, by twice its error."""
    percentiles: dict[str, float | None]
    """The lives that "5", "50" and "95" % of the toes do not exceed."""
    share_within_factor_2: float
    """The fraction of the toes that have at most twice the governing life."""
    toes: list[ToeLife]


class AveragedStressLife(StressLife):
    """Life from the averaged stress. `cycles` is on the design curve."""

    kf: float
    """The averaged stress over the nominal stress, in tension and without misalignment."""
    kf_bending: float | None
    kf_plane: float | None = None
    """Of a scan's governing section by itself, where `kf` is from 3D or pooled along the seam."""
    kf_plane_bending: float | None = None
    length: float
    """The depth that the stress was averaged over, mm."""
    path_start: tuple[float, float] | None
    """Where the worst path in tension starts, in the coordinates of `stress.kt_location`."""
    cycles_band: tuple[float, float] | None
    """The lives at 5 and 95 % probability of failure, from the scatter of the method's
    predictions on tests. None without a median."""
    scan: ScanLives | None = None
    """For a scanned weld: the other toes, and what the scan's error does to the life."""

    def quantities(self) -> dict[str, float | None]:
        return super().quantities() | {"kf": self.kf}


class StructuralStressLife(StressLife):
    """Life on the master curve. `stress_range` and `curve` are in membrane plus bending stress."""

    bending_ratio: float
    """r = |Δσb|/(|Δσm| + |Δσb|)."""
    equivalent_structural_range: float | None
    """ΔS, with which the master curve itself is read. None on static failure."""
