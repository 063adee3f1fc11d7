"""`[life.throat]`: the root of a load-carrying fillet weld, on the stress in its throat."""

from dataclasses import replace

from fepipe.errors import InputError
from fepipe.fatigue.design_curves import design_curve, design_curves
from fepipe.joints.site import Place
from fepipe.joints.throat import Throat, stated_fillets
from fepipe.life.context import STRENGTHS, Context, LifeMethod
from fepipe.life.stress_life.analysis import StressSolution
from fepipe.life.stress_life.page import stress_life_chapter
from fepipe.life.stress_life.result import StressLife
from fepipe.life.stress_life.schema import ThroatSettings
from fepipe.life.stress_life.spectrum import StressMeasure, throat_measure
from fepipe.notes import Rank


def _stated_throat(settings: ThroatSettings, context: Context) -> Throat:
    """The throat that the method's own keys describe."""
    site = context.site
    if site.weld.detail.tells_of_root:
        raise InputError(
            f"a geometry of kind '{site.weld.kind}' has no fillet weld with a known load and an "
            "unfused root; use load_carrying_cruciform, double_lap or cover_plate, or else give "
            'the plate\'s stress with kind = "plate" and the throat as life.throat.size'
        )
    thickness = site.plate_thickness or settings.thickness
    if settings.size is None:
        raise InputError(
            f"this key is required, as a geometry of kind '{site.weld.kind}' does not tell the "
            "weld's throat; if the load is the throat's stress already, use [life.nominal]",
            key="life.throat.size",
        )
    if thickness is None:
        raise InputError("this key is required for life.throat", key="geometry.thickness")
    return stated_fillets(settings.size, settings.penetration or 0.0, thickness)


def _throat(settings: ThroatSettings, context: Context) -> Throat:
    throat = context.site.weld.throat
    if throat is None:
        throat = _stated_throat(settings, context)
    elif not context.roots and (settings.size is not None or settings.penetration is not None):
        raise InputError(
            f"the geometry gives the throat, {throat.size:.4g} mm, so leave out size and "
            "penetration here"
        )
    context.notes.assume(
        "A fillet weld on one face carries the plate's whole load, and nothing but its throat "
        "resists the moment of that load about it."
        if throat.eccentric
        else "Two equal fillet welds, one on each face, carry the plate's whole load across their "
        "throats, evenly along their length."
        if throat.takes_whole_load
        else "Each end weld carries its cover's full share of the load by area, as if the plate "
        "were held straight. A short cover, or a single one on a plate that bends, takes less."
    )
    return throat


def _warn_of_toe_class(curve: object, context: Context) -> None:
    """Warn of a design curve that its code does not give for a root."""
    if not isinstance(curve, str) or (
        (design := design_curve(curve)).for_root and not design.for_shear
    ):
        return
    classes = [
        each.name
        for each in design_curves().values()
        if each.for_root and not each.for_shear
        if (each.code, each.family) == (design.code, design.family)
    ]
    hint = f": {design.code} has {' or '.join(classes)} for that" if classes else ""
    context.notes.warn(
        f"{curve} is not a class for the stress in a weld's throat{hint}.",
        "class-not-for-the-throat",
        Rank.UNSAFE,
    )


class _ThroatSolution(StressSolution):
    def explained(self, life: StressLife) -> StressLife:
        life, throat = super().explained(life), self.context.site.weld.throat
        assert throat is not None
        has_bending = self.context.loading.has_bending or self.context.roots
        steps = throat.steps if has_bending else throat.steps[:-1]
        return life.model_copy(update={"steps": [*steps, *life.steps]})


def _solve(settings: ThroatSettings, context: Context) -> StressSolution:
    """The life of the root on one face."""
    throat = _throat(settings, context)
    _warn_of_toe_class(settings.curve, context)
    context = replace(
        context, site=replace(context.site, weld=replace(context.site.weld, throat=throat))
    )
    measure, stress = throat_measure(throat, context.site), context.site.stress
    if context.roots:
        context.notes.assume(
            "At each toe point, the throat's stress is from the plate's membrane and bending "
            "stress in the model, as a vector sum with its shear."
        )
        factors = stress.hot_spot_factor or 0.0, stress.hot_spot_factor_bending
        measure = StressMeasure("throat", "Kw", *factors)
    return _ThroatSolution(
        context.on_nominal_class(settings.curve), measure, settings, settings.curve
    )


def _roots(contexts: list[Context]) -> list[Context]:
    """A root for each load that a toe sees, and under bending on both faces of the plate."""
    if (first := contexts[0]).roots:
        if first.site.place.kind == "root":
            return contexts
        settings = first.inputs.methods["throat"]
        assert isinstance(settings, ThroatSettings)
        return first.roots(settings.size, settings.penetration or 0.0)
    roots: dict[tuple[object, ...], Context] = {}
    for toe in contexts:
        site, bending = toe.site, toe.site.secondary_bending
        is_bent = toe.loading.source.has_bending or site.is_placed
        is_paired = site.weld.throat is None or site.weld.throat.takes_whole_load
        for face in (1, -1) if is_paired and is_bent else (site.face,):
            label = f"root beside {site.place.label}" if bending or site.is_placed else "root"
            root = replace(site, place=Place(label, "root", face=face))
            loading = toe.loading.seen_from(face, bending)
            key = face, bending, toe.sense, site.unit_stresses
            roots.setdefault(key, replace(toe, site=root, loading=loading))
    return list(roots.values())


THROAT = LifeMethod(
    label="Weld throat stress",
    solve=_solve,
    chapter=stress_life_chapter,
    choose_sites=_roots,
    reads=STRENGTHS | {"misalignment.covered", "geometry.thickness"},
)
