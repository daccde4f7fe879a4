import numpy as np
import pytest

from plume_core.solver.recipe import Recipe

HOURS, COUNTS = 2400, [30, 25, 25, 25, 20, 20, 9, 0]


@pytest.mark.parametrize("period", [1, 24, HOURS])
def test_an_hour_sums_each_profiles_maps_whether_or_not_the_profiles_repeat(period):
    random = np.random.default_rng(1)
    amounts = random.normal(size=(HOURS, COUNTS[0]))
    profiles = np.tile(random.normal(size=(len(COUNTS), period)), HOURS // period)
    maps = [random.normal(size=(5, count)).astype(np.float32) for count in COUNTS]
    expected = sum(
        own @ amounts[:, : own.shape[1]].T * factor
        for own, factor in zip(maps, profiles, strict=True)
    )
    found = Recipe(amounts, profiles, COUNTS).values(np.hstack(maps))
    assert found == pytest.approx(np.maximum(expected, 0), abs=1e-4)
