"""Spread across the wind: a Gaussian core, and a share that meanders round the source."""

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats

HOUR = 3600.0
_MEMORY = 24 * HOUR  # over which the mean wind forgets its direction (Cimorelli et al. 2005)


def sigma_y(sigma_v: ArrayLike, travel_time: ArrayLike, averaging_time: float = HOUR) -> Floats:
    """Crosswind spread [m] after a travel time [s].

    Draxler's (1976) function as Irwin (1983) recommends it. Shorter samples see a narrower
    plume, by the one-fifth power of their length (Hanna, Briggs and Hosker 1982).
    """
    growth = travel_time / (1 + 0.9 * np.sqrt(np.divide(travel_time, 1000)))
    return growth * sigma_v * (averaging_time / HOUR) ** 0.2


def meander_share(sigma_v: Floats, wind: Floats, travel_time: Floats) -> Floats:
    """The share of the wind's energy that has no direction (Cimorelli et al. 2005)."""
    directed = np.maximum(1 - 2 * (sigma_v / wind) ** 2, 0)
    return 1 - directed * np.exp(-travel_time / _MEMORY)
