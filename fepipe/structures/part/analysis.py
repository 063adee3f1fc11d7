"""Solving a CAD part on meshes that are refined at its toes until their stresses agree."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TypeAlias

import numpy as np

from fepipe.arrays import FloatArray
from fepipe.core.results import Notes
from fepipe.fem.settings import FemSettings
from fepipe.notes import Rank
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
    ROUGH,
    MeshPlan,
    ToeStresses,
    step_errors,
)
from fepipe.structures.part.result import PartMesh, PartResult, PartSupport, ToeError
from fepipe.structures.part.schema import PartSettings
from fepipe.structures.part.shape import Faces, OpenPart, note_reading, open_part
from fepipe.structures.part.toes import PartToes

Progress: TypeAlias = Callable[[int, int], None]

_ERROR_SHARE = 50
"""The error to refine to, in multiples of `solver.tolerance`, which is sized for a plane."""
_STEP = 1.4
"""From one density to the next, which about doubles the unknowns."""
_SURVEY, _SURVEY_ROUND = 1.3, 24
"""Of the mesh on which the toes are placed: its density, and its elements round a circle."""
_CHEAP = 20_000
"""Unknowns that cost next to nothing. A smaller model starts denser, unless it may be coarse."""
_COMFORTABLE = 400_000
"""Unknowns. A larger model has its mild toes meshed coarsely, and is refined no further."""
_MOST_MESHES = 4
_FAR_OFF = 0.15
"""An error past which the stresses are too uncertain for a pass."""


@dataclass(frozen=True, eq=False)
class SolvedPart:
    """A part's finest solution, and its toes' stresses on that mesh and the one before."""

    solution: PartSolution
    loading: Loading
    settings: FemSettings
    toes: PartToes
    stresses: list[ToeStresses]
    result: PartResult
    """Without its `errors`, which depend on how the steps are combined."""
    notes: Notes

    @cached_property
    def model(self) -> PartModel:
        return PartModel.of(Path(self.result.file).name, self.solution.mesh, self.solution.stresses)

    def errors(self, steps: Sequence[int], act_together: bool) -> list[ToeError]:
        """Return each toe's largest stress and its error: in a step, between steps, or in all."""
        mixes, found = np.eye(1 + len(self.loading.loads))[list(steps), 1:], []
        if len(mixes) > 1 and not act_together:
            mixes = (mixes[:, None] - mixes)[np.triu_indices(len(mixes), 1)]
        for toe in self.stresses:
            sizes = np.abs(mixes @ toe.fine[..., 0])
            if act_together:
                stress, errors = sizes.sum(axis=0), np.sum([*map(toe.errors, mixes)], axis=0)
            else:
                stress, errors = sizes, toe.errors(mixes[sizes.max(axis=1).argmax()])
            found.append(ToeError(name=toe.zone.name, hot_spot=stress.max(), error=errors.max()))
        return found


def survey_model(part: OpenPart) -> tuple[PartModel, Faces]:
    """Return the part on a mesh that shows its shape, with no stress. A large one is refused."""
    plan = MeshPlan(part.shape)
    plan.refuse_size(plan.unknowns(_SURVEY))
    mesh, faces = part.mesh(plan.sizes(_SURVEY, _SURVEY_ROUND), [])
    plan.refuse_size(mesh.points.size)
    return PartModel.of(Path(part.shape.file).name, mesh, [np.zeros((len(mesh.points), 6))]), faces


@dataclass(eq=False)
class _Meshes:
    """Solves the meshes of one part in turn, and counts them in the run's progress."""

    part: OpenPart
    loading: Loading
    toes: PartToes
    settings: FemSettings
    progress: Progress | None
    solved: list[PartMesh] = field(default_factory=list)

    def tell(self, to_come: int) -> None:
        """The mesh on which the toes were placed counts as the first."""
        if self.progress:
            self.progress(1 + len(self.solved), 1 + len(self.solved) + to_come)

    def solve(
        self, plan: MeshPlan, density: float, to_come: int
    ) -> tuple[PartSolution, list[FloatArray]]:
        self.tell(1 + to_come)
        mesh, faces = self.part.mesh(plan.sizes(density), self.loading.guided)
        plan.refuse_size(mesh.points.size)
        solution = solve_part(mesh, faces, self.loading, self.settings)
        model = PartModel.of("the part", mesh, solution.stresses)
        stresses = self.toes.read(model.source(range(1, len(solution.loads) + 1)))
        across = np.hstack(stresses)[..., 0].tolist() if stresses else []
        worst = [max(step, key=abs) for step in across]
        self.solved.append(
            PartMesh(elements=len(mesh.elements), unknowns=mesh.points.size, hot_spot=worst)
        )
        return solution, stresses

    def refined(self, plan: MeshPlan, target: float) -> tuple[PartSolution, list[ToeStresses]]:
        """Solve denser meshes until the error is within `target`, or the next is too large."""
        if plan.zones and plan.unknowns(1.0) > _COMFORTABLE:
            plan.refuse_size(plan.unknowns(_STEP * ROUGH))
            plan = plan.graded(self.solve(plan, ROUGH, 2)[1])
        usual, cheap = plan.unknowns(1.0), _CHEAP * min(1, 0.05 / target)
        density = min(max(cheap / usual, 1.0), 4.0, 0.7 * MOST_UNKNOWNS / usual) ** 0.5
        if not plan.zones:
            return self.solve(plan, max(density, _SURVEY), 0)[0], []
        coarse = self.solve(plan, density / _STEP, 1)[1]
        while True:
            solution, fine = self.solve(plan, density, 0)
            toes = [
                ToeStresses(*each, density) for each in zip(plan.zones, fine, coarse, strict=True)
            ]
            is_large = solution.mesh.points.size * _STEP**2.5 > _COMFORTABLE
            if is_large or len(self.solved) >= _MOST_MESHES or step_errors(toes).max() <= target:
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
    place_toes: Callable[[PartModel, Sequence[FloatArray], Notes], PartToes],
    settings: FemSettings,
    progress: Progress | None = None,
) -> SolvedPart:
    """Return the part solved. `place_toes` is given a first mesh, and the planes of symmetry."""
    notes, target = Notes(), _ERROR_SHARE * settings.tolerance
    with open_part(part.file, named_points(part)) as opened:
        note_reading(shape := opened.shape, notes)
        MeshPlan(shape).refuse_size(MeshPlan(shape).unknowns(_SURVEY))
        loading = place_loading(opened, part)
        planes = [opened.faces.plane(face) for face in loading.held("symmetric")]
        model, faces = survey_model(opened)
        toes = place_toes(model, planes, notes)
        plan = MeshPlan(shape, toes.zones, toes.unsure, loading.held("fixed"), faces.hollow_edges())
        meshes = _Meshes(opened, loading, toes, settings, progress)
        solution, stresses = meshes.refined(plan, target)
        meshes.tell(0)
    errors = step_errors(stresses).tolist() if stresses else [None] * len(part.loads)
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
    return SolvedPart(solution, loading, settings, toes, stresses, result, notes)
