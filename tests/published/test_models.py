"""The models against closed forms, each other and conservation, away from the reference rows."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy.integrate import quad, simpson

from plume_core import InputError
from plume_core.published import long_range, optical, two_layer, urban_area, washout
from plume_core.published.urban_area.transport import Sinks, respond
from plume_core.schema.models import URBAN_AREA
from tests.published.helpers import near, reference

RAIN = {"Q": 2.0, "u": 3.0, "D": 7.0, "beta": 2e-4, "H": 430.0, "h": 111.0}
LAYERS = {
    "Q": 1.0,
    "H": 700,
    "hg": 35,
    "u1": 1.3,
    "u2": 6,
    "K1": 0.7,
    "K2": 21,
    "alpha1": 3e-3,
    "alpha2": 2e-5,
    "vd": 0.007,
    "beta": 3,
    "hs": 52,
    "y": 0,
}


def test_washout_series_agree_where_both_converge():
    mixing, level = np.geomspace(0.07, 0.13, 5)[:, None], np.linspace(0, 1, 7)
    images = washout.image_series(mixing, 0.3, level)
    assert images == near(washout.cosine_series(mixing, 0.3, level), rel=1e-12)


def test_washout_profiles_broadcast_and_hold_the_layer_mean():
    z, x = np.linspace(0, 430, 2001), np.array([[-5], [300], [9e4]])
    found = washout.evaluate(**RAIN, x=x, z=z)
    assert simpson(found["c"], x=z) / 430 == near(found["c_mean"][:, 0], rel=1e-9)
    assert not found["c"][0].any()


def test_identical_layers_are_the_washout_model():
    x, z = np.array([[800], [5e4]]), np.array([0, 111, 260])
    layers = two_layer.evaluate(
        Q=2,
        H=430,
        hg=90,
        u1=3,
        u2=3,
        K1=7,
        K2=7,
        alpha1=2e-4,
        alpha2=2e-4,
        vd=0,
        beta=1,
        hs=111,
        x=x,
        y=0,
        z=z,
    )
    assert layers["B"] == near(washout.evaluate(**RAIN, x=x, z=z)["c"], rel=1e-9)


@pytest.mark.parametrize("source", [12, 52])
def test_two_layer_fractions_are_the_integrals_of_its_profile(source):
    case = LAYERS | {"hs": source}
    x = np.geomspace(0.5, 4000, 801)
    along = two_layer.evaluate(**case, x=x, z=0)
    assert along["deposited"][-1] == near(0.007 * simpson(along["B"], x=x), rel=1e-6)
    flow = 0
    for wind, z in ((1.3, np.linspace(0, 35, 201)), (6, np.linspace(35, 700, 801))):
        flow += wind * simpson(two_layer.evaluate(**case, x=4000, z=z)["B"], x=z)
    assert along["airborne"][-1] == near(flow, rel=1e-7)


def test_urban_budget_closes_while_the_city_fills():
    air = urban_area.Meteorology(nri=1, ug=7, z0=1, f=1.1e-4, H=150)
    sinks = Sinks(washout=1e-4, deposition=0.01, settling=0.004, leakage=0.02)
    response = respond(air, sinks, sinks, 2e-4, 1.5, (100, 5000), np.array([700.0]))
    C, x = response.concentration[0, 0], response.distances
    stored = response.growth[0, 0] @ response.thickness
    lost = 3e-4 * C @ response.thickness + 0.014 * C[:, 0] + 0.02 * C[:, -1]
    assert simpson(stored + lost, x=x) + C[-1] @ response.flow == near(5000, rel=2e-3)
    assert simpson(stored, x=x) > 500


def test_urban_starts_from_nothing_and_tends_to_the_steady_state():
    case = reference("urban-area").iloc[4]
    inputs = {name: case[name] for name in URBAN_AREA.columns}
    found = urban_area.evaluate(**inputs | {"t": [0, 1e5, 1e5], "x": [6000, 6000, -10]})
    assert found["Cp"] == near([0, case["Cp"], 0], rel=3e-3)


def test_lettau_roughness():
    assert urban_area.lettau_roughness(10, 150, 1000) == near(0.75)


def test_sources_along_the_path_in_both_widths():
    found = long_range.along_path(length=[6e4, 4e4], u=10, H=1000, sigma_export=5e-5, Q=[1, 2])
    assert found["F"][-1] == near(2.24399217, rel=1e-8)
    assert found["s_common"][-1] == near(8.95223352e-8, rel=1e-8)
    assert found["s_own"][-1] == near(1.87510229e-7, rel=1e-8)


def test_distributed_source_matches_its_integral_and_conserves_mass():
    found = long_range.along_path(
        length=[3e4, 5e4],
        u=[5, 10],
        H=800,
        sigma_export=[4e-5, 0],
        sigma_other=1e-5,
        q=[1e-4, 2e-5],
        y=150,
    )

    def surviving(x):
        return (
            1e-4 * np.exp(-1e-5 * (3e4 - x) - 0.05) if x < 3e4 else 2e-5 * np.exp(1e-6 * (x - 8e4))
        )

    def profile(x):
        width = 0.01 * (8e4 - x)
        return surviving(x) * np.exp(-0.5 * (150 / width) ** 2) / (width * np.sqrt(2 * np.pi))

    assert found["F"][-1] == near(quad(surviving, 0, 8e4, points=[3e4])[0])
    assert found["s_own"][-1] * 8000 == near(quad(profile, 0, 8e4, points=[3e4])[0])
    assert found["F"][-1] + found["exported"][-1] + found["removed"][-1] == near(4)


def test_cubic_profile_meets_its_conditions():
    zeta = np.linspace(0, 4, 4001)
    shape = long_range.profile(zeta, zeta_m=0.3, a_s=0.2, Z=4)
    assert zeta[shape.argmax()] == near(0.3)
    assert shape[-1] / shape[0] == near(0.2)
    assert simpson(shape[:1001], x=zeta[:1001]) == near(1)


def test_leakage_velocity_carries_the_reference_export():
    row = reference("long-range").query("w_H > 0 and k_H > 0").iloc[0]
    air = SimpleNamespace(mixing_height=np.array([row["H"]]))
    velocity = long_range.leakage_velocity(air, {"w_H": row["w_H"], "k_H": row["k_H"]})
    export = row["sigma_4"] + row["sigma_5"]
    assert velocity * row["alpha_H"] / row["H"] == near([export], rel=1e-9)
    with pytest.raises(InputError, match='Did you mean "w_H"'):
        long_range.leakage_velocity(air, {"w_h": 0.01})


def test_small_spheres_scatter_as_rayleigh_found_and_large_ones_block_twice_their_area():
    found = optical.mie(r=[2e-10, 1e-3], wavelength=6e-7, n=1.33, k=0, rho_s=1000)
    rayleigh = 8 / 3 * found["size_parameter"][0] ** 4 * ((1.33**2 - 1) / (1.33**2 + 2)) ** 2
    assert found["Q_sca"][0] / rayleigh == near(1, rel=1e-4)
    assert found["Q_ext"][1] == near(2, rel=5e-3)


def test_shapes_that_do_not_broadcast_are_named():
    with pytest.raises(InputError, match=r"x \(2,\), z \(3,\)"):
        washout.evaluate(**RAIN, x=[1, 2], z=[1, 2, 3])
