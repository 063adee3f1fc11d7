"""From the crack lengths measured in a test to growth rates against ΔK."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from fepipe.arrays import FloatArray, IntArray
from fepipe.core.results import Notes
from fepipe.errors import InputError, located
from fepipe.fatigue.crack.growth import GrowthProblem, grow
from fepipe.fatigue.crack.laws import Law, effective_range
from fepipe.fatigue.crack.reduction import WINDOW, polynomial_rates, secant_rates
from fepipe.fatigue.crack.shapes import Crack, CrackGeometry, ResidualIntensity, plate_stresses
from fepipe.fatigue.cycles import Cycles, Extremes
from fepipe.fitting.paris.schema import ParisFitSettings
from fepipe.io.tables import Column, TableData, TableFile, vocabulary
from fepipe.life.crack_growth.law import MOST_CRACK_ROWS
from fepipe.life.crack_growth.loading import check_profile, kres_by_form
from fepipe.life.crack_growth.section import (
    ROUNDING,
    SHAPE_ASSUMPTIONS,
    STRAIGHT_SHAPES,
    DepthRange,
)
from fepipe.life.residual import ResidualStress, read_profile
from fepipe.notes import Rank

_MOST_SPECIMENS = 2000
SPECIMEN = Column(
    "specimen",
    (*vocabulary.SPECIMEN, "specimen no", "name", "probe", "시편"),
    kind="text",
    required=False,
)
_CYCLES = Column("cycles", (*vocabulary.CYCLES, "cycle", "cycle count"), understands="^cumulative$")
_LENGTH = Column("length", vocabulary.CRACK_LENGTH, "mm")
RECORD_COLUMNS = (SPECIMEN, _CYCLES, _LENGTH)
_FASTEST_USUAL = 0.01
"""mm/cycle. No test of Paris's law grows faster than this for most of its readings."""

_TABULATED = 2000
"""K is worked out for at most so many lengths, and read between them for any more."""
_METHODS = {"polynomial": (polynomial_rates, WINDOW), "secant": (secant_rates, 2)}


@dataclass(frozen=True, eq=False)
class CrackLengthRecord:
    """One specimen's crack lengths, in the order of their cycles."""

    name: str
    cycles: FloatArray
    lengths: FloatArray


def by_specimen(names: list[str] | None, count: int) -> dict[str, IntArray]:
    """The rows of each specimen. An empty name goes with the one above, as in a merged cell."""
    rows: dict[str, list[int]] = {}
    name, names = "1", names and vocabulary.one_spelling(names)
    for index in range(count):
        name = (names and names[index].strip()) or name
        rows.setdefault(name, []).append(index)
    if len(rows) > _MOST_SPECIMENS:
        raise InputError(f"there are {len(rows)} specimens, past the limit of {_MOST_SPECIMENS}")
    return {name: np.array(places) for name, places in rows.items()}


def _by_position(table: TableFile, notes: Notes) -> dict[str, int]:
    """The column numbers of [specimen,] cycles and length, if the headings do not name them."""
    count = len(table.headers)
    if count not in (2, 3) or any(len(header.label) > 2 for header in table.headers):
        return {}
    if any(column.fits(header) for column in RECORD_COLUMNS for header in table.headers):
        return {}
    names = [column.name for column in RECORD_COLUMNS[-count:]]
    notes.assume(f"The columns of {table.path.name} are taken to be {', '.join(names)}.")
    return {name: number for number, name in enumerate(names, start=1)}


def _checked_record(
    name: str, data: TableData, rows: IntArray, scale: float, tips: int
) -> CrackLengthRecord:
    """One specimen's readings, sorted and checked. `tips` is 2 where the length is 2a."""
    readings, first = np.unique(
        [data["cycles"][rows], data["length"][rows]], axis=1, return_index=True
    )
    cycles, lengths = readings
    for wrong, cause in (
        (cycles < 0, "the number of cycles is negative"),
        (lengths <= 0, "the crack length must be above 0"),
        (
            np.diff(cycles, prepend=-1) == 0,
            "an earlier row has the same cycles and another length; several specimens need a "
            "column headed 'specimen'",
        ),
    ):
        if wrong.any():
            raise InputError(f"{data.place(rows[first[wrong.argmax()]])}: {cause}")
    if (wrong := lengths < 0.9 * np.maximum.accumulate(lengths)).any():
        raise InputError(
            f"{data.place(rows[first[wrong.argmax()]])}: the crack is over 10 % shorter than "
            "at fewer cycles; several specimens need a column headed 'specimen'"
        )
    return CrackLengthRecord(name, scale * cycles, lengths / tips)


