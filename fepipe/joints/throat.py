"""The stress in the throat of a fillet weld, from the statics of its joint."""

from dataclasses import dataclass, replace

from fepipe.core.results import Step
from fepipe.errors import InputError


@dataclass(frozen=True)
class Throat:
    """The throat of a fillet weld that carries load, and so may crack from its root."""

    size: float
    """a, the shortest way from the root to the weld's face, mm."""
    membrane: float
    """The stress in the throat over the plate's membrane stress."""
    bending: float
    """The same over the plate's bending stress."""
    steps: tuple[Step, ...]
    takes_whole_load: bool = True
    """False beside a plate that runs on. The codes do not class that weld as load-carrying."""
    eccentric: float = 0.0
    """The throat's bending stress over the plate's membrane stress, where one face is welded."""


def _throat(size: float, membrane: Step, bending: Step, takes_whole_load: bool) -> Throat:
    steps = (Step(name="Weld throat a", value=size, unit="mm"), membrane, bending)
    return Throat(size, membrane.value or 0.0, bending.value or 0.0, steps, takes_whole_load)


def _factor(load: str, value: float, equation: str, working: str) -> Step:
    name = f"Throat stress over the plate's, in {load}"
    return Step(name=name, value=value, equation=equation, working=working)


def two_fillets(size: float, thickness: float, unfused: float) -> Throat:
    """A weld on each face of a plate, which together carry its whole load.

    In bending the stress is at the outer edge of the throats, laid flat beside the unfused width.
    """
    depth = unfused + 2 * size
    membrane = _factor(
        "tension", thickness / (2 * size), "Kw = t/(2·a)", f"{thickness:g}/(2·{size:.6g})"
    )
    bending = _factor(
        "bending",
        thickness**2 * depth / (depth**3 - unfused**3),
        "t²·d/(d³ − u³), with the unfused width u and d = u + 2·a",
        f"{thickness:g}²·{depth:.6g}/({depth:.6g}³ − {unfused:g}³)",
    )
    return _throat(size, membrane, bending, True)


def stated_fillets(size: float | None, penetration: float, thickness: float) -> Throat:
    """The two fillets that `[life.throat]` describes."""
    if size is None:
        raise InputError(
            "this key is required, as the geometry does not tell the weld's throat; if the load is "
            "the throat's stress already, use [life.nominal]",
            key="life.throat.size",
        )
    if (unfused := thickness - 2 * penetration) <= 0:
        raise InputError(
            f"the welds from both faces fuse the whole {thickness:g} mm, which leaves no root",
            key="life.throat.penetration",
        )
    return two_fillets(size, thickness, unfused)


def one_fillet(size: float, thickness: float) -> Throat:
    """A weld on one face of a plate. The plate's force misses its throat, and so bends it."""
    ratio, numbers = thickness / size, f"{thickness:g}/{size:.6g}"
    membrane = _factor("tension", ratio, "Kw = t/a", numbers)
    bending = _factor("bending", ratio**2, "(t/a)²", f"({numbers})²")
    eccentric = Step(
        name="Bending stress in the throat over the plate's membrane stress",
        value=3 * ratio * (ratio + 1),
        equation="6·t·e/a², with the eccentricity e = (t + a)/2",
        working=f"6·{thickness:g}·{(thickness + size) / 2:.6g}/{size:.6g}²",
    )
    throat = _throat(size, membrane, bending, True)
    return replace(throat, steps=(*throat.steps, eccentric), eccentric=eccentric.value or 0.0)


def fillet_round_bar(size: float, diameter: float) -> Throat:
    """A weld all round a solid bar, as a thin ring on the bar's own circumference."""
    numbers = f"{diameter:g}/({{}}·{size:.6g})"
    membrane = _factor("tension", diameter / (4 * size), "Kw = d/(4·a)", numbers.format(4))
    bending = _factor("bending", diameter / (8 * size), "d/(8·a)", numbers.format(8))
    return _throat(size, membrane, bending, True)


def cover_fillet(size: float, thickness: float, cover: float, sides: int) -> Throat:
    """The weld across the end of a cover, which carries the force in that cover.

    The cover takes its full share of a plane section, which a short one never quite does.
    """
    depth = thickness + sides * cover
    lever = (depth - cover) / 2
    membrane = _factor(
        "tension",
        thickness * cover / (depth * size),
        "Kw = t·tc/(h·a), with the depth h of the plate and its covers",
        f"{thickness:g}·{cover:g}/({depth:g}·{size:.6g})",
    )
    bending = _factor(
        "bending",
        2 * thickness**2 * cover * lever / (depth**3 * size),
        "t²·tc·(h − tc)/(h³·a)",
        f"{thickness:g}²·{cover:g}·({depth:g} − {cover:g})/({depth:g}³·{size:.6g})",
    )
    return _throat(size, membrane, bending, False)
