"""The crosswind profile that several of the papers share."""

import numpy as np

from ..arrays import Floats


def gaussian(offset: Floats | float, width: Floats | float) -> Floats:
    """The normal density [1/m] at `offset` from the axis, for a standard deviation `width`."""
    return np.exp(-0.5 * (offset / width) ** 2) / (width * np.sqrt(2 * np.pi))
