import numpy as np
import pytest

from plume_core import load_scenario
from plume_core.physics import canopy, leaves
from plume_core.physics.species import SizeFraction
from plume_core.schema.pollutants import POLLUTANTS
from plume_core.schema.vegetation import VEGETATION
from plume_core.weather import load_hours
from tests.belts.helpers import WEST_WIND, document

FACES = np.append(0, np.geomspace(0.3, 500, 25))
DAYS = np.arange(1, 366)
DECIDUOUS = VEGETATION["deciduous"]


def air(**weather):
    return load_hours(load_scenario(document(weather=WEST_WIND | weather))).air


def test_attenuation_of_the_tree_presets_is_near_cioncos():
    for name, measured in (("deciduous", 2.68), ("conifer", 2.74)):
        preset = VEGETATION[name]
        area = preset.leaf_area_index * (1 + preset.wood_share)
        assert canopy.attenuation(area) == pytest.approx(measured, rel=0.1)


def test_a_canopy_slows_the_low_air_and_leaves_the_high_air_alone():
    flow = canopy.canopy_flow(FACES, 15, 6, 0.1)
    assert (flow.wind[FACES[1:] < 2] < 0.4).all()
    assert flow.wind[FACES[:-1] > 45] == pytest.approx(1)
    assert flow.diffusivity[FACES[:-1] > 45] == pytest.approx(1)


def test_drag_vanishes_with_leaf_area():
    flow = canopy.canopy_flow(FACES, 15, 1e-4, 0.1)
    assert flow.wind == pytest.approx(1, abs=2e-3)
    assert flow.diffusivity == pytest.approx(1, abs=2e-3)


@pytest.mark.parametrize(("latitude", "first", "last"), [(50, 100, 307), (60, 115, 287)])
def test_leaf_season_shortens_towards_the_pole(latitude, first, last):
    in_leaf = DAYS[leaves.leaf_share(DECIDUOUS.season, DAYS, latitude) > 0]
    assert (in_leaf[0] - 1, in_leaf[-1] + 1) == (first, last)


def test_seasons_are_reversed_in_the_south_and_absent_in_the_tropics():
    january_and_july = np.array([15, 196])
    assert list(leaves.leaf_share(DECIDUOUS.season, january_and_july, -45)) == [1, 0]
    assert list(leaves.leaf_share(DECIDUOUS.season, january_and_july, 10)) == [1, 1]


@pytest.mark.parametrize(("diameter_um", "cm_s"), [(1, 0.02), (2.5, 0.07), (10, 0.8)])
def test_particle_uptake_matches_another_implementation_of_petroffs_model(diameter_um, cm_s):
    # From the drydep package, for 3 cm leaves in a wind of 2 m/s; given to one figure.
    size = SizeFraction(diameter_um * 1e-6, 1500)
    velocity = leaves.particle_leaf_velocity(size, DECIDUOUS, air(), np.array([2.0]))
    assert 100 * velocity[0] == pytest.approx(cm_s, rel=0.3)


def test_leaves_take_no2_by_day_and_hardly_at_night():
    day, night = (
        leaves.gas_leaf_velocity(POLLUTANTS["NOx"].gas, DECIDUOUS, weather, np.array([1.0]))[0]
        for weather in (air(solar_radiation_w_m2=800, temperature_k=298), air(stability="F"))
    )
    # Wesely's dry deciduous forest: at most 0.83 cm/s on a sunny day, and 0.03 at night.
    assert 0.4 < 100 * day * DECIDUOUS.leaf_area_index < 0.83
    assert 100 * night * DECIDUOUS.leaf_area_index < 0.03
