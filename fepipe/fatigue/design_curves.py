"""The design codes' S-N curves, built from `data/design_curves.toml`."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fepipe.arrays import FloatArray
from fepipe.errors import InputError, suggestion
from fepipe.fatigue.arguments import NOT_NEGATIVE, POSITIVE, Arguments
from fepipe.fatigue.materials import built_in, spelling
from fepipe.fatigue.resistance import CodeRule
from fepipe.fatigue.sn_curve import REFERENCE_CYCLES, SnCurve

_KSI = 6.894757


@dataclass(frozen=True, eq=False)
class DesignCurve:
    """One class of one code, for a thin as-welded joint with no partial factor."""

    name: str
    code: str
    edition: str
    source: str
    description: str
    family: str
    survival: float
    constant_amplitude: SnCurve
    variable_amplitude: SnCurve
    scatter: float | None
    """Standard deviation of log10 N, where the code gives it."""
    deviations: float
    """How many of them the design curve lies below the mean."""
    reference_thickness: float | None
    thickness_exponent: float
    thickness_exponent_for: Mapping[str, float]
    """By kind of joint, where the exponent depends on the detail."""
    relieved_rule: CodeRule
    recommended_damage: float
    """Miner's sum under variable amplitude."""
    reference_radius: float | None
    """Of a curve for the effective notch stress."""
    averaging_length: float | None
    """Of a curve for the averaged stress, mm."""
    for_hot_spot: bool
    """The code reads hot-spot stress on this class."""
    for_root: bool
    """On a load-carrying fillet weld, the code reads the stress in the throat on this class."""
    for_shear: bool
    for_tubular: bool
    """It is only for the hot-spot stress where one tube meets another."""
    load_carrying: Mapping[str, str]
    """By kind of stress, the code's highest class for the toe of a load-carrying fillet weld."""
    highest_toe: Mapping[str, str]
    """The code's highest class for an as-welded toe: "hot-spot", or nominal "butt" or "fillet"."""
    highest_treated: str | None
    """The class that no treated toe outlasts, where the code's factors need such a bound."""
    needs_alignment: bool
    """The code gives it to a butt weld only if the offset is under 5 % of the plate."""
    default_classes: Mapping[str, str]
    """By kind of detail, the class of the same code for a check that is not asked for."""
    parent: str | None
    """The curve of the unwelded metal, which no weld outlasts."""
    note: str
    """What a result that uses the curve must say of it."""
    spellings: frozenset[str]

    def __repr__(self) -> str:
        """The call that gives this curve."""
        return f"design_curve({self.name!r})"

    def cycles(self, stress_range: ArrayLike) -> FloatArray:
        """The life at a constant stress range in MPa; infinite where nothing fails."""
        return self.constant_amplitude.cycles(stress_range)

    def strength(self, cycles: ArrayLike) -> FloatArray:
        """The constant stress range in MPa that lasts `cycles`; level beyond the cut-off."""
        return self.constant_amplitude.strength(cycles)


def thickness_factor(
    thickness: ArrayLike, reference_thickness: ArrayLike, exponent: ArrayLike
) -> FloatArray:
    """The factor on the fatigue strength of a thick plate: (tref/t)^n, and 1 up to tref.

    Parameters
    ----------
    thickness : t, mm
    reference_thickness : tref, mm; 25 in IIW, EN 1993-1-9 and DNV, and 16 in BS 7608 and
        on DNV T
    exponent : n, which the code gives for each detail, from 0 to 0.3

    Validity
    --------
    Cracks from a weld toe. Divide the stress range by the factor before reading the curve.

    Source
    ------
    Gurney's thickness correction, in the form of the design codes.

    Examples
    --------
    >>> thickness_factor([12, 25, 50], reference_thickness=25, exponent=0.3).round(3)
    array([1.   , 1.   , 0.812])
    """
    given = Arguments()
    plate = given.take("thickness", thickness, POSITIVE)
    reference = given.take("reference_thickness", reference_thickness, POSITIVE)
    power = given.take("exponent", exponent, NOT_NEGATIVE)
    return given.result((reference / np.maximum(plate, reference)) ** power)


@cache
def design_curves() -> Mapping[str, DesignCurve]:
    """Every curve by its name."""
    codes = built_in("design_curves")
    curves = (
        _curve(code, label, keys | group | own)
        for code, keys in codes.items()
        for group in codes[keys.get("groups_of", code)]["groups"]
        for label, own in _classes(group)
    )
    return {curve.name: curve for curve in curves}


def design_curve(name: str) -> DesignCurve:
    """A design code's S-N curve, N = C·Δσ^−m with the code's knee and cut-off.

    Its method `cycles(stress_range)` gives the life at a constant range in MPa, which is infinite
    where nothing fails, and `strength(cycles)` gives the range. For a spectrum, pass the curve to
    `miner_damage`. Its attributes `name`, `edition` and `survival` say which curve it is.

    Parameters
    ----------
    name : such as "IIW FAT90", "EC3 71" or "DNV D", in any letter case and spacing;
        `fepipe list curves` lists them all

    Validity
    --------
    A thin as-welded joint, at the code's probability of survival, with no partial factor. The
    curve includes a high tensile residual stress. Ranges go up to 1.5 times the yield strength.

    Source
    ------
    IIW, EN 1993-1-9, DNV-RP-C203, BS 7608, BS 5400 and AASHTO, by way of secondary sources. No
    value was checked against a standard itself.

    Examples
    --------
    >>> design_curve("IIW FAT90").cycles([180, 90]).round()
    array([ 250000., 2000000.])
    >>> print(design_curve("EC3 71").strength(5e6).round(1))
    52.3
    >>> print(design_curve("EC3 71").cycles(50))
    inf
    """
    if not isinstance(name, str):
        raise InputError(f'expected text such as "IIW FAT90", not {name!r:.60}', key="name")
    if curve := design_curves().get(name) or _spelt(name):
        return curve
    for year in re.findall(r"\b(?:19|20)\d\d\b", name[:100]):
        if curve := _spelt(name.replace(year, "")):
            if year in curve.edition:
                return curve
            raise InputError(
                f"'{name:.60}' is not built in; '{curve.name}' is that class in {curve.edition}"
            )
    raise InputError(f"unknown design curve '{name:.60}'; {_hint(name)} (see `fepipe list curves`)")


