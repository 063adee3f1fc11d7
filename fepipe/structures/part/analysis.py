"""Solving a CAD part on meshes that are refined at its toes until their stresses agree."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TypeAlias

import numpy as np

from fepipe.arrays import FloatArray
from fepipe.core.results import Notes
from fepipe.fem.settings import FemSettings
from fepipe.notes import Rank
from fepipe.stress.hot_spot import structural_stress
from fepipe.structures.part.loading import (
    Loading,
    PartSolution,
    named_points,
    place_loading,
    solve_part,
)
from fepipe.structures.part.model import PartModel
from fepipe.structures.part.refinement import (
    MOST_UNKNOWNS,
    MeshPlan,
    ToeProbe,
    ToeStresses,
    read_probes,
    step_errors,
)
from fepipe.structures.part.result import PartMesh, PartResult, PartSupport, ToeError
from fepipe.structures.part.schema import PartSettings
from fepipe.structures.part.shape import OpenPart, note_reading, open_part

Progress: TypeAlias = Callable[[int, int], None]

ERROR_SHARE = 30
"""The error to refine to, in multiples of `solver.tolerance`, which is sized for a plane."""
_STEP = 1.4
"""From one density to the next, which about doubles the unknowns."""
_SCOUTING, _SURVEY = 0.4, 1.3
"""The densities of the mesh that ranks a large part's toes, and of the one that finds them."""
_COMFORTABLE = 400_000
"""Unknowns. A larger part has its mild toes meshed coarsely, and is refined no further."""
_CHEAP = 0.03 * 20_000
"""The unknowns that cost next to nothing, times the error that is asked for."""
_MOST_MESHES = 4
_FAR_OFF = 0.15
"""An error past which the stresses are too uncertain for a pass."""


@dataclass(frozen=True, eq=False)
class SolvedPart:
    """A part's finest solution, and its toes' stresses on that mesh and the one before."""

    solution: PartSolution
    loading: Loading
    settings: FemSettings
    toes: list[ToeStresses]
    result: PartResult
    """Without its `errors`, which depend on how the steps are combined."""
    notes: Notes

    @cached_property
    def model(self) -> PartModel:
        name = Path(self.result.file).name
        return PartModel.of(name, self.solution.mesh, self.solution.stresses)


class _Meshes:
    """Solves the meshes of one part in turn, and counts them in the run's progress."""

    def __init__(
        self, part: OpenPart, loading: Loading, settings: FemSettings, progress: Progress | None
    ) -> None:
        self._part, self._loading, self._settings, self._progress = (
            part,
            loading,
            settings,
            progress,
        )
        self.solved: list[PartMesh] = []

    def tell(self, to_come: int) -> None:
        """The mesh on which the toes are placed counts as the first."""
        if self._progress:
            self._progress(1 + len(self.solved), 1 + len(self.solved) + to_come)

    def solve(
        self, plan: MeshPlan, density: float, to_come: int
    ) -> tuple[PartSolution, list[FloatArray]]:
        self.tell(1 + to_come)
        mesh, faces = self._part.mesh(plan.sizes(density), self._loading.guided)
        plan.refuse_size(mesh.points.size)
        solution = solve_part(mesh, faces, self._loading, self._settings)
        readings = read_probes(plan.probes, solution)
        pairs = zip(plan.probes, readings, strict=True)
        across = [structural_stress(probe.rule, each[:, :, 0]) for probe, each in pairs]
        worst = [max(step, key=abs) for step in np.hstack(across).tolist()] if across else []
        self.solved.append(
            PartMesh(elements=len(mesh.elements), unknowns=mesh.points.size, hot_spot=worst)
        )
        return solution, readings


