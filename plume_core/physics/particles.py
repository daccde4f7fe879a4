"""How a sphere falls and diffuses in air. SI units.

References
----------
Seinfeld and Pandis (2006), Atmospheric Chemistry and Physics, 2nd ed., chapter 9.
"""

import numpy as np

from ..arrays import Floats
from .air import GRAVITY

_BOLTZMANN = 1.380649e-23
_DRY_AIR_CONSTANT = 287.05


def air_density(temperature: Floats, pressure: Floats) -> Floats:
    return pressure / (_DRY_AIR_CONSTANT * temperature)


def dynamic_viscosity(temperature: Floats) -> Floats:
    """Of air [Pa s], by Sutherland's law."""
    return 1.458e-6 * temperature**1.5 / (temperature + 110.4)


def kinematic_viscosity(temperature: Floats, pressure: Floats) -> Floats:
    return dynamic_viscosity(temperature) / air_density(temperature, pressure)


def slip_correction(diameter: float, temperature: Floats, pressure: Floats) -> Floats:
    """Cunningham's factor, by which a small particle's drag falls short of Stokes's law."""
    molecular_speed = np.sqrt(8 * _DRY_AIR_CONSTANT * temperature / np.pi)
    free_path = 2 * kinematic_viscosity(temperature, pressure) / molecular_speed
    knudsen = 2 * free_path / diameter
    return 1 + knudsen * (1.257 + 0.4 * np.exp(-1.1 / knudsen))


def schmidt_number(diameter: float, temperature: Floats, pressure: Floats) -> Floats:
    """The viscosity of air over the particle's Brownian diffusivity (Stokes-Einstein)."""
    drag = 3 * np.pi * dynamic_viscosity(temperature) * diameter
    diffusivity = _BOLTZMANN * temperature * slip_correction(diameter, temperature, pressure) / drag
    return kinematic_viscosity(temperature, pressure) / diffusivity


def settling_velocity(
    diameter: float, density: float, temperature: Floats, pressure: Floats
) -> Floats:
    """Terminal fall speed [m/s], with slip and with the drag of Schiller and Naumann (1933).

    Holds up to a Reynolds number of 800, or about 2 mm.
    """
    stokes = (
        density
        * GRAVITY
        * diameter**2
        * slip_correction(diameter, temperature, pressure)
        / (18 * dynamic_viscosity(temperature))
    )
    reynolds_per_speed = diameter / kinematic_viscosity(temperature, pressure)
    speed = stokes
    for _ in range(8):
        # The geometric mean damps the iteration, whose error then shrinks threefold or more.
        speed = speed ** (1 / 3) * (
            stokes / (1 + 0.15 * (reynolds_per_speed * speed) ** 0.687)
        ) ** (2 / 3)
    return speed
