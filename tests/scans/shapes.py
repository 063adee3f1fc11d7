"""Scans of a tee, a lap joint, a flush face and a junction of seams, with known true surfaces."""

import math

import numpy as np

from tests.weldscan import SCANNERS, arc, turtle
from tests.weldseam import ButtSeam, Flaw

LINE = SCANNERS["line"]


def fillet(leg, radius=1.0):
    """The pieces from a plate to a wall: 45°, with the toes rounded as those of `kind = "tee"`."""
    face = leg * 2**0.5 - 2 * radius * math.tan(math.pi / 8)
    return [arc(radius, 45), (face, 0), arc(radius, 45)]


def tee(left=(8, 1.0), right=(8, 1.0), attachment=10, height=30, kink=0):
    """A tee as x + iz from its middle, with the leg and the toe radius of each weld."""
    sides = []
    for leg, radius in (left, right):
        side = turtle([(25, 0), *fillet(leg, radius), (height - leg, 0)])
        side -= side[-1].real + attachment / 2
        beyond = np.maximum(-side.real - attachment / 2 - leg - 1, 0)
        sides.append(side + 1j * beyond * np.radians(kink / 2))
    top = np.linspace(sides[0][-1], -sides[1][-1].conj(), round(attachment / 0.004))
    return np.concatenate([sides[0], top[1:-1], -sides[1][::-1].conj()])


def lap(step=8.0, leg=8.0, radius=1.0):
    """A 45° fillet that climbs to the right, with the upper plate's edge above a short leg."""
    face = leg * 2**0.5 - radius * math.tan(math.pi / 8)
    edge = [(1e-3, 45), (step - leg, 0), (1e-3, -90)] if step > leg else [(1e-3, -45)]
    return turtle([(25, 0), arc(radius, 45), (face, 0), *edge, (25, 0)])


def flat(*flaws, y=0.0, kink=0.0, offset=0.0):
    x = np.arange(-25, 25, 0.004)
    step = offset * (1 + np.sin(np.clip(x / 5, -1, 1) * np.pi / 2)) / 2
    z = np.abs(x) * np.radians(kink / 2) + step
    return x + 1j * (z - sum(flaw.at(x, y) for flaw in flaws))


def all_round(contour, seed=0, spacing=0.05, noise=0.008):
    """Points evenly along the whole surface, as a scanner that is moved round it gives."""
    points, rng = contour[:: round(spacing / 0.004)], np.random.default_rng(seed)
    normals = 1j * np.gradient(points) / np.abs(np.gradient(points))
    points = points + normals * rng.normal(0, noise, len(points))
    return np.column_stack([points.real, points.imag])


def cloud(section, length, pitch, scan=LINE.scan):
    """Scan lines along y of `section(y)`."""
    rows = []
    for number, y in enumerate(np.arange(0, length + pitch / 2, pitch)):
        x, z = scan(section(y), number).T
        rows.append(np.column_stack([x, np.full(len(x), y), z]))
    return np.concatenate(rows)


def grooved(contour, x, depth):
    """With an undercut in the plate at x."""
    return contour - 1j * Flaw(x, 0, depth).at(contour.real, 0)


def junction(y, middle=30.0, sides=(1,), height=2.0, skew=0.0):
    """The section at y of a butt seam, which another like it meets at `middle`."""
    main, branch = ButtSeam().contour(y), ButtSeam(height=height).contour(0)
    over = np.interp(y - middle - skew * main.real, branch.real, branch.imag)
    return main.real + 1j * np.maximum(main.imag, over * np.isin(np.sign(main.real), sides))
