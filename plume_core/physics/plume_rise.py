"""How far a stack's plume climbs, and how much of it passes the lid. SI units."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from .air import GRAVITY, Air
from .profiles import buoyancy_frequency, wind_speed

ENTRAINMENT = 0.6  # β of a bent-over plume (Briggs 1975)
_LEAST_WIND = 0.3  # [m/s]; the bent-over formulas divide by the wind
_TINY = 1e-9


@dataclass(frozen=True)
class Rise:
    """A plume's path for each hour."""

    start: Floats  # the stack's height, less the downwash at its tip
    final: Floats  # the rise in unbounded air
    linear: Floats  # the cube of the rise grows as linear * x + quadratic * x²
    quadratic: Floats
    share_aloft: Floats  # of the plume that ends above the mixing height
    height_aloft: Floats
    ceiling: Floats  # the greatest height of the rest

    def climb(self, distance: Floats | float) -> Floats:
        """The rise at distances that broadcast as (..., hours), with no regard to the lid."""
        growing = np.cbrt((self.linear + self.quadratic * distance) * distance)
        return np.minimum(growing, self.final)


def rise(
    air: Air,
    height: float,
    diameter: float = 0.0,
    exit_velocity: float = 0.0,
    exit_temperature: float | None = None,
    method: str = "briggs",
) -> Rise:
    """Rise by momentum and buoyancy, after Briggs (1975, 1984) or with Holland's final rise."""
    wind = np.maximum(wind_speed(air, height), _LEAST_WIND)
    gas = air.temperature if exit_temperature is None else exit_temperature
    flow = exit_velocity * diameter**2 / 4
    buoyancy = np.maximum(GRAVITY * flow * (1 - air.temperature / gas), 0)
    momentum = flow * exit_velocity * air.temperature / gas
    start = np.maximum(height - 2 * diameter * np.maximum(1.5 - exit_velocity / wind, 0), 0)
    jet_entrainment = 0.4 + 1.2 * wind / (exit_velocity + _TINY)
    linear = 3 * momentum / (jet_entrainment * wind) ** 2
    quadratic = 1.5 * buoyancy / (ENTRAINMENT**2 * wind**3)

    if method == "holland":
        final = holland_rise(exit_velocity, diameter, wind, air.pressure, gas, air.temperature)
    else:
        reach = _buoyant_reach(buoyancy)
        buoyant = np.cbrt((linear + quadratic * reach) * reach)
        jet = 0.9 / jet_entrainment * np.sqrt(momentum / (wind * air.friction_velocity))
        final = np.maximum(np.minimum(buoyant, _break_up_rise(air, start, buoyancy, wind)), jet)
        stable = _stable_rise(air, start, buoyancy, momentum, final)
        final = np.where(air.inverse_obukhov > 0, np.minimum(final, stable), final)
    return Rise(start, final, linear, quadratic, *_split_at_lid(air, start, final, buoyancy, wind))


def holland_rise(
    exit_velocity: Floats | float,
    diameter: Floats | float,
    wind: Floats | float,
    pressure_pa: Floats | float,
    exit_temperature: Floats | float,
    air_temperature: Floats | float,
) -> Floats:
    """Holland's (1953) final rise [m]. A gas colder than the air rises by momentum alone."""
    warmth = np.maximum(1 - np.divide(air_temperature, exit_temperature), 0)
    heat = 2.68e-5 * np.multiply(pressure_pa, diameter) * warmth
    return np.multiply(exit_velocity, diameter) / wind * (1.5 + heat)


def _buoyant_reach(buoyancy: Floats) -> Floats:
    """Distance at which ambient turbulence ends a buoyant rise (Briggs 1971)."""
    return np.minimum(49 * buoyancy**0.625, 119 * buoyancy**0.4)


def _break_up_rise(air: Air, start: Floats, buoyancy: Floats, wind: Floats) -> Floats:
    """The rise at which shear or convection breaks the plume up (Briggs 1984)."""
    length = buoyancy / (wind * air.friction_velocity**2)
    by_shear = 1.2 * length**0.6 * (start + 1.2 * length) ** 0.4
    dissipation = air.convective_velocity**3 / air.mixing_height + _TINY**2
    return np.minimum(by_shear, 3 * (buoyancy / wind) ** 0.6 * dissipation**-0.4)


def _stable_rise(
    air: Air, start: Floats, buoyancy: Floats, momentum: Floats, unstratified: Floats
) -> Floats:
    """The final rise that stratification allows, with the air taken half-way up."""
    final = unstratified / 2
    for _ in range(3):
        middle = start + np.minimum(final, unstratified) / 2
        wind = np.maximum(wind_speed(air, middle), _LEAST_WIND)
        frequency = buoyancy_frequency(air, middle)
        bent_over = 2.6 * np.cbrt(buoyancy / (wind * frequency**2))
        upright = 4 * (buoyancy / frequency**3) ** 0.25
        jet = 1.5 * np.cbrt(momentum / (wind * frequency))
        final = np.maximum(np.minimum(bent_over, upright), jet)
    return final


def _split_at_lid(
    air: Air, start: Floats, final: Floats, buoyancy: Floats, wind: Floats
) -> tuple[Floats, Floats, Floats]:
    """The share above the lid, its height, and the greatest height of the rest.

    A plume spans half to one and a half times its rise (Briggs 1984). Under a convective
    lid, that rise is the one at which it comes to rest in the inversion (Berkowicz et al. 1986).
    """
    room = np.maximum(air.mixing_height - start, 0)
    frequency = buoyancy_frequency(air, air.mixing_height)
    at_rest = np.cbrt(17.6 * buoyancy / (wind * frequency**2) + (2 / 3 * room) ** 3)
    settled = np.where(air.inverse_obukhov < 0, at_rest, final)
    share = np.where(room > 0, np.clip(1.5 - room / (settled + _TINY), 0, 1), 1)
    aloft = start + (np.maximum(room, settled / 2) + 1.5 * settled) / 2
    ceiling = np.minimum(start + (0.62 + 0.38 * share) * room, air.mixing_height)
    return share, aloft, ceiling