def _spelt(name: str) -> DesignCurve | None:
    """The curve of which the name is a known spelling, if there is one."""
    plain = _plain(name)
    return next((curve for curve in design_curves().values() if plain in curve.spellings), None)


def _hint(name: str) -> str:
    """The end of the message about an unknown curve.

    Every class of a known code, as the one that is spelt most alike may be far stronger.
    """
    for code, keys in built_in("design_curves").items():
        if _plain(name).startswith(tuple(map(spelling, (code, *keys.get("aliases", ()))))):
            names = [curve.name for curve in design_curves().values() if curve.code == code]
            return f"{code} has {', '.join(each.removeprefix(f'{code} ') for each in names)}"
    hint = suggestion(name[:100], design_curves())
    return hint if hint.startswith("did") else 'a name is like "IIW FAT90" or "DNV D"'


def matching_curves(text: str) -> list[DesignCurve]:
    """The curves that have a name, or another spelling of it, that holds `text`."""
    plain = _plain(text)
    return [c for c in design_curves().values() if any(plain in name for name in c.spellings)]


def _plain(name: str) -> str:
    """The name's spelling, without the words that people put between a code and its class."""
    filler = r"(?i)\b(detail|category|cat|class|curve|steel|part|in|with)\b\.?|fat|\bdc|[()]"
    plain = spelling(re.sub(filler, "", name[:100])).replace("prime", "'")
    plain = re.sub("star(red)?|[∗＊]", "*", plain)
    code = "iiw" if spelling(name).startswith("fat") else ""
    return code + re.sub("alumini?um", "al", plain)


def _classes(group: Mapping[str, Any]) -> Iterator[tuple[str, dict[str, Any]]]:
    """The label and the own keys of each class in a group of the data file."""
    for category in group.get("categories", ()):
        yield str(category), {"strength_2e6": category}
    yield from group.get("classes", {}).items()


def _curve(code: str, label: str, keys: Mapping[str, Any]) -> DesignCurve:
    """The design curve of one class, from its keys in the data file."""
    suffix, line = keys.get("suffix", ""), _first_slope(keys)
    constant = _beyond_knee(line, keys, "constant")
    if "threshold_ksi" in keys:
        at_threshold = keys["constant_ksi"] / keys["threshold_ksi"] ** line.slope
        constant = replace(line, cutoff_cycles=at_threshold)
    return DesignCurve(
        name=f"{code} {keys.get('prefix', '')}{label} {suffix}".strip(),
        code=code,
        edition=keys["edition"],
        source=keys["source"],
        description=keys.get("description", ""),
        family=keys.get("family", "steel"),
        survival=keys["survival"],
        constant_amplitude=constant,
        variable_amplitude=_beyond_knee(line, keys, "variable"),
        scatter=keys.get("scatter"),
        deviations=keys.get("deviations", 0),
        reference_thickness=keys.get("reference_thickness"),
        thickness_exponent=keys.get("thickness_exponent", 0),
        thickness_exponent_for=keys.get("thickness_exponent_for", {}),
        relieved_rule=keys.get("relieved_rule", "none"),
        recommended_damage=keys.get("recommended_damage", 1),
        reference_radius=keys.get("reference_radius"),
        averaging_length=keys.get("averaging_length"),
        for_hot_spot=label in keys.get("hot_spot_classes", ()),
        for_root=label in keys.get("root_classes", ()),
        for_shear=keys.get("shear", False),
        for_tubular=keys.get("tubular", False),
        load_carrying=keys.get("load_carrying", {}),
        highest_toe=keys.get("highest_toe", {}),
        highest_treated=keys.get("highest_treated"),
        needs_alignment=label in keys.get("aligned_classes", ()),
        default_classes=keys.get("default_classes", {}),
        parent=keys.get("parent") or None,
        note=keys.get("note", ""),
        spellings=frozenset(
            spelling(alias + each)
            for alias in (code, *keys.get("aliases", ()))
            for ending in (suffix, *keys.get("other_suffixes", ()))
            for each in {label + ending, ending + label}
        ),
    )


def _first_slope(keys: Mapping[str, Any]) -> SnCurve:
    """The S-N line above the knee, in MPa and at the code's probability of survival."""
    slope = keys["slope"]
    if "strength_2e6" in keys:
        return SnCurve.through(REFERENCE_CYCLES, keys["strength_2e6"], slope)
    if "constant_ksi" in keys:
        return SnCurve(math.log10(keys["constant_ksi"]), slope).stronger(_KSI)
    margin = keys["deviations"] * keys["scatter"] if keys.get("mean_line") else 0
    return SnCurve(keys["log10_constant"] - margin, slope)


def _beyond_knee(line: SnCurve, keys: Mapping[str, Any], amplitude: str) -> SnCurve:
    """The line with the code's knee and cut-off for constant or for variable amplitude."""
    rule = keys.get(amplitude, {})
    second = line.slope + rule["extra_slope"] if "extra_slope" in rule else rule.get("second_slope")
    return replace(
        line,
        knee_cycles=keys.get("knee_cycles", math.inf),
        second_slope=second,
        cutoff_cycles=rule.get("cutoff_cycles", math.inf),
    )