def _refined(
    meshes: _Meshes, plan: MeshPlan, target: float
) -> tuple[PartSolution, list[ToeStresses]]:
    """Solve denser meshes until the error is within `target`, or the next would be too large."""
    if not plan.probes:
        return meshes.solve(plan, _SURVEY, 0)[0], []
    if plan.unknowns(1.0) > _COMFORTABLE:
        plan.refuse_size(plan.unknowns(_STEP * _SCOUTING))
        plan = plan.graded(meshes.solve(plan, _SCOUTING, 2)[1])
    usual = plan.unknowns(1.0)
    density = (
        min(max(_CHEAP / (usual * max(target, 0.03)), 1.0), 4.0, 0.7 * MOST_UNKNOWNS / usual) ** 0.5
    )
    coarse = meshes.solve(plan, density / _STEP, 1)[1]
    while True:
        solution, fine = meshes.solve(plan, density, 0)
        toes = [ToeStresses(*each, density) for each in zip(plan.probes, fine, coarse, strict=True)]
        is_last = (
            len(meshes.solved) >= _MOST_MESHES
            or solution.mesh.points.size * _STEP**2.5 > _COMFORTABLE
        )
        if is_last or step_errors(toes).max() <= target:
            return solution, toes
        coarse, density = fine, density * _STEP


def _note_solution(result: PartResult, settings: FemSettings, target: float, notes: Notes) -> None:
    unknowns = result.meshes[-1].unknowns
    notes.assume(
        f"The part is linear elastic, with E = {settings.youngs_modulus:g} MPa and ν = "
        f"{settings.poisson_ratio:g}, and is solved on quadratic tetrahedra with {unknowns:,} "
        "unknowns. Its weight is no load."
    )
    if any(support.kind == "symmetric" for support in result.supports):
        notes.assume("Each load is that on the part as it is cut, and has its mirror image.")
    worst = max(result.loads, key=lambda load: load.error or 0.0)
    if worst.error is not None and worst.error > target:
        notes.warn(
            f"The 3D mesh did not reach {100 * target:.2g} % for the hot-spot stress: in step "
            f"{worst.step} the estimated error is {100 * worst.error:.2g} % with {unknowns:,} "
            "unknowns. A shorter seam, or fewer welds, would be meshed more finely.",
            "mesh-not-converged",
            Rank.UNCHECKED if worst.error > _FAR_OFF else Rank.DOUBTFUL,
        )


def solve_file(
    part: PartSettings,
    find_toes: Callable[[PartModel, Notes], Sequence[ToeProbe]],
    settings: FemSettings,
    progress: Progress | None = None,
) -> SolvedPart:
    """Return the part solved. `find_toes` is given a first mesh, which has no stresses."""
    notes, target = Notes(), ERROR_SHARE * settings.tolerance
    with open_part(part.file, named_points(part)) as opened:
        note_reading(shape := opened.shape, notes)
        plan = MeshPlan(shape)
        plan.refuse_size(plan.unknowns(_SURVEY))
        loading = place_loading(opened, part)
        survey = opened.mesh(plan.sizes(_SURVEY), [])[0]
        plan.refuse_size(survey.points.size)
        model = PartModel.of(part.file.name, survey, [np.zeros((len(survey.points), 6))])
        meshes = _Meshes(opened, loading, settings, progress)
        solution, toes = _refined(meshes, MeshPlan(shape, find_toes(model, notes)), target)
        meshes.tell(0)
    errors = step_errors(toes).tolist() if toes else [None] * len(part.loads)
    result = PartResult(
        **dict(shape),
        supports=[PartSupport(kind=kind, face=face) for face, kind in loading.supports.items()],
        loads=[
            load.model_copy(update={"error": error})
            for load, error in zip(solution.loads, errors, strict=True)
        ],
        meshes=meshes.solved,
        errors=[],
    )
    _note_solution(result, settings, target, notes)
    return SolvedPart(solution, loading, settings, toes, result, notes)


def governing_error(toe: ToeStresses, steps: Sequence[int], act_together: bool) -> ToeError:
    """Return the largest stress of a toe and its error: in a step, between steps, or in all."""
    mixes = np.eye(1 + len(toe.fine))[list(steps), 1:]
    if act_together:
        stress = np.abs(mixes @ toe.hot_spot).sum(axis=0).max()
        error = np.sum([toe.errors(mix) for mix in mixes], axis=0).max()
    else:
        if len(mixes) > 1:
            mixes = (mixes[:, None] - mixes)[np.triu_indices(len(mixes), 1)]
        sizes = np.abs(mixes @ toe.hot_spot).max(axis=1)
        stress, error = sizes.max(), toe.errors(mixes[sizes.argmax()]).max()
    return ToeError(name=toe.probe.name, hot_spot=float(stress), error=float(error))
