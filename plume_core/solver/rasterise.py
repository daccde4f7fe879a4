"""Emission shared out over the corners of a lattice, keeping its total and its centre."""

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints
from ..errors import Check
from ..seam.targets import blocks
from .quads import cut_at_integers, signed_area

_PIECES_AT_ONCE, _VALUES_AT_ONCE = 30_000, 250_000  # few enough to stay in the processor's cache


def rasterise(
    corners: Floats, emission: Floats, shape: tuple[int, int], check: Check = lambda: None
) -> Floats:
    """Each node's share of quads whose `corners` are given as (row, column) of the lattice.

    `emission` is (quads,), or (layers, quads) for as many lattices. By Green's theorem only the
    edges are visited, so the cost goes with the outline and not the area. What lies beyond the
    outermost nodes is left out.
    """
    start = corners.reshape(-1, 2)
    end = np.roll(corners, -1, axis=1).reshape(-1, 2)
    area, layers = signed_area(corners), np.atleast_2d(emission)
    density = np.divide(layers, area, out=np.zeros(layers.shape), where=area != 0).T.copy()
    strongest, (rows, columns) = np.abs(density).max(axis=1), shape
    top, bottom = (pick(start[:, 0], end[:, 0]).clip(0, rows - 1) for pick in (np.fmin, np.fmax))
    steps = np.abs(end - start)
    pieces_per_row = (steps.sum(axis=1) + 2) / np.maximum(steps[:, 0], 1)
    nodes = np.zeros((len(layers), rows, columns), np.float32)
    largest = np.zeros(rows + 1)  # of what was added to each row
    spilt = np.zeros((columns + 2, len(layers)))  # by a band, onto the next one's first row
    for band in blocks(rows, _VALUES_AT_ONCE // (len(layers) * columns) + 1):
        [edges] = np.nonzero((top < band.stop) & (bottom > band.start) & (bottom > top))
        low, high = np.maximum(top[edges], band.start), np.minimum(bottom[edges], band.stop)
        slopes = np.zeros((band.stop - band.start + 1, *spilt.shape))
        slopes[0] = spilt
        effort = np.cumsum(pieces_per_row[edges] * np.maximum(high - low, 1)) // _PIECES_AT_ONCE
        for batch in np.split(np.arange(len(edges)), np.flatnonzero(np.diff(effort)) + 1):
            check()
            own = edges[batch]
            cuts = edge, row, begin, finish = cut_at_integers(low[batch], high[batch])
            for each in (row, row + 1):
                np.maximum.at(largest, each, strongest[own // 4][edge] * (finish - begin))
            matrix = _slopes(start[own], end[own], cuts, band, columns)
            slopes += (matrix @ density[own // 4]).reshape(slopes.shape)
        spilt, done = slopes[-1], nodes[:, band]
        np.cumsum(slopes[:-1], axis=1, out=slopes[:-1])
        done[:] = np.moveaxis(slopes[:-1, :columns], 2, 0)
        # What rounding left of empty land.
        done *= np.abs(done) >= (1e-13 * largest[band, None]).astype(np.float32)
    return nodes.reshape(*emission.shape[:-1], *shape)


def _slopes(
    start: Floats, end: Floats, cuts: tuple[Ints, Ints, Floats, Floats], band: slice, columns: int
) -> sparse.csc_array:
    """How much (nodes, edges) each edge raises a unit density from one column to the next.

    A thin quad is the small difference of its long edges, so the integrals along them are exact:
    between the `cuts` at every row and those at every column, the integrand is a cubic.
    """
    fall, run = (end - start).T
    edge, row, low, high = cuts
    lean = (run / fall)[edge]
    strength = np.sign(fall)[edge] * (high - low)
    x_low = start[edge, 1] + lean * (low - start[edge, 0])
    x_high = x_low + lean * (high - low)

    left, right = np.minimum(x_low, x_high), np.maximum(x_low, x_high)
    piece, column, left, right = cut_at_integers(left, right, -1, columns - 1)
    # Each part's share of its piece, and how far along the piece its middle lies.
    run, x_low = (x_high - x_low)[piece], x_low[piece]
    leaning, x = run != 0, (left + right) / 2
    share = np.divide(right - left, run, out=np.ones_like(x), where=leaning)
    along = np.divide(left - x_low, run, out=np.zeros_like(x), where=leaning) + share / 2
    strength, height = strength[piece] * np.abs(share), (high - low)[piece]
    down = (low - row)[piece] + along * height

    width = (right - left) * ((column >= 0) & (column < columns - 1))
    column = column.clip(0, columns - 1)
    across = x.clip(0, columns - 1) - column
    # The means of the three quadratic splines over the part, and of their products with `down`.
    square, skew = across**2 + width**2 / 12, width * share * height / 12
    first = ((row - band.start) * (columns + 2))[piece] + column
    nodes, values = np.empty((len(first), 3, 2), np.int32), np.empty((len(first), 3, 2))
    splines = (
        (0.5 - across + square / 2, across - 1),
        (0.5 + across - square, 1 - 2 * across),
        (square / 2, across),
    )
    for right_by, (spline, gradient) in enumerate(splines):
        below = strength * (spline * down + gradient * skew)
        values[:, right_by, 0], values[:, right_by, 1] = strength * spline - below, below
        nodes[:, right_by, 0] = first + right_by
        nodes[:, right_by, 1] = first + (right_by + columns + 2)
    firsts = 6 * edge[piece].searchsorted(np.arange(len(start) + 1)).astype(np.int32)
    shape = (band.stop - band.start + 1) * (columns + 2), len(start)
    return sparse.csc_array((values.ravel(), nodes.ravel(), firsts), shape)
