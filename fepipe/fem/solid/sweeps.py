"""Gauss-Seidel sweeps over a matrix of 3 × 3 blocks, whose columns are sorted in each row."""

import numpy as np

from fepipe.arrays import FloatArray, IntArray
from fepipe.compiling import compiled


@compiled(nogil=True)
def sweep(
    blocks: FloatArray,
    columns: IntArray,
    starts: IntArray,
    ends: IntArray,
    inverses: FloatArray,
    loads: FloatArray,
    known: FloatArray,
    found: FloatArray,
    is_backward: bool,
) -> None:
    """Add inverses·(loads − blocks·known) to `found`, row by row. `found` may be `known` itself.

    Of each row, only the blocks from its start to its end count.
    """
    count = len(starts)
    for step in range(count):
        row = count - 1 - step if is_backward else step
        x, y, z = loads[row, 0], loads[row, 1], loads[row, 2]
        first, last = starts[row], ends[row] - 1
        for number in range(last + 1 - first):
            # Memory is read in one direction, and an unsigned index is not checked for wrapping.
            at = np.uint64(last - number if is_backward else first + number)
            column = np.uint64(columns[at])
            u, v, w = known[column, 0], known[column, 1], known[column, 2]
            x -= blocks[at, 0] * u + blocks[at, 1] * v + blocks[at, 2] * w
            y -= blocks[at, 3] * u + blocks[at, 4] * v + blocks[at, 5] * w
            z -= blocks[at, 6] * u + blocks[at, 7] * v + blocks[at, 8] * w
        for axis in range(3):
            found[row, axis] += (
                inverses[row, axis, 0] * x + inverses[row, axis, 1] * y + inverses[row, axis, 2] * z
            )
