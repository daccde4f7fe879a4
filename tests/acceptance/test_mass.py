"""Mass is conserved, and is removed at the pace of the true travel time."""

import numpy as np
import pytest

from tests.acceptance.helpers import (
    EAST,
    NORTH,
    area,
    at_receptors,
    centres,
    grid,
    hot_stack,
    receptors,
    road,
    run,
    square,
    stack,
    varied_hours,
    wind,
)

COARSE_DUST = {"name": "grit", "particle_diameter_um": 40, "particle_density_kg_m3": 2000}
REACTIVE = {"name": "SO2", "decay_per_s": 1e-4, "leakage_velocity_m_s": 0.02}
RAIN = wind(direction=240, rain_mm_h=5, mixing_height_m=300)
SINKS = ("dry", "wet", "transformed", "escaped_aloft", "left_grid")

CASES = {
    "gas in rain": {"stack": [hot_stack(30)], "pollutant": REACTIVE, "weather": RAIN},
    "ground release": {"stack": [stack(1, 13, -8)], "pollutant": REACTIVE, "weather": RAIN},
    "area with a hole": {
        "area": [area(square(230), square(90))],
        "pollutant": {"name": "dust"},
        "weather": RAIN,
    },
    "road": {
        "road": [road((-900, -700), (0, 30), (200, 800))],
        "pollutant": {"name": "NH3"},
        "weather": RAIN,
    },
    "40 µm dust in stable air": {
        "stack": [stack(20)],
        "pollutant": COARSE_DUST,
        "weather": wind("F", 2),
    },
    "40 µm dust from 200 m in light convective wind": {
        "stack": [stack(200)],
        "pollutant": COARSE_DUST,
        "weather": wind("A", 1.5),
    },
    "40 µm dust from the ground in stable air": {
        "area": [area(square(100))],
        "pollutant": COARSE_DUST,
        "weather": wind("F", 2, 300),
    },
}


def assert_balanced(result, cell):
    budget = result.budget
    assert budget["dry"] > 0.002 * budget["emitted"]
    for sink in ("dry", "wet"):
        summed = result.rasters[f"{sink}_deposition"].sum(dtype=float) * cell**2 * 1e-6
        assert summed == pytest.approx(budget[sink], rel=0.02), sink
    assert sum(budget[sink] for sink in SINKS) == pytest.approx(budget["emitted"], rel=0.02)


@pytest.mark.parametrize("case", CASES)
def test_deposition_maps_sum_to_a_budget_that_closes(case):
    assert_balanced(run(grid=grid(3000, 50), **CASES[case]), 50)


def test_the_budget_closes_over_changing_weather(tmp_path):
    result = run(
        grid=grid(2000, 100),
        weather=varied_hours(tmp_path / "hours.csv", days=10),
        stack=[hot_stack(40, -500, 300), stack(3, 700, 0)],
        area=[area(square(150))],
        pollutant=REACTIVE,
    )
    assert result.budget["emitted"] == pytest.approx(3)
    assert min(result.budget[sink] for sink in SINKS) > 0
    assert_balanced(result, 100)


# With the wind given at the height of release, the travel time is near distance over speed.
HEIGHT, SPEED, RATE = 150, 6, 1e-3
DISTANCES = np.array([300, 1000])


def aloft(stability, pollutant, **tables):
    return run(
        weather=wind(stability, SPEED, wind_height_m=HEIGHT, mixing_height_m=1200),
        stack=[stack(HEIGHT)],
        receptor=receptors([(x, 0) for x in DISTANCES.tolist()], HEIGHT),
        pollutant={"name": "tracer"} | pollutant,
        **tables,
    )


@pytest.mark.parametrize("stability", "BDE")
def test_washout_follows_the_true_travel_time(stability):
    washed = aloft(stability, {"washout_per_s": RATE}, grid=grid(1050, 20))
    left = at_receptors(washed) / at_receptors(aloft(stability, {}))
    assert -np.log(left) / RATE == pytest.approx(DISTANCES / SPEED, rel=0.1)

    x, y = centres(washed)
    grams = washed.rasters["wet_deposition"] * 20**2 * 1e-6
    within = [grams[np.hypot(x - EAST, y - NORTH) < reach].sum() for reach in DISTANCES]
    assert within == pytest.approx(1 - np.exp(-RATE * DISTANCES / SPEED), rel=0.1)


@pytest.mark.parametrize("stability", "BDE")
def test_the_secondary_pollutant_follows_the_true_travel_time(stability):
    product = {"name": "product", "mass_ratio": 1.5}
    result = aloft(stability, {"decay_per_s": RATE, "secondary": product})
    primary, formed = at_receptors(result), at_receptors(result.secondary) / 1.5
    assert np.log1p(formed / primary) / RATE == pytest.approx(DISTANCES / SPEED, rel=0.1)
    assert primary + formed == pytest.approx(at_receptors(aloft(stability, {})), rel=0.02)


def test_far_downwind_the_plume_fills_the_mixed_layer():
    # Crosswind integral = Q / (U h); the wind in a convective layer is nearly even with height.
    angles = np.linspace(-np.pi, np.pi, 180, endpoint=False)
    ring = 20_000 * np.column_stack([np.cos(angles), np.sin(angles)])
    result = run(
        weather=wind("B", 4, wind_height_m=200, mixing_height_m=500),
        stack=[stack(50)],
        receptor=receptors(ring.tolist()),
    )
    integral = at_receptors(result).mean() * 1e-6 * 2 * np.pi * 20_000
    assert integral == pytest.approx(1 / (4 * 500), rel=0.1)
