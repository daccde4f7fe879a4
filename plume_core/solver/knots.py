"""Tables over the rings that are read on every fourth, and between those only where they bend.

Past the place where a plume lands, its logarithm is so smooth that a cubic gives it to 0.2 %.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from ..arrays import Floats, Ints

_STRIDE = 4
LEAST_RINGS = 4 * _STRIDE + 1
_TOLERANCE = 0.008
_ERROR_OVER_BEND = 0.04  # of the fourth difference; 3/128 for a smooth curve, and more at a kink
_FAINT = 0.03  # of the highest value further on: the errors of lower ones count for less
_NOTHING = 1e-9  # of the hour's highest


def filled(read: Callable[[Ints, Ints], Floats], rings: int, share: Floats) -> Floats:
    """The tables (tables, rings, hours), of which no value is negative.

    `read` takes hours (n,) and their rings (n, k), and gives (tables, k, n). The errors of an hour
    count by its `share`.
    """
    knots, hours = np.arange(0, rings, _STRIDE), np.arange(len(share))
    first = np.concatenate([knots, np.arange(knots[-1] + 1, rings)])
    known = read(hours, np.broadcast_to(first, (len(hours), len(first))))
    at_knots = np.ascontiguousarray(known[:, : len(knots)])
    ahead = np.maximum.accumulate(at_knots[:, ::-1], axis=1)[:, :0:-1]
    floor = _NOTHING * at_knots.max(axis=1, keepdims=True) + np.float32(1e-25)
    logarithm = np.log(at_knots + floor)
    size = np.maximum(at_knots[:, :-1], at_knots[:, 1:])
    values = np.exp(_on_rings(rings) @ logarithm)
    values -= floor
    # A cubic ripples just before the plume lands, where there is nothing.
    most = 2 * size[:, (np.arange(rings) // _STRIDE).clip(0, len(knots) - 2)]
    np.maximum(np.minimum(values, most, out=values), 0, out=values)
    values[:, first] = known

    bend = np.abs(np.diff(logarithm, 4, axis=1))
    bend = bend[:, np.arange(-2, len(knots) - 2).clip(0, len(knots) - 5)]
    error = np.maximum(bend[:, :-1], bend[:, 1:]) * size * (_ERROR_OVER_BEND * share).astype("f4")
    hours, gaps = np.nonzero((error > _TOLERANCE * (size + _FAINT * ahead)).any(axis=0).T)
    if hours.size:
        between = gaps[:, None] * _STRIDE + np.arange(1, _STRIDE)
        values[:, between.T, hours] = read(hours, between)
    return values


@cache
def _on_rings(rings: int) -> Floats:
    knots = (rings - 1) // _STRIDE + 1
    return cubics(np.minimum(np.arange(rings) / _STRIDE, knots - 1), knots).astype(np.float32)


def cubics(places: Floats, knots: int) -> Floats:
    """Lagrange's weights (places, knots), on the four nearest of knots at 0, 1, 2 and so on."""
    near = np.arange(min(knots, 4))
    first = (places.astype(int) - 1).clip(0, knots - len(near))
    weights = np.zeros((len(places), knots))
    powers = np.vander(places - first, len(near)) @ np.linalg.inv(np.vander(near))
    np.put_along_axis(weights, first[:, None] + near, powers, axis=1)
    return weights
