"""Spread across the wind: a Gaussian core, and a share that meanders round the source."""

import numpy as np

from ..arrays import Floats
from .air import Air
from .profiles import carrying_wind, wind_speed

_MEMORY = 24 * 3600.0  # [s] in which the wind forgets its direction (Cimorelli et al. 2005)
_REFERENCE_HEIGHT = 0.46  # [m] of the releases from which the spread's formula comes
_GROUND_LAYER = 5.0  # [m]


def sigma_y(sigma_v: Floats | float, travel_time: Floats | float) -> Floats:
    """Crosswind spread [m] after a travel time [s], for models that know nothing of height.

    Draxler's (1976) function as Irwin (1983) recommends it.
    """
    return np.multiply(sigma_v, travel_time) / (1 + 0.9 * np.sqrt(np.divide(travel_time, 1000)))


def sigma_y_by_height(
    sigma_v: Floats | float,
    travel_time: Floats | float,
    source_height: Floats | float,
    mixing_height: Floats | float,
    convective_share: Floats | float = 0.0,
) -> Floats:
    """Crosswind spread [m] after a travel time [s], as in AERMOD (Cimorelli et al. 2005).

    It falls behind σv·t the sooner, the nearer to the ground the source is. Convective eddies
    are no larger than their layer, so among them it falls behind however high the source.
    """
    straight = np.multiply(sigma_v, travel_time)
    nearness = _REFERENCE_HEIGHT / np.maximum(source_height, _REFERENCE_HEIGHT)
    damping = np.maximum(78 * nearness, 0.7 * convective_share)
    return straight / (1 + straight * (damping / mixing_height)) ** 0.3


def slowest_plume(air: Air) -> Floats:
    """The mean wind of the lowest 5 m: the least speed that `sigma_y_by_height` uses [m/s]."""
    heights = (np.arange(8)[:, None] + 0.5) / 8 * _GROUND_LAYER
    return wind_speed(air, heights).mean(axis=0)


def fanning_speed(air: Air, height: Floats, mean_speed: Floats, slowest: Floats) -> Floats:
    """The speed [m/s] that turns distance into the travel time of `sigma_y_by_height`.

    A plume's angle is set by the wind that it was released into. It does not narrow again when
    its top reaches faster air, though it widens if it sinks into slower, down to `slowest_plume`.
    """
    at_release = carrying_wind(air, height).astype(mean_speed.dtype)
    return np.maximum(np.minimum(mean_speed, at_release), slowest, dtype=mean_speed.dtype)


def vector_wind_squared(sigma_v: Floats, speed: Floats) -> Floats:
    """(ū/σv)² of a Gaussian wind with vector mean ū, from the mean speed that a cup measures.

    The mean of Rice's distribution, inverted: exact in a calm and in a fresh wind, and within
    0.04 between.
    """
    ratio = np.maximum((speed / sigma_v) ** 2, np.pi / 2)
    return np.maximum(ratio - 1 - (np.pi / 2 - 1) * np.pi / 2 / ratio, 0)


def meander_share(sigma_v: Floats, speed: Floats, travel_time: Floats) -> Floats:
    """The share of the plume that has no direction.

    A Gaussian wind of vector mean ū has a distribution of directions whose even part is
    exp(-ū²/2σv²) (the phase distribution of Rice 1948). That is all of it in a near calm and
    nothing in a fresh wind. The mean direction then drifts as well.
    """
    steadiness = np.minimum(vector_wind_squared(sigma_v, speed) / 2, 30)
    return 1 + np.expm1(-steadiness) * np.exp(-travel_time / _MEMORY)
