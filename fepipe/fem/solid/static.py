"""The stiffness and loads of a solid, and its displacements by conjugate gradients.

A direct solver's factors outgrow the memory in 3D. Here they are needed only for the linear
elements on the same corners. With Gauss-Seidel sweeps, or with the factors of thin groups of nodes,
those precondition the rest.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeAlias

import numpy as np
import skfem
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, cg, splu
from skfem.quadrature import get_quadrature_tet, get_quadrature_tri
from threadpoolctl import threadpool_limits

from fepipe.arrays import BoolArray, FloatArray, IntArray
from fepipe.errors import FepipeError
from fepipe.fem.settings import FemSettings
from fepipe.fem.solid.mesh import SolidMesh, check_elements, gradients, in_batches, shape_functions

_QUADRATURE_ORDER = 5
"""The lowest with positive weights that passes the patch test on curved elements."""
_STRAIGHT_ORDER = 2
"""Exact on an element with straight edges."""
_RESIDUAL = 1e-6
"""The forces that may be left out of balance, as a part of the load."""
_MOST_ITERATIONS = 3000
Traction: TypeAlias = Callable[[FloatArray, FloatArray], FloatArray]
"""From points and outward normals to the force on a unit area."""
_Operator: TypeAlias = Callable[[FloatArray], FloatArray]


@dataclass(frozen=True, eq=False)
class SolidLoad:
    """The force on each node, and which of its three displacements are held at zero."""

    forces: FloatArray
    held: BoolArray


def lame_constants(settings: FemSettings) -> tuple[float, float]:
    """Return λ and μ of σ = λ·tr(ε)·I + 2μ·ε."""
    nu, shear = settings.poisson_ratio, settings.shear_modulus
    return 2 * shear * nu / (1 - 2 * nu), shear


def stiffness_matrix(mesh: SolidMesh, settings: FemSettings) -> sparse.bsr_array:
    """Return ∫ σ(u) : ε(v) dV, with x, y and z of each node in turn. Inverted elements raise."""
    check_elements(mesh)
    if settings.engine == "skfem":
        return _from_weak_form(mesh, settings)
    count, elements = len(mesh.points), mesh.elements.astype(np.int64)
    pairs, slots = np.unique(elements[:, :, None] * count + elements[:, None], return_inverse=True)
    slots = slots.reshape(len(elements), -1)
    products = np.zeros((3, 3, len(pairs)))  # ∫ ∂Na/∂xi · ∂Nb/∂xj dV of each pair
    for chosen, order in ((~mesh.is_curved, _STRAIGHT_ORDER), (mesh.is_curved, _QUADRATURE_ORDER)):
        local, weights = get_quadrature_tet(order)
        for batch in in_batches(np.flatnonzero(chosen)):
            slopes, determinants = gradients(mesh.points[elements[batch]], local.T)
            rows = slopes.transpose(0, 3, 2, 1).reshape(len(batch), 30, -1)
            each = (rows * (weights * determinants)[:, None]) @ rows.transpose(0, 2, 1)
            each, here = each.reshape(-1, 3, 10, 3, 10), slots[batch].ravel()
            for i, j in np.ndindex(3, 3):
                np.add.at(products[i, j], here, each[:, i, :, j].ravel())
    lame, shear = lame_constants(settings)
    blocks = np.multiply(lame, products.transpose(2, 0, 1), order="C")
    products *= shear
    blocks += products.T
    blocks[:, range(3), range(3)] += np.trace(products)[:, None]
    starts = np.searchsorted(pairs, count * np.arange(count + 1))
    indices = (pairs % count).astype(np.int32), starts.astype(np.int32)
    return sparse.bsr_array((blocks, *indices), shape=(3 * count, 3 * count))


def _from_weak_form(mesh: SolidMesh, settings: FemSettings) -> sparse.bsr_array:
    """The same matrix from scikit-fem's own basis and form, a batch of elements at a time."""
    from skfem.models.elasticity import linear_elasticity

    curved = skfem.MeshTet2(mesh.points.T.copy(), mesh.elements[:, :4].T.copy(), validate=False)
    element = skfem.ElementVector(skfem.ElementTetP2())
    form, count = linear_elasticity(*lame_constants(settings)), len(mesh.elements)
    total: Any = 0
    for batch in np.array_split(np.arange(count), 1 + count // 2000):
        total += form.assemble(
            skfem.Basis(curved, element, intorder=_QUADRATURE_ORDER, elements=batch)
        )
    return sparse.bsr_array(total, blocksize=(3, 3))


def surface_forces(mesh: SolidMesh, faces: IntArray, traction: Traction) -> FloatArray:
    """Return the nodal forces (nodes, 3) of a traction."""
    local, weights = get_quadrature_tri(4)
    values, slopes = shape_functions(skfem.ElementTriP2(), local.T)
    nodes = mesh.points[faces]
    normals = np.cross(slopes[..., 0] @ nodes, slopes[..., 1] @ nodes)
    areas = np.linalg.norm(normals, axis=-1, keepdims=True)
    forces = np.zeros_like(mesh.points)
    np.add.at(
        forces, faces, weights * values.T @ (areas * traction(values @ nodes, normals / areas))
    )
    return forces


def _factorised(matrix: sparse.csr_array, held: BoolArray) -> Any:
    """Return the factors of a positive definite matrix, with `held` unknowns uncoupled.

    The matrix is overwritten, as copies of it would set the peak of a run's memory.
    """
    diagonal = matrix.diagonal()
    matrix.data[np.repeat(held, np.diff(matrix.indptr)) | held[matrix.indices]] = 0
    matrix.setdiag(diagonal)
    matrix.eliminate_zeros()
    options = {"SymmetricMode": True}
    return splu(matrix.T, "MMD_AT_PLUS_A", diag_pivot_thresh=0, panel_size=6, options=options)


def _within_groups(stiffness: sparse.bsr_array, groups: IntArray) -> sparse.bsr_array:
    """Return the matrix without the terms that couple nodes of different groups."""
    within = np.repeat(groups, np.diff(stiffness.indptr)) == groups[stiffness.indices]
    starts = np.append(0, within.cumsum())[stiffness.indptr].astype(np.int32)
    blocks = stiffness.data[within], stiffness.indices[within], starts
    return sparse.bsr_array(blocks, shape=stiffness.shape)


def _turn(matrix: sparse.bsr_array, axes: FloatArray) -> None:
    """Express the blocks of a matrix on each node's own axes, in place."""
    is_turned = (axes != np.eye(3)).any(axis=(1, 2))
    rows = np.repeat(np.arange(len(matrix.indptr) - 1), np.diff(matrix.indptr))
    at = np.flatnonzero(is_turned[rows] | is_turned[matrix.indices])
    matrix.data[at] = axes[rows[at]] @ matrix.data[at] @ axes[matrix.indices[at]].swapaxes(1, 2)


def _by_groups(
    stiffness: sparse.bsr_array, held: BoolArray, groups: IntArray, coarse: _Operator
) -> _Operator:
    """Return the sum of the coarse correction and the exact solution within each group."""
    grouped = _factorised(_within_groups(stiffness, groups).tocsr(), held)
    return lambda residual: coarse(residual) + ~held * grouped.solve(residual)


def _by_sweeps(stiffness: sparse.bsr_array, held: BoolArray, coarse: _Operator) -> _Operator:
    """Return a Gauss-Seidel sweep, the coarse correction of what it leaves, and a sweep back."""
    from fepipe.fem.solid.sweeps import sweep

    columns, firsts, lasts = stiffness.indices, stiffness.indptr[:-1], stiffness.indptr[1:]
    rows = np.repeat(np.arange(len(firsts)), lasts - firsts)
    middles = np.flatnonzero(rows == columns).astype(columns.dtype)
    free = ~held.reshape(-1, 3, 1) * np.eye(3)
    inverses = free @ np.linalg.inv(free @ stiffness.data[middles] @ free + np.eye(3) - free)
    over = partial(sweep, stiffness.data.reshape(-1, 9), columns)

    def correction(residual: FloatArray) -> FloatArray:
        loads, (found, left, nothing) = residual.reshape(-1, 3), np.zeros((3, len(firsts), 3))
        over(firsts, middles, inverses, loads, found, found, False)
        over(middles + 1, lasts, free, nothing, found, left, False)
        found += coarse(left.ravel()).reshape(-1, 3)
        over(firsts, lasts, inverses, loads, found, found, True)
        return np.asarray(found.ravel())

    return correction


class SolidSolver:
    """The stiffness of one mesh, and what preconditions it. See `solve_solid` for `groups`.

    With `axes` (nodes, 3, 3), a load's `held` refers to the rows of each node's own axes. Forces
    and displacements are on x, y and z all the same.
    """

    def __init__(
        self,
        mesh: SolidMesh,
        settings: FemSettings,
        groups: IntArray | None = None,
        axes: FloatArray | None = None,
    ) -> None:
        self._stiffness = stiffness = stiffness_matrix(mesh, settings)
        stiffness.sort_indices()
        count, corners = len(mesh.points), mesh.corner_count
        parents = np.concatenate([np.repeat(np.arange(corners), 2), mesh.edges.ravel()])
        halves = np.full(2 * count, 0.5), (np.repeat(np.arange(count), 2), parents)
        in_blocks = sparse.kron(sparse.csr_array(halves), np.eye(3)).tobsr((3, 3))
        if axes is not None:
            _turn(stiffness, axes)
            _turn(in_blocks, axes)
        self._linear = in_blocks.T @ (stiffness @ in_blocks)
        self._from_corners = in_blocks.tocsr()
        self._from_corners.eliminate_zeros()
        self._groups, self._axes = groups, axes
        self._known: dict[bytes, _Operator] = {}

    def _preconditioner(self, held: BoolArray) -> _Operator:
        """It is kept for as long as the supports stay."""
        if (key := held.tobytes()) not in self._known:
            self._known.clear()
            stiffness, spread, gather = self._stiffness, self._from_corners, self._from_corners.T
            free, corners = 1.0 * ~held, spread.shape[1]
            factors = _factorised(self._linear.tocsr(), held[:corners])

            def coarse(residual: FloatArray) -> FloatArray:
                return np.asarray(
                    free * (spread @ factors.solve(free[:corners] * (gather @ residual)))
                )

            self._known[key] = (
                _by_sweeps(stiffness, held, coarse)
                if self._groups is None
                else _by_groups(stiffness, held, self._groups, coarse)
            )
        return self._known[key]

    def _turned(self, vectors: FloatArray, is_back: bool = False) -> FloatArray:
        vectors = vectors.reshape(-1, 3)
        if self._axes is None:
            return vectors
        return np.asarray(np.einsum("nji,nj->ni" if is_back else "nij,nj->ni", self._axes, vectors))

    def displacements(self, case: SolidLoad) -> FloatArray:
        held, shape = case.held.ravel(), self._stiffness.shape
        free = 1.0 * ~held
        found, failed = cg(
            LinearOperator(shape, lambda u: free * (self._stiffness @ u), dtype=float),
            free * self._turned(case.forces).ravel(),
            rtol=_RESIDUAL,
            maxiter=_MOST_ITERATIONS,
            M=LinearOperator(shape, self._preconditioner(held), dtype=float),
        )
        if failed:
            raise FepipeError(
                f"the 3D solution did not converge in {_MOST_ITERATIONS} iterations; the model is "
                "too slender, or material.poisson_ratio too near 0.5"
            )
        return self._turned(found, is_back=True)

    def reactions(self, case: SolidLoad, displacement: FloatArray) -> FloatArray:
        """Return the forces (nodes, 3) with which the supports hold the solved body."""
        needed = self._stiffness @ self._turned(displacement).ravel()
        return self._turned(case.held * (needed.reshape(-1, 3) - self._turned(case.forces)), True)


def solve_solid(
    mesh: SolidMesh,
    cases: Sequence[SolidLoad],
    settings: FemSettings,
    groups: IntArray | None = None,
) -> list[FloatArray]:
    """Return the displacements (nodes, 3) of each load case.

    Nodes with the same number in `groups` are relaxed together. Long or flat elements converge
    slowly unless the nodes across them are grouped.
    """
    with threadpool_limits(1):  # the products are too small for threads to pay
        solver = SolidSolver(mesh, settings, groups)
        return [solver.displacements(case) for case in cases]
