import numpy as np
import pytest
from scipy.integrate import quad, solve_ivp
from scipy.optimize import brentq

from plume_core.physics import energy_balance, sun
from plume_core.physics import surface_layer as similarity


@pytest.mark.parametrize("zeta", [-20, -1, -0.05])
def test_unstable_psi_is_the_integral_of_the_businger_dyer_gradient(zeta):
    for psi, power in ((similarity.psi_momentum, 0.25), (similarity.psi_heat, 0.5)):
        integral = quad(lambda x, p=power: (1 - (1 - 16 * x) ** -p) / x, 0, zeta)[0]
        assert psi(zeta) == pytest.approx(integral, rel=1e-6)


@pytest.mark.parametrize("psi", [similarity.psi_momentum, similarity.psi_heat])
def test_stable_psi_starts_log_linear_and_keeps_falling(psi):
    assert psi(0.0) == pytest.approx(0, abs=1e-12)
    assert psi(0.01) == pytest.approx(-0.05, rel=0.01)
    assert (np.diff(psi(np.geomspace(0.01, 500, 200))) < 0).all()


@pytest.mark.parametrize(
    ("speed", "height", "roughness"), [(0.5, 10, 1), (0.5, 100, 0.01), (8, 10, 0.1)]
)
def test_unstable_friction_velocity_is_the_root_of_the_profile(speed, height, roughness):
    def mismatch(friction):
        inverse = -0.4 * 9.81 * 0.25 / (290 * friction**3)
        return friction * similarity.wind_over_friction(height, roughness, inverse) - speed

    found = similarity.unstable_friction_velocity(speed, height, roughness, 0.25, 290)
    assert found == pytest.approx(brentq(mismatch, 0.01, 3), rel=1e-4)


def test_a_strong_night_wind_is_neutral_and_a_light_one_keeps_some_turbulence():
    strong, light = similarity.stable_friction_velocity(np.array([15, 0.5]), 10, 0.1, 0.09, 285)
    assert strong == pytest.approx(0.4 * 15 / np.log(100), rel=0.01)
    assert 0.03 < light < 0.1


@pytest.mark.parametrize(
    ("utc", "latitude", "longitude", "elevation"),
    [
        ("2023-06-21T12:02", 51.48, 0, 90 - 51.48 + 23.44),
        ("2023-12-22T01:54", -33.87, 151.21, 90 - 33.87 + 23.44),
        ("2023-03-20T06:07", 0, 0, 0),  # sunrise at the equinox
        ("2023-06-21T00:02", 80, 0, 23.44 - 10),  # the midnight sun
    ],
)
def test_sun_stands_where_geometry_puts_it(utc, latitude, longitude, elevation):
    sine = sun.sine_of_elevation(np.array([utc], "datetime64[m]"), latitude, longitude)
    assert np.degrees(np.arcsin(sine)) == pytest.approx([elevation], abs=0.5)


def test_cloud_is_recovered_from_the_sunshine_that_it_lets_through():
    sine, cloud = np.array([0.8, 0.5, 0.1]), np.array([0.3, 0.9, 0.5])
    found = sun.cloud_from_radiation(sine, sun.solar_radiation(sine, cloud))
    np.testing.assert_allclose(found, [0.3, 0.9, np.nan])


def test_mixed_layer_follows_its_heat_budget_and_starts_afresh_each_day():
    flux = np.tile(np.r_[np.zeros(6), np.full(10, 0.1), np.zeros(8)], 2)
    grown = energy_balance.convective_mixing_height(flux, np.repeat([0, 1], 24))
    middles = 3600 * (np.arange(10) + 0.5)
    # dh/dt = (1 + 2A) flux / (γ h), from a shallow start
    solved = solve_ivp(
        lambda _, h: 1.4 * 0.1 / (0.005 * h), (0, 36000), [1.0], t_eval=middles, rtol=1e-8
    )
    np.testing.assert_allclose(grown[6:16], solved.y[0], rtol=1e-3)
    np.testing.assert_allclose(grown[24:], grown[:24], atol=1e-3)
