"""The averaged stress of solved sites: its trend, and its limit at a sharp corner."""

from dataclasses import replace
from itertools import pairwise
from types import SimpleNamespace

import numpy as np
import pytest

from fepipe.core.material import Material
from fepipe.core.results import Notes
from fepipe.geometry.drawn.notches import with_notches
from fepipe.geometry.edges import Line
from fepipe.geometry.fillet import Fillet, attachment_outline
from fepipe.geometry.outline import Outline
from fepipe.geometry.plates import around_weld
from fepipe.joints.analysis import solved_sites
from fepipe.joints.given import plain_site
from fepipe.joints.schema import SolverSettings
from fepipe.joints.worst_path import path_factors
from fepipe.stress.critical_distance import PathFactors


def site_of(outline):
    return solved_sites(outline, SolverSettings(), Material(), Notes(), paths=False)[0]


def test_kf_rises_as_the_toe_sharpens_and_a_sharp_corner_is_its_limit():
    radii = [4, 2, 1, 0.5, 0.1, 0.02, 0.004]
    rounded = [attachment_outline(Fillet(30, 30, 20, 45, radius), 2) for radius in radii]
    corners = [(35.0, 15.0), (15.0, 35.0), (15.0, 95.0), (0.0, 95.0)]
    weld = [Line("", a, b) for a, b in pairwise(corners)]
    sharp = with_notches(Outline((around_weld(weld, 30, mirrored=True),), 30)).outline
    found = [path_factors(site_of(outline)) for outline in (*rounded, sharp)]
    for values in ([each.tension for each in found], [each.bending for each in found]):
        assert (np.diff(values) > 0).all()
        assert values[-1] == pytest.approx(values[-2], rel=5e-3)


def test_a_site_may_supply_its_own_reading():
    field = SimpleNamespace(depth=10, worst_path=lambda depth, *_: PathFactors(1 + depth, None))
    site = replace(plain_site(10), field=field)
    assert path_factors(site).tension == 1.4