def read_records(
    table: TableFile, settings: ParisFitSettings, named: Mapping[str, str | int], notes: Notes
) -> list[CrackLengthRecord]:
    """Each specimen's crack lengths in mm against its cycles."""
    units = {"length": settings.length_unit}
    data = table.read(
        RECORD_COLUMNS, named or _by_position(table, notes), units, limit=MOST_CRACK_ROWS
    )
    notes.add(*data.assumptions)
    header, scale = data.headers["cycles"], settings.cycles_scale
    if scale and header.multiplier not in (1, scale):
        raise InputError(f"{table.path}: '{header.text}' does not agree with cycles_scale")
    groups = by_specimen(data.texts.get("specimen"), len(data))
    factor = scale / header.multiplier if scale else 1.0
    tips = 2 if "2a" in data.headers["length"].text.lower() else 1
    if tips == 2:
        if settings.shape != "centre":
            raise InputError(f"{table.path}: only a centre crack has a length 2a")
        notes.assume(f"'{data.headers['length'].text}' is the whole length, and was halved.")
    records = [_checked_record(name, data, rows, factor, tips) for name, rows in groups.items()]
    rates = np.concatenate([np.diff(each.lengths) / np.diff(each.cycles) for each in records])
    if scale is None and len(rates) and (usual := np.median(rates)) > _FASTEST_USUAL:
        raise InputError(
            f"{table.path}: the cracks would grow {usual:.2g} mm a cycle. If '{header.text}' is in "
            "thousands of cycles, give --cycles-scale 1000; if it is in cycles, --cycles-scale 1"
        )
    return records


@dataclass(frozen=True, eq=False)
class SpecimenRates:
    """One specimen's growth rates against ΔK, with the crack lengths that they came from."""

    name: str
    ranges: FloatArray
    rates: FloatArray
    lengths: FloatArray | None = None
    record: CrackLengthRecord | None = None


@dataclass(frozen=True)
class CrackTestSetup:
    """The crack of a test, and the nominal stresses between which it is cycled."""

    crack: Crack
    stresses: Extremes

    def effective_ranges(self, lengths: FloatArray) -> FloatArray:
        """ΔKeff at each crack length, including the residual stress."""
        known = np.unique(lengths)
        if len(known) > _TABULATED:
            known = np.geomspace(known[0], known[-1], _TABULATED)
        tips = [self.crack.tips(size)[0] for size in known[:, None]]
        per_stress, residual = np.array([(tip.tension, tip.residual) for tip in tips]).T
        k_max, k_min = np.outer((self.stresses.maximum, self.stresses.minimum), per_stress)
        return np.asarray(
            np.interp(lengths, known, effective_range(k_max + residual, k_min + residual))
        )

    def life(self, law: Law, first: float, last: float) -> float | None:
        """The cycles from one length to another, or None if the crack is arrested."""
        low, high = self.stresses.minimum, self.stresses.maximum

        def intensities(tension: float, _: float) -> Cycles:
            return Cycles(*np.array([[tension * (high - low)], [tension * (high + low) / 2], [1]]))

        growth = grow(GrowthProblem(self.crack, law, intensities), np.array([first]), last)
        return growth.states[-1].repeats if growth.stop == "final_depth" else None


def specimen_shape(settings: ParisFitSettings) -> CrackGeometry:
    """The specimen's geometry. A test that is not described in full is refused."""
    wanted = {
        "--shape": settings.shape,
        "--width": settings.width,
        "--thickness": settings.thickness or settings.stress_range,
        "--max-force": settings.max_force or settings.stress_range,
        "--min-force": settings.min_force is not None or settings.ratio is not None,
    }
    if not (settings.shape and settings.width and all(wanted.values())):
        absent = ", ".join(option for option, given in wanted.items() if not given)
        raise InputError(
            f"crack lengths need the specimen and its load for ΔK: give {absent}. --stress-range "
            "and --ratio may stand for the forces. A table of rates needs the headings ΔK and da/dN"
        )
    return STRAIGHT_SHAPES[settings.shape](settings.width)


