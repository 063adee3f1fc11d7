"""The hot-spot stress of each unit load case at every toe point of a seam."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from fepipe.arrays import FloatArray
from fepipe.core.results import Notes
from fepipe.errors import InputError
from fepipe.io.results.deck import survey_deck
from fepipe.notes import Rank
from fepipe.stress.hot_spot import RULES, structural_stress
from fepipe.structures.doubts import warn_of_idle_steps
from fepipe.structures.placing import PlacedSeam, place_seam
from fepipe.structures.readout import StressReader, rule_paths
from fepipe.structures.records import add_model_notes
from fepipe.structures.result import CasePoint, Damages, SeamCases
from fepipe.structures.schema import HotSpotSettings
from fepipe.structures.source import StressSource

_ROUND_OFF = 1e-9
_NONLINEAR = {"NLGEOM", "PLASTIC", "CONTACTPAIR", "CONTACT", "HYPERELASTIC"}


def _points(source: StressSource, placed: PlacedSeam, states: FloatArray) -> Iterator[CasePoint]:
    """Yield each toe point, once for each face of a shell. `states` is (cases, sides, toes, 3)."""
    faces = ("top", "bottom") if len(source.arrays) > 1 else (source.surface,)
    wanted = [n for n, face in enumerate(faces) if source.surface in (None, face)]
    positions = placed.line.positions.tolist()
    digits = next(
        n for n in range(5, 18) if len({f"{p:.{n}g}" for p in positions}) == len(positions)
    )
    for toe, position in enumerate(positions):
        name = "toe" if len(positions) == 1 else f"toe at {position:.{digits}g} mm"
        for side in wanted:
            normal, _, shear = states[:, side, toe].T
            yield CasePoint(
                site=f"{name}, {faces[side]} face" if len(wanted) > 1 else name,
                position=position,
                toe=(placed.seam.frames.origins[toe].round(12) + 0.0).tolist(),
                surface=faces[side],
                hot_spot=normal.tolist(),
                shear=None
                if np.isnan(shear).any()
                else ((-shear if side else shear) + 0.0).tolist(),
            )


def warn_of_deck(result: Path, notes: Notes) -> None:
    """Warn where the input deck beside the result shows that its steps cannot be summed."""
    deck = survey_deck(result)
    if deck.carried_loads:
        step, keyword = deck.carried_loads[0]
        notes.warn(
            f"Step {step} of the input deck keeps the *{keyword} of an earlier step, so it may "
            f"hold more than its own load. Start each step with *{keyword},OP=NEW"
            f"{', and list its supports again' * (keyword == 'BOUNDARY')}.",
            "step-keeps-load",
            Rank.UNCHECKED,
        )
    if causes := sorted(deck.keywords & _NONLINEAR):
        notes.warn(
            f"The input deck has {' and '.join(causes)}, so its stresses may not be in proportion "
            "to the loads, as the sum of load.cases needs.",
            "nonlinear-steps",
            Rank.DOUBTFUL,
        )


def read_seam_cases(
    source: StressSource, settings: HotSpotSettings, steps: Sequence[int], notes: Notes
) -> SeamCases:
    """Return the hot-spot stresses along the seam in each of these load steps."""
    warn_of_deck(settings.file, notes)
    placed = place_seam(source, settings, notes)
    paths = rule_paths(placed, settings)
    components = StressReader(source, placed, settings).components(paths, list(steps), notes)
    sizes = np.abs(np.nan_to_num(components)).reshape(len(steps), -1).max(axis=1)
    warn_of_idle_steps(components, steps, notes)
    states = structural_stress(RULES[settings.rule], components)
    states[np.abs(states) < _ROUND_OFF * sizes[:, None, None, None]] = 0
    worst = int(np.abs(states[..., 0]).max(axis=(0, 1)).argmax())
    add_model_notes(source, placed, paths, worst, settings, notes)
    return SeamCases(
        file=str(settings.file),
        model=placed.model,
        rule=settings.rule,
        thickness=settings.thickness,
        load_steps=list(steps),
        points=list(_points(source, placed, states)),
    )


def refuse_other_loads(keys: Mapping[str, object]) -> None:
    """Refuse the geometry's keys that load cases would leave without effect."""
    for key in ("step", "between", "nominal_stress"):
        if keys[key] is not None:
            raise InputError(
                "leave this out, as load.cases names the steps and the load of each",
                key=f"geometry.{key}",
            )
    if keys["assess"] != "hot_spot":
        raise InputError(
            "load.cases sums the stress normal to the toe. The effective stress is not linear in "
            "the loads, so it cannot be summed",
            key="geometry.assess",
        )


def cases_csv(seam: SeamCases, damages: Damages) -> bytes:
    """Return seam.csv: each point's stress in each step, and the share of its life in a block."""
    from fepipe.io.tables import csv_bytes

    points = seam.points
    columns: dict[str, list[object]] = {"position": [point.position for point in points]}
    columns |= {axis: [point.toe[n] for point in points] for n, axis in enumerate("xyz")}
    if points[0].surface:
        columns["surface"] = [point.surface for point in points]
    for number, step in enumerate(seam.load_steps):
        columns[f"hot_spot_step_{step}"] = [point.hot_spot[number] for point in points]
    return csv_bytes(columns | {f"life_used_{name}": list(each) for name, each in damages.items()})
