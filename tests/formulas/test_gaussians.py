import numpy as np
import pytest
from scipy import stats

from plume_core.physics import near_field
from plume_core.solver import gaussians
from plume_core.solver.thin import Drift
from tests.formulas.helpers import plain_branch

HEIGHTS, TOP = np.linspace(0, 100, 21), np.array([100], np.float32)


def table(value):
    return np.full((1, 1), value, np.float32)


def plume(centre, skewness):
    """Its own variance is 4 · 16 + 36 m², and its drafts have acted for 2 · 10 s."""
    own = {"variance": table(16), "flight_time": table(10), "skewness": np.array([skewness])}
    return plain_branch(1, centre, **own), Drift(table(centre), table(4), table(36))


def level_weights(plume, capacity):
    weights = gaussians.LevelWeights(*plume, gaussians.Levels(HEIGHTS[:, None], capacity), table(5))
    _, [shares] = weights.at(np.array([0]), np.array([[0]]))
    return shares


def profile(centre, skewness):
    modes = near_field.drafts(np.array(0.5), np.array(skewness)) if skewness else ([1], [0], [0.5])
    return sum(
        share * stats.norm.pdf(z, centre + 20 * speed, np.hypot(10, 20 * scatter))
        for share, speed, scatter in zip(*modes, strict=True)
        for z in (HEIGHTS, -HEIGHTS, 200 - HEIGHTS)
    )


@pytest.mark.parametrize("skewness", [0.0, 0.6])
@pytest.mark.parametrize("centre", [15, 90])
def test_a_branch_is_its_drafts_gaussians_mirrored_in_the_ground_and_the_lid(centre, skewness):
    expected = profile(centre, skewness)
    found = gaussians.density(*plume(centre, skewness), TOP, HEIGHTS, table(1))
    assert found.ravel() == pytest.approx(expected, rel=1e-4)

    capacity = 1 + HEIGHTS[:, None]
    weights = level_weights(plume(centre, skewness), capacity)
    flow = expected * capacity[:, 0]
    assert weights.ravel() / weights.sum() == pytest.approx(flow / flow.sum(), rel=1e-4)


def test_a_point_is_a_quarter_of_a_metre_deep_and_half_a_level_for_the_column():
    point = plain_branch(1, 50), Drift(table(50), table(1), table(0))
    found = gaussians.density(*point, TOP, np.array([50, 51.7, 51.8]), table(1)).ravel()
    assert found == pytest.approx([*stats.norm.pdf([0, 1.7], scale=0.25), 0], rel=1e-3, abs=0)
    weights = level_weights(point, np.ones((21, 1)))
    assert weights[0, 0, 11] / weights[0, 0, 10] == pytest.approx(np.e**-2, rel=1e-3)
