import numpy as np
import pytest
from scipy.optimize import brentq

from plume_core.physics.deposition import SURFACES, surface_resistance
from plume_core.physics.no2 import added_no2, no2_from_nox
from plume_core.physics.particles import settling_velocity, slip_correction
from plume_core.physics.removal import removal_rates, washes_out
from plume_core.physics.species import SizeFraction, Species
from plume_core.schema.land_covers import LAND_COVERS
from plume_core.schema.pollutants import NO2_METHODS, POLLUTANTS
from tests.removal.helpers import MM_PER_HOUR, make_air

ROOM = np.array(293.15), np.array(101_325.0)


def particles(micrometres, density=1000):
    return Species(sizes=(SizeFraction(micrometres * 1e-6, density),))


@pytest.mark.parametrize(
    ("gas", "printed"),
    [("SO2", [130, 140, 160, 380, 1000, 1200]), ("NOx", [120, 130, 160, 480, 2900, 2300])],
)
def test_surface_resistance_matches_the_table_of_walmsley_and_wesely(gas, printed):
    # Deciduous forest in midsummer: five levels of sunshine, then a rainy night.
    air = make_air(solar_radiation=[800, 500, 300, 100, 0, 0], rain=[0] * 5 + [MM_PER_HOUR])
    resistance = surface_resistance(POLLUTANTS[gas].gas, air, SURFACES["broadleaf"])
    assert resistance == pytest.approx(printed, rel=0.06)  # printed to two digits


def test_water_takes_up_soluble_gases_only():
    so2, nox = (
        removal_rates(Species(preset=name), make_air(), "water")[0] for name in ("SO2", "NOx")
    )
    assert so2.surface_velocity > 0.01
    assert nox.surface_velocity < 1e-4


@pytest.mark.parametrize(("micrometres", "speed"), [(0.1, 8.8e-7), (1, 3.48e-5), (10, 3.06e-3)])
def test_small_particles_settle_as_in_the_table_of_hinds(micrometres, speed):
    assert settling_velocity(micrometres * 1e-6, 1000, *ROOM) == pytest.approx(speed, rel=0.03)


@pytest.mark.parametrize(("millimetres", "speed"), [(0.2, 0.72), (0.5, 2.06), (1.0, 4.03)])
def test_drops_fall_as_gunn_and_kinzer_measured(millimetres, speed):
    assert settling_velocity(millimetres * 1e-3, 1000, *ROOM) == pytest.approx(speed, rel=0.06)


@pytest.mark.parametrize("diameter", [4e-5, 3e-4, 1e-3])
def test_drag_balances_weight(diameter):
    def net_force(speed):
        reynolds = 1.204 * speed * diameter / 1.813e-5
        drag = 3 * np.pi * 1.813e-5 * diameter * speed * (1 + 0.15 * reynolds**0.687)
        return drag / slip_correction(diameter, *ROOM) - 2650 * 9.81 * np.pi * diameter**3 / 6

    expected = brentq(net_force, 0, 50)
    assert settling_velocity(diameter, 2650, *ROOM) == pytest.approx(expected, rel=1e-3)


def test_particle_uptake_is_least_near_a_tenth_of_a_micrometre():
    # The finding of Emerson et al. (2020), against the 2 µm of earlier schemes.
    sizes = np.geomspace(0.005, 10, 40)
    uptake = [removal_rates(particles(d), make_air(), "forest")[0].surface_velocity for d in sizes]
    assert 0.03 < sizes[np.argmin(uptake)] < 0.3
    assert 2e-4 < np.min(uptake) < 2e-3


def test_rain_sweeps_up_nearly_every_coarse_particle_in_its_path():
    rain = np.array([0, 1, 10]) * MM_PER_HOUR
    [coarse] = removal_rates(particles(30), make_air(rain=rain))
    [fine] = removal_rates(particles(0.5), make_air(rain=rain))
    # Drops of 1.1 and 1.9 mm sweep 1.5 p / D of the air each second.
    assert coarse.washout == pytest.approx(1.5 * rain / [1, 1.1e-3, 1.9e-3], rel=0.1)
    assert fine.washout[:2] == pytest.approx([0, 3e-5])


def test_a_pollutant_without_preset_or_keys_is_inert():
    [removal] = removal_rates(Species("benzene"), make_air(rain=MM_PER_HOUR, washing=1))
    rates = removal.surface_velocity, removal.settling, removal.washout, removal.decay
    assert not np.any(rates)
    assert not washes_out(Species("benzene"))


def test_given_rates_win_and_given_washout_applies_only_while_washing():
    species = Species(
        preset="PM10", deposition_velocity=0.0, settling_velocity=0.02, washout=1e-4, decay=1e-5
    )
    fractions = removal_rates(species, make_air(washing=[0, 1], rain=[0, 9 * MM_PER_HOUR]))
    assert [removal.mass_fraction for removal in fractions] == [0.3, 0.7]
    for removal in fractions:
        assert removal.given
        assert removal.surface_velocity.tolist() == [0, 0]
        assert removal.settling.tolist() == [0.02, 0.02]
        assert removal.washout.tolist() == [0, 1e-4]
        assert removal[1:].decay.tolist() == [1e-5]


@pytest.mark.parametrize("preset", POLLUTANTS)
def test_presets_give_finite_rates_on_every_land_cover_in_extreme_weather(preset):
    air = make_air(
        temperature=[180, 273.15, 313.15, 335],
        friction_velocity=[0.01, 5, 0.3, 0.01],
        solar_radiation=[0, 1500, 0, 1500],
        rain=np.array([0, 400, 0.001, 0]) * MM_PER_HOUR,
    )
    assert POLLUTANTS[preset].sources
    for cover in (None, *LAND_COVERS):
        fractions = removal_rates(Species(preset=preset), air, cover)
        assert sum(removal.mass_fraction for removal in fractions) == pytest.approx(1)
        for removal in fractions:
            rates = np.array([removal.surface_velocity, removal.settling, removal.washout])
            assert np.all((rates >= 0) & (rates < 10))
            assert removal.washout.any() == washes_out(Species(preset=preset))


def test_arm2_follows_its_polynomial_between_its_limits():
    nox = np.array([0, 50, 200, 1000, 1e9], np.float32) * np.float32(1e-9)
    # At 200 µg/m³, by hand: 1.2441 - .54766 - .224248 + .27644 - .093352 + .013694 - .00075
    no2 = no2_from_nox(nox, "arm2")
    assert no2.dtype == np.float32
    assert no2 * 1e9 == pytest.approx([0, 45, 200 * 0.668224, 500, 5e8], rel=1e-5)


@pytest.mark.parametrize("method", NO2_METHODS)
def test_more_nox_never_gives_less_no2(method):
    nox = np.linspace(0, 3e-6, 3001)
    no2 = no2_from_nox(nox, method)
    assert np.all(np.diff(no2) > 0) and np.all(no2 <= nox)


def test_background_nox_lowers_the_share_of_no2_in_a_plume():
    plume = np.array([1e-6, 10], np.float32) * np.float32(1e-9)
    assert added_no2(plume, "arm2", 20e-9) / plume == pytest.approx(0.9, rel=1e-4)
    assert added_no2(plume, "arm2", 600e-9) / plume == pytest.approx(0.5, rel=1e-4)
