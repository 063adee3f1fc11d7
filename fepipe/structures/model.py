"""The whole of another solver's model: its stress at any point, and its mesh."""

from collections.abc import Callable
from functools import cached_property

import meshio
import numpy as np

from fepipe.arrays import FloatArray
from fepipe.core.results import Notes
from fepipe.errors import InputError
from fepipe.io.results.stress_arrays import read_stresses
from fepipe.io.vtu import vtk_components
from fepipe.stress.field import largest_principal, length
from fepipe.stress.mesh.field import (
    NodeCloud,
    StressValues,
    stress_between_nodes,
    stress_in_elements,
)
from fepipe.stress.mesh.region import MeshRegion
from fepipe.stress.seam.path import coordinate_round_off
from fepipe.structures.placing import chosen_elements, element_blocks, is_flat, node_cloud
from fepipe.structures.schema import HotSpotSettings
from fepipe.structures.source import NO_LOAD, StressSource

# meshio 5.3 writes these two types, but fails to look up their dimension.
meshio._mesh.topological_dimension.update(wedge15=3, pyramid13=3)


class WholeModel:
    """A result's solid elements, or else its flat ones, or else its nodes, in mm."""

    def __init__(self, source: StressSource, settings: HotSpotSettings, notes: Notes) -> None:
        self._source, self._settings, self._notes = source, settings, notes
        self.points = source.to_mm * source.result.points
        self._tolerance = 2 * coordinate_round_off(self.points)
        blocks = element_blocks(source.result, self.points, notes)
        has_elements = blocks[2] or blocks[3]
        chosen = chosen_elements(blocks, source, settings.model, notes) if has_elements else []
        self._region = MeshRegion(self.points, chosen)
        self._is_shell = chosen is blocks[2] and not is_flat(self.points)

    @cached_property
    def _cloud(self) -> NodeCloud:
        return node_cloud(self._source, self.points, self._notes)

    def _read(self, source: StressSource, read: Callable[[StressValues], FloatArray]) -> FloatArray:
        """What `read` finds in the source's one step, or its change from the first of two."""
        array = source.arrays[-1 if source.surface == "bottom" else 0]
        if len(source.arrays) > 1:
            self._notes.assume(f"The field is that of the shell's '{array.name}'; see surface.")
        found = []
        for sign, step in zip((1, -1), source.steps[::-1], strict=False):
            if step == NO_LOAD:
                continue
            order = self._settings.components
            reading = read_stresses(source.result, array, step, order, source.to_mpa)
            if reading.is_plane and np.ptp(self.points[:, 2]) > self._tolerance:
                raise InputError(
                    f"'{array.name}' has components in the xy plane alone, and the model does not "
                    "lie in it: export all six, in the global axes"
                )
            if reading.assumption and not source.is_our_own:
                self._notes.assume(reading.assumption)
            found.append(sign * read(reading.stresses))
        return np.asarray(sum(found))

    def stress_or_nan(self, points: FloatArray, source: StressSource) -> FloatArray:
        """Return tensors (n, 3, 3) at points (n, 3), which are NaN outside the model."""
        if self._region.blocks:
            places = self._region.locate(points, self._tolerance)
            inside = np.isfinite(places.gap)
        else:
            blends = [self._cloud.blend(point, self._tolerance) for point in points]
            gaps = length(np.array([blend.point for blend in blends]) - points)
            inside = gaps <= 10 * self._tolerance

        def read(stresses: StressValues) -> FloatArray:
            tensors, warnings = (
                stress_in_elements(self._region, places[inside], self._is_shell, stresses)
                if self._region.blocks
                else stress_between_nodes([blends[n] for n in np.flatnonzero(inside)], stresses)
            )
            self._notes.add(*source.result.unusual(warnings))
            return tensors

        tensors = np.full((len(points), 3, 3), np.nan)
        if inside.any():
            tensors[inside] = self._read(source, read)
        return tensors

    def _listed(self, stresses: StressValues) -> FloatArray:
        """The tensors of the elements if the file has one each, and else those of the nodes."""
        if stresses.location in ("nodes", "elements"):
            return stresses.tensors(stresses.values)
        sums = np.zeros((len(self.points), stresses.values.shape[-1]))
        counts = np.zeros((len(self.points), 1))
        for block in self._region.blocks:
            values = stresses.values[block.rows[:, None], block.columns]
            known = np.isfinite(values).all(axis=-1)
            np.add.at(sums, block.nodes[known], values[known])
            np.add.at(counts, block.nodes[known], 1)
        return stresses.tensors(sums / np.where(counts > 0, counts, np.nan))

    def to_meshio(self, source: StressSource) -> meshio.Mesh:
        """Return the mesh in mm, with its stresses in MPa. NaN stands for no value."""
        tensors, blocks = self._read(source, self._listed), self._region.blocks
        principal = largest_principal(np.nan_to_num(tensors))
        principal[np.isnan(tensors).any(axis=(1, 2))] = np.nan
        data = {"stress": vtk_components(tensors), "largest_principal": principal}
        cells = [(block.shape.name, block.nodes.copy()) for block in blocks]
        if source.arrays[0].location == "elements":
            in_cells = {name: [each[block.rows] for block in blocks] for name, each in data.items()}
            return meshio.Mesh(self.points.copy(), cells, cell_data=in_cells)
        vertices = [("vertex", np.arange(len(self.points))[:, None])]
        return meshio.Mesh(self.points.copy(), cells or vertices, data)
