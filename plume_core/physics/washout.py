"""Scavenging by rain below the cloud. SI units.

References
----------
Slinn (1983), as given by Seinfeld and Pandis (2006), Atmospheric Chemistry and Physics, chapter 20.
Wesely, Doskey and Shannon (2002), Argonne report ANL/ER/TR-01/003: the size and speed of drops.
"""

import numpy as np

from ..arrays import Floats
from ..schema.pollutants import Scavenging
from .air import GRAVITY, Air
from .particles import kinematic_viscosity, schmidt_number

_MM_PER_HOUR = 1e-3 / 3600
_WATER_DENSITY = 1000.0
_AIR_OVER_WATER_VISCOSITY = 0.0181

# Measured washout of fine particles is ten to a hundred times what collision theory gives, so
# the rate of TA Luft (2021) for particles below 2.5 µm serves as a floor.
_FINE_PARTICLES = Scavenging(3e-5, 0.8)


def power_law_washout(scavenging: Scavenging, rain: Floats) -> Floats:
    """The washout rate [1/s] in `rain` [m/s of water]."""
    return scavenging.rate * (rain / _MM_PER_HOUR) ** scavenging.exponent


def particle_washout(diameter: float, density: float, settling: Floats, air: Air) -> Floats:
    """The rate [1/s] at which drops of one typical size sweep up particles."""
    intensity = np.where(air.rain > 0, air.rain / _MM_PER_HOUR, 1.0)
    drop_radius = 0.01 * intensity**0.232 / 18.11
    drop_speed = 3.75 * intensity**0.111

    reynolds = drop_radius * drop_speed / kinematic_viscosity(air.temperature, air.pressure)
    schmidt = schmidt_number(diameter, air.temperature, air.pressure)
    diffusion = (4 / (reynolds * schmidt)) * (
        1 + np.sqrt(reynolds) * (0.4 * np.cbrt(schmidt) + 0.16 * np.sqrt(schmidt))
    )
    ratio = diameter / (2 * drop_radius)
    interception = 4 * ratio * (_AIR_OVER_WATER_VISCOSITY + (1 + 2 * np.sqrt(reynolds)) * ratio)
    stokes = settling / GRAVITY * np.abs(drop_speed - settling) / drop_radius
    critical = (1.2 + np.log1p(reynolds) / 12) / (1 + np.log1p(reynolds))
    excess = np.maximum(stokes - critical, 0)
    impaction = (excess / (excess + 2 / 3)) ** 1.5 * np.sqrt(_WATER_DENSITY / density)

    efficiency = np.minimum(diffusion + interception + impaction, 1)
    swept = 0.75 * efficiency * air.rain / drop_radius
    return np.maximum(swept, power_law_washout(_FINE_PARTICLES, air.rain))
