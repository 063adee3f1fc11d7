"""Holds the toes that were found against the true ones.

    fepipe welds FOLDER/model.frd --json > found.json && python -m tests.welded.score
           FOLDER/toes.json found.json

A found point matches a true one within a tenth of the thickness, with its direction and normal
within 30 degrees.
"""

import json
import sys
from pathlib import Path

import numpy as np
from scipy.spatial import cKDTree

PITCH = 0.25


def sampled(toes, pitch):
    """Points along all the toes, with directions, normals, thicknesses and shares of length."""
    parts = []
    for toe in toes:
        line = np.asarray(toe["line"], float)
        along = np.r_[0, np.cumsum(np.linalg.norm(np.diff(line, axis=0), axis=1))]
        at = np.linspace(0, along[-1], int(along[-1] / pitch) + 1)
        spread = [
            np.column_stack([np.interp(at, along, each) for each in np.asarray(toe[key], float).T])
            for key in ("line", "directions", "normals")
        ]
        length = max(along[-1], toe["thickness"])  # a toe that is one point counts as one thickness
        parts.append(
            [
                *spread,
                np.full(len(at), toe["thickness"]),
                np.full(len(at), length / len(at)),
                np.full(len(at), len(line) == 1),
            ]
        )
    return [np.concatenate(each) for each in zip(*parts, strict=False)]


def score(true, found, pitch=PITCH):
    """Shares of the true length found, invented and within 2 % in thickness, and of ends found."""
    (points, directions, normals, thickness, length, single), other = (
        sampled(true, pitch),
        sampled(found, pitch),
    )
    pairs = cKDTree(points).sparse_distance_matrix(
        cKDTree(other[0]), 0.1 * thickness.max(), output_type="ndarray"
    )
    i, j = pairs["i"], pairs["j"]

    def alike(a, b):
        return (a * b).sum(1) >= np.cos(np.pi / 6) * np.linalg.norm(a, axis=1) * np.linalg.norm(
            b, axis=1
        )

    match = (
        (pairs["v"] <= 0.1 * thickness[i])
        & alike(directions[i], other[1][j])
        & alike(normals[i], other[2][j])
    )
    i, j, total = i[match], j[match], length.sum()
    invented = other[4].sum() - other[4][np.unique(j)].sum()
    measured = np.unique(i[abs(other[3][j] / thickness[i] - 1) <= 0.02])
    ends = single[np.unique(i)].sum() / single.sum() if single.any() else 1.0
    return (
        length[np.unique(i)].sum() / total,
        invented / total,
        length[measured].sum() / total,
        ends,
    )


if __name__ == "__main__":
    true, found = (json.loads(Path(name).read_text()) for name in sys.argv[1:3])
    print(
        "found {:.1%}, invented {:.1%}, right thickness {:.1%}, ends {:.0%}".format(
            *score(true, found["welds"])
        )
    )