def read_setup(
    shape: CrackGeometry, settings: ParisFitSettings, records: list[CrackLengthRecord], notes: Notes
) -> CrackTestSetup:
    """The crack and load of the test, once every length is checked to be in the range of K."""
    span = DepthRange(min(r.lengths.min() for r in records), max(r.lengths.max() for r in records))
    for record in records:
        first, last = record.lengths.min(), record.lengths.max()
        if first * ROUNDING < shape.shallowest or last > shape.deepest * ROUNDING:
            raise InputError(
                f"the crack of specimen '{record.name:.40}' runs from {first:g} to {last:g} mm, "
                f"and K is valid from {shape.shallowest:g} to {shape.deepest:g} mm"
            )
    notes.assume(SHAPE_ASSUMPTIONS[str(settings.shape)])
    nominal = None if settings.shape == "compact" else plate_stresses(shape.width)
    crack = Crack(shape, nominal, _residual_intensity(settings, shape, span, notes))
    return CrackTestSetup(crack, _nominal_stresses(settings, shape.width))


def _nominal_stresses(settings: ParisFitSettings, width: float) -> Extremes:
    """The minimum and maximum nominal stress on the gross section, MPa."""
    ratio = settings.ratio or 0.0
    if settings.stress_range:
        highest = settings.stress_range / (1 - ratio)
        return Extremes(ratio * highest, highest)
    area, force = width * (settings.thickness or 0.0), settings.max_force or 0.0
    return Extremes((settings.min_force or ratio * force) / area, force / area)


def _residual_intensity(
    settings: ParisFitSettings, shape: CrackGeometry, span: DepthRange, notes: Notes
) -> ResidualIntensity | None:
    """The residual stress intensity Kres, or None if no residual stress is given."""
    if path := settings.residual_profile:
        with located("residual_profile"):
            stress = read_profile(path, notes)
            check_profile(stress, path.name, settings.residual_form, shape, span, notes)
    elif settings.residual_stress is not None:
        stress = ResidualStress(np.zeros(1), np.array([settings.residual_stress]))
    else:
        return None
    notes.assume("The residual stress is taken as given, without relaxation.")
    return kres_by_form(stress, settings.residual_form, span.last / shape.width, notes)


def reduce_to_rates(
    records: list[CrackLengthRecord], setup: CrackTestSetup, method: str, notes: Notes
) -> list[SpecimenRates]:
    """Each specimen's growth rates against ΔKeff.

    Points without growth, or without an open crack, have no logarithm and are left out.
    """
    rates_of, least = _METHODS[method]
    short = [record.name for record in records if len(record.cycles) < least]
    advice = "; --method secant needs two" if least > 2 else ""
    if len(short) == len(records):
        raise InputError(f"no specimen has the {least} readings that the {method} needs{advice}")
    if short:
        names = ", ".join(short[:10]) + (", …" if len(short) > 10 else "")
        notes.warn(
            f"Specimens with fewer than {least} readings are left out: {names}{advice}.",
            "too-few-readings",
            Rank.DOUBTFUL,
        )
    kept = [record for record in records if len(record.cycles) >= least]
    found = [rates_of(record.cycles, record.lengths) for record in kept]
    lengths = [
        each.lengths.clip(record.lengths.min(), record.lengths.max())
        for each, record in zip(found, kept, strict=True)
    ]
    ends = np.cumsum([len(each) for each in lengths])
    ranges = np.split(setup.effective_ranges(np.concatenate(lengths)), ends[:-1])
    specimens = []
    for record, each, own in zip(kept, found, ranges, strict=True):
        noise = 1e-12 * record.lengths.max() / np.ptp(record.cycles)
        good = (own > 0) & (each.rates > noise)
        specimens.append(
            SpecimenRates(record.name, own[good], each.rates[good], each.lengths[good], record)
        )
    if lost := ends[-1] - sum(len(specimen.rates) for specimen in specimens):
        notes.warn(
            f"{lost} of {ends[-1]} points show no growth, or a crack that never opens, and are "
            "left out. That biases the rates upward.",
            "points-without-growth",
            Rank.MINOR,
        )
    return specimens
