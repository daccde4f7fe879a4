"""Uptake of gases and particles by the ground and its cover. SI units.

The velocities here relate the flux to the concentration at the roughness length. They leave out
the aerodynamic resistance and settling, both of which the solver's column resolves.

References
----------
Wesely (1989), Atmospheric Environment 23, 1293-1304.
Walmsley and Wesely (1996), Atmospheric Environment 30, 1181-1188.
Zhang, Gong, Padro and Barrie (2001), Atmospheric Environment 35, 549-560.
Emerson et al. (2020), Proceedings of the National Academy of Sciences 117, 26076-26082.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..schema.pollutants import Gas
from .air import GRAVITY, VON_KARMAN, Air
from .particles import kinematic_viscosity, schmidt_number

_CLOSED = 1e25  # the resistance of a path that does not exist
_WATER_SCHMIDT = 0.6
_PRANDTL = 0.72


@dataclass(frozen=True)
class Surface:
    """Wesely's midsummer resistances [s/m], and the collectors of Zhang and Emerson."""

    stomata: float  # the least, to water vapour
    cuticle: float
    canopy_air: float
    ground_so2: float
    ground_ozone: float
    bark_so2: float
    bark_ozone: float
    collector_radius: float | None  # None: a smooth surface
    impaction: float  # Zhang's alpha
    wet_cuticle_so2: float | None = None  # where it does not follow from the dry cuticle


SURFACES = {
    "urban": Surface(_CLOSED, _CLOSED, 100, 400, 300, _CLOSED, _CLOSED, 0.01, 1.5, 50),
    "crops": Surface(60, 2000, 200, 150, 150, 2000, 1000, 0.0032, 1.2),
    "grass": Surface(120, 2000, 100, 350, 200, 2000, 1000, 0.01, 1.3),
    "broadleaf": Surface(70, 2000, 2000, 500, 200, 2000, 1000, 0.007, 0.8),
    "wetland": Surface(80, 2500, 300, 0, 1000, 2500, 1000, 0.01, 2.0),
    "water": Surface(_CLOSED, _CLOSED, 0, 0, 2000, _CLOSED, _CLOSED, None, 100),
    "barren": Surface(_CLOSED, _CLOSED, 0, 1000, 400, _CLOSED, _CLOSED, None, 50),
}


def gas_surface_velocity(gas: Gas, air: Air, surface: Surface) -> Floats:
    """1 / (Rb + Rc) [m/s], with the quasi-laminar resistance of Hicks et al. (1987)."""
    schmidt = _WATER_SCHMIDT * gas.water_diffusivity_ratio
    laminar = 2 / (VON_KARMAN * air.friction_velocity) * (schmidt / _PRANDTL) ** (2 / 3)
    return 1 / (laminar + surface_resistance(gas, air, surface))


def surface_resistance(gas: Gas, air: Air, surface: Surface) -> Floats:
    """Wesely's Rc [s/m]: stomata, upper canopy, lower canopy and ground, in parallel."""
    frost = 1000 * np.exp(-(air.temperature - 273.15) - 4)
    convection = 100 * (1 + 1000 / (air.solar_radiation + 10))
    bark = _between_so2_and_ozone(gas, surface.bark_so2, surface.bark_ozone)
    ground = _between_so2_and_ozone(gas, surface.ground_so2, surface.ground_ozone)
    conductance = (
        1 / stomatal_resistance(gas, air, surface.stomata)
        + 1 / (_cuticle_resistance(gas, air, surface) + frost)
        + 1 / (convection + bark + frost)
        + 1 / (surface.canopy_air + ground + frost)
    )
    # Wesely's floor, which keeps water from being a perfect sink.
    return np.maximum(1 / conductance, 10.0)


def stomatal_resistance(gas: Gas, air: Air, least: float) -> Floats:
    """Through stomata and mesophyll [s/m]. Stomata shut in the dark and outside 0 to 40 °C."""
    celsius = air.temperature - 273.15
    light = 1 + (200 / (air.solar_radiation + 0.1)) ** 2
    warmth = 400 / np.maximum(celsius * (40 - celsius), 1e-6)
    blocked_by_rain = np.where(air.rain > 0, 3.0, 1.0)
    mesophyll = 1 / (gas.henry / 3000 + 100 * gas.reactivity)
    return least * light * warmth * blocked_by_rain * gas.water_diffusivity_ratio + mesophyll


def _between_so2_and_ozone(gas: Gas, so2: float, ozone: float) -> float:
    # The tables give 0 for SO2 on water, which must not make it a sink for insoluble gases.
    return 1 / (1e-5 * gas.henry / max(so2, 1.0) + gas.reactivity / ozone)


def _cuticle_resistance(gas: Gas, air: Air, surface: Surface) -> Floats:
    dry = surface.cuticle / (1e-5 * gas.henry + gas.reactivity)
    if gas.henry == 1e5 and gas.reactivity == 0:
        # SO2 has its own rule, because rain arrives nearly saturated with it.
        wet = surface.wet_cuticle_so2 or 1 / (1 / 5000 + 1 / (3 * surface.cuticle))
    else:
        wet_ozone = 1 / (1 / 1000 + 1 / (3 * surface.cuticle))
        wet = 1 / (1 / (3 * dry) + 1e-7 * gas.henry + gas.reactivity / wet_ozone)
    return np.where(air.rain > 0, wet, dry)


def particle_surface_velocity(
    diameter: float, settling: Floats, air: Air, surface: Surface
) -> Floats:
    """1 / Rs [m/s] of Zhang et al., with the collection efficiencies of Emerson et al."""
    friction = air.friction_velocity
    if surface.collector_radius is None:
        viscosity = kinematic_viscosity(air.temperature, air.pressure)
        stokes = settling * friction**2 / (GRAVITY * viscosity)
        interception = 0.0
    else:
        stokes = settling * friction / (GRAVITY * surface.collector_radius)
        interception = 2.5 * (diameter / surface.collector_radius) ** 0.8
    brownian = 0.2 * schmidt_number(diameter, air.temperature, air.pressure) ** (-2 / 3)
    impaction = 0.4 * (stokes / (surface.impaction + stokes)) ** 1.7
    wet = (air.rain > 0) | (surface == SURFACES["water"])
    sticking = np.where(wet, 1.0, np.exp(-np.sqrt(stokes)))
    return 3 * friction * (brownian + interception + impaction) * sticking
