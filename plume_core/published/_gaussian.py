"""The wind's axes and the crosswind profile, which several of the papers share."""

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats


def gaussian(offset: Floats | float, width: Floats | float) -> Floats:
    """The normal density [1/m] at `offset` from the axis, for a standard deviation `width`."""
    return np.exp(-0.5 * (offset / width) ** 2) / (width * np.sqrt(2 * np.pi))


def along_and_across(east: ArrayLike, north: ArrayLike, wind_from: float) -> tuple[Floats, Floats]:
    """Distances downwind and to its left, for a wind from so many radians east of north."""
    sine, cosine = np.sin(wind_from), np.cos(wind_from)
    east, north = np.asarray(east), np.asarray(north)
    return -east * sine - north * cosine, east * cosine - north * sine


def in_wind_axes(offsets: Floats, wind_from: float) -> tuple[Floats, Floats]:
    """`along_and_across` for vectors (..., 2)."""
    return along_and_across(offsets[..., 0], offsets[..., 1], wind_from)
