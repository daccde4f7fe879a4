"""Valid input, however odd, gives finite values that are not negative."""

import numpy as np
import pytest

from plume_core.schema.land_covers import LAND_COVERS
from tests.acceptance.helpers import area, grid, receptors, road, run, stack, wind


def random_scenario(seed):
    random = np.random.default_rng(seed)

    def between(low, high):
        return float(np.exp(random.uniform(np.log(low), np.log(high))))

    def pick(*options):
        return options[random.integers(len(options))]

    def points(count):
        return random.uniform(-half, half, (count, 2)).tolist()

    half = round(between(100, 30_000))
    flue = {
        "diameter_m": between(0.1, 10),
        "exit_velocity_m_s": between(0.1, 40),
        "exit_temperature_k": between(260, 900),
    }
    rates = {"deposition_velocity_m_s": between(1e-5, 0.2), "washout_per_s": between(1e-6, 1e-2)}
    formed = {"decay_per_s": between(1e-6, 1e-2), "secondary": {"name": "sulphate"}}
    particles = {"particle_diameter_um": between(0.05, 200), "particle_density_kg_m3": 2500}
    layer = pick({}, {"mixing_height_m": between(30, 3000)})
    return {
        "grid": grid(half, half / 10, height_m=pick(0, 1.5, 40)),
        "site": {"land_cover": pick(*LAND_COVERS)},
        "weather": wind(pick(*"ABCDEF"), between(0.5, 25), random.uniform(0, 360), **layer)
        | pick({}, {"rain_mm_h": between(0.1, 50)}),
        "pollutant": pick(
            {"name": "SO2"} | formed, {"name": "x"} | rates, {"name": "x"} | particles
        )
        | pick({}, {"leakage_velocity_m_s": between(1e-4, 0.1)}),
        "stack": [stack(between(0.1, 400), **flue), stack(pick(0, between(1, 300)), *points(1)[0])],
        "area": [area(points(3), height_m=pick(0, between(0.5, 30)))],
        "road": [road(*points(3))],
        "receptor": receptors([(0, 0), (0.01, 0)]) + receptors(points(5), pick(0, 2, 500)),
    }


@pytest.mark.parametrize("seed", range(30))
def test_no_value_is_negative_or_undefined(seed):
    result = run(**random_scenario(seed))
    for part in filter(None, (result, result.secondary)):
        table = part.receptors.filter(like="_ug_").to_numpy()
        for values in (*part.rasters.values(), table, np.array(list(part.budget.values()), float)):
            assert np.all(np.isfinite(values) & (values >= 0))
    sinks = ("dry", "wet", "transformed", "escaped_aloft", "left_grid")
    budget = result.budget
    assert sum(budget[sink] for sink in sinks) == pytest.approx(budget["emitted"], rel=0.02)
