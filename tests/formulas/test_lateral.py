import numpy as np
import pytest
from scipy import integrate, stats

from plume_core.physics import lateral
from tests.removal.helpers import make_air


def test_draxlers_spread():
    assert lateral.sigma_y(0.5, 4000) == pytest.approx(2000 / (1 + 0.9 * 2))


@pytest.mark.parametrize(("height", "factor"), [(0, 78), (0.46, 78), (46, 0.78)])
def test_the_spread_falls_behind_sooner_near_the_ground(height, factor):
    time = 1023 / factor * 800 / 0.5  # the bracket is then 2¹⁰, and its power 0.3 is 8
    assert lateral.sigma_y_by_height(0.5, time, height, 800) == pytest.approx(0.5 * time / 8)


def test_among_thermals_the_spread_falls_behind_however_high_the_source():
    time = 1023 / 0.7 * 800 / 0.5
    assert lateral.sigma_y_by_height(0.5, time, 200, 800, 1) == pytest.approx(0.5 * time / 8)


def test_a_plume_fans_out_at_the_speed_of_its_release_unless_it_sinks():
    air, means = make_air(), np.array([[9.0], [4.5], [1.0]])
    slowest = lateral.slowest_plume(air)
    found = lateral.fanning_speed(air, 10.0, means, slowest)
    assert found[:, 0] == pytest.approx([5, 4.5, slowest[0]])


def test_the_vector_wind_is_recovered_from_the_mean_speed():
    vector = np.linspace(0, 8, 17)
    found = lateral.vector_wind_squared(0.5, stats.rice(vector, scale=0.5).mean())
    assert found == pytest.approx(vector**2, abs=0.04)


def test_the_slowest_plume_moves_with_the_lowest_five_metres():
    # The mean of ln(1 + z / z0) up to 5 z0 is 1.2 ln 6 - 1.
    expected = 5 * (1.2 * np.log(6) - 1) / np.log(11)
    assert lateral.slowest_plume(make_air(roughness=1)) == pytest.approx(expected, rel=0.004)


@pytest.mark.parametrize("mean", [0.9, 3])
def test_meander_is_the_even_part_of_a_gaussian_winds_directions(mean):
    """Across the mean wind, a direction's probability is that even part alone."""
    sigma = 0.6
    wind_vector = stats.multivariate_normal([mean, 0], sigma**2)
    across = integrate.quad(lambda speed: speed * wind_vector.pdf([0, speed]), 0, 10)[0]
    speed = stats.rice(mean / sigma, scale=sigma).mean()  # what a cup anemometer measures
    assert lateral.meander_share(sigma, speed, 0.0) == pytest.approx(2 * np.pi * across, 0.02)


def test_all_of_a_near_calm_meanders_and_a_fresh_wind_forgets_its_direction_in_a_day():
    assert lateral.meander_share(0.5, 0.5, 100.0) == 1
    assert lateral.meander_share(0.5, 10.0, 86_400.0) == pytest.approx(1 - 1 / np.e)
