"""The shapes of reference/averaged_stress.csv, and real cuts, as scans to be solved."""

import csv
from pathlib import Path

import numpy as np

import fepipe
from tests import weldscan

with (Path(__file__).parent / "validation/reference/averaged_stress.csv").open() as file:
    ROWS = [
        {key: text if key == "kind" else float(text or 0) for key, text in row.items()}
        for row in csv.DictReader(file)
    ]


def true_contour(row):
    """The smooth surface of a reference shape, and the keys that complete its section."""
    radius, degrees, keys = row["toe_radius"], row["flank_angle"], {"thickness": row["thickness"]}
    angle, plate = np.radians(degrees), (2 * row["thickness"], 0)
    toe = weldscan.arc(radius, degrees)
    if row["kind"] == "butt":
        cap = weldscan.arc(row["height"] / (1 - np.cos(angle)) - radius, -2 * degrees)
        return weldscan.turtle([plate, toe, cap, toe, plate]), keys | {"sides": int(row["sides"])}
    face = row["leg"] / np.cos(angle) - radius * (np.tan(angle / 2) + np.tan(np.pi / 4 - angle / 2))
    pieces = [plate, toe, (face, 0), weldscan.arc(radius, 90 - degrees), plate]
    keys |= {"sides": 1 + (row["kind"] == "cruciform"), "loaded_plate": "left"}
    return weldscan.turtle(pieces), keys | {"attachment_thickness": row["attachment_thickness"]}


def saved(folder, points):
    weldscan.save(path := Path(folder) / "scan.csv", points)
    return path


def loaded_toes(folder, points, **keys):
    (section,) = fepipe.profile(saved(folder, points), **keys).sections
    return [toe for toe in section.notches if toe.loaded]


def true_toes(folder, contour):
    """The toes of a true surface on a plate of 10 mm, with no fitted arc and next to no filter."""
    points = np.column_stack([contour.real, contour.imag])[::3]
    return loaded_toes(folder, points, thickness=10, smoothing=0.1, resolution=9)


def scanned_references(folder, scanner, rows=ROWS, seeds=(0,)):
    """Each row with each of its loaded toes, as this scanner shows them."""
    for number, row in enumerate(rows):
        contour, keys = true_contour(row)
        for seed in seeds:
            points = weldscan.SCANNERS[scanner].scan(contour, 100 * seed + number)
            yield from ((row, toe) for toe in loaded_toes(folder, points, **keys))


def real_cuts(data):
    """The points of the 87 cuts through T-joints, in mm."""
    paths = sorted((Path(data) / "scans" / "fraunhofer").glob("*.asc"))
    return [10 * np.loadtxt(path, skiprows=1)[:, :2] for path in paths]


def disturbed_toes(folder, points, seed):
    """The loaded toe of a cut: as it is, thinned, turned, mirrored, and with 15 µm of noise."""
    cos, sin = np.cos(0.3), np.sin(0.3)
    noise = np.random.default_rng(seed).normal(0, 0.015, len(points))[:, None] * [0, 1]
    turned, mirrored = points @ [[cos, sin], [-sin, cos]], points * [-1, 1]
    return [
        loaded_toes(
            folder, each, thickness=10, loaded_plate="left" if each is mirrored else "right"
        )[0]
        for each in (points, points[::2], turned, mirrored, points + noise)
    ]


def spread(toes):
    values = [toe.kf_averaged for toe in toes]
    return np.ptp(values) / np.mean(values)
