"""The toes that are found, against those that the models were drawn with."""

import fepipe
from tests import welded

_MODELS = {
    "bracket": ("Solid: a rib, a gusset and a boss", (12, 8, 4.8)),
    "girder": ("Shell: a stiffened I-girder with two gussets", (40, 20)),
    "deck": ("Solid: a cruciform, a tube, a wrapped gusset, a cover and a butt weld", (16, 9)),
    "rounded deck": ("The same, with toes of 2 mm radius", (16, 9)),
    "beam": ("Solid: a T-beam with mitred fillets", (20, 10)),
    "node": ("Shell: a tubular node", (35, 25)),
}


def _worst(name, meshes, turns):
    """The worst of each score, and whether every result asks to be confirmed."""
    scores, warned = [], True
    for mesh in meshes:
        for is_turned in turns:
            result = fepipe.welds(welded.turned(mesh) if is_turned else mesh)
            scores.append(welded.scored(name, result, is_turned))
            warned &= any(kind.code == "faceted-mesh" for kind in result.warning_kinds)
    found, invented, thickness, ends = zip(*scores, strict=True)
    return (min(found), max(invented), min(thickness), min(ends)), warned


def _cells(found, invented, thickness, ends):
    shares = (found, invented, thickness, ends)
    met = (found >= 0.98, invented <= 0.02, thickness >= 0.95, ends == 1)
    texts = (f"{100 * share:.1f} %" for share in shares)
    return [text if is_met else f"**{text}**" for text, is_met in zip(texts, met, strict=True)]


def finding_welds():
    rows = [
        "| Model | Elements (mm) | Found | Invented | Right thickness | Ends "
        "| Linear: found, invented |",
        "| --- | --- | --- | --- | --- | --- | --- |",
    ]
    for name, (title, sizes) in _MODELS.items():
        meshes = [welded.mesh(name, size) for size in sizes]
        quadratic, _ = _worst(name, meshes, (False, True))
        linear, warned = _worst(name, map(welded.linear, meshes), (False,))
        last = ", ".join(_cells(*linear)[:2]) + ("; warns" if warned else "")
        cells = [title, ", ".join(map(str, sizes)), *_cells(*quadratic), last]
        rows.append(f"| {' | '.join(cells)} |")
    yield (
        "Each figure is a share of the true length of toe, and the worst of the quadratic meshes, "
        "both as drawn and turned off the axes. A point matches within a tenth of the thickness "
        "and 30°, and its thickness within 2 %. The targets are 98 % found, 2 % invented, 95 % of "
        "the right thickness, and every end. The rules were developed on these models, so expect "
        "less on others."
    )
    yield "\n".join(rows)
