"""Emission shared out over the corners of a lattice, keeping its total and its centre."""

import numpy as np

from ..arrays import Floats
from .quads import expand, signed_area

_PIECES_AT_ONCE = 1_000_000


def rasterise(corners: Floats, emission: Floats, shape: tuple[int, int]) -> Floats:
    """Each node's share of quads whose `corners` are given as (row, column) of the lattice.

    By Green's theorem only the edges are visited, so the cost goes with the outline and not the
    area. What lies beyond the outermost nodes is left out.
    """
    start = corners.reshape(-1, 2)
    end = np.roll(corners, -1, axis=1).reshape(-1, 2)
    area = signed_area(corners)
    density = np.repeat(np.divide(emission, area, out=np.zeros_like(area), where=area != 0), 4)
    slopes = np.zeros((shape[0] + 1, shape[1] + 2))
    effort = np.cumsum(np.abs(end - start).sum(axis=1) + 2) // _PIECES_AT_ONCE
    for batch in np.split(np.arange(len(start)), np.flatnonzero(np.diff(effort)) + 1):
        _add_edges(slopes, start[batch], end[batch], density[batch])
    nodes = np.cumsum(slopes, axis=1, out=slopes)[: shape[0], : shape[1]].astype(np.float32)
    nodes[np.abs(nodes) < 1e-9 * np.abs(nodes).max()] = 0  # what rounding left of empty land
    return nodes


def _add_edges(slopes: Floats, start: Floats, end: Floats, density: Floats) -> None:
    """Add how much each edge raises the density from one column to the next."""
    rows, columns = slopes.shape[0] - 1, slopes.shape[1] - 2
    top = np.clip(np.minimum(start[:, 0], end[:, 0]), 0, rows - 1)
    bottom = np.clip(np.maximum(start[:, 0], end[:, 0]), 0, rows - 1)
    # Cut exactly at each row, so that the edges of one quad cancel beyond it.
    edge, number = expand(np.where(bottom > top, np.ceil(bottom) - np.floor(top), 0).astype(int))
    row = np.floor(top[edge]) + number
    low, high = np.maximum(top[edge], row), np.minimum(bottom[edge], row + 1)
    fall, run = (end - start)[edge].T
    lean = run / fall

    parts = np.maximum(np.ceil(np.abs(lean) * (high - low)), 1).astype(int)
    piece, number = expand(parts)
    height = ((high - low) / parts)[piece]
    y = low[piece] + (number + 0.5) * height
    edge, row = edge[piece], row[piece]
    x = np.clip(start[edge, 1] + lean[piece] * (y - start[edge, 0]), 0, columns - 1)
    strength = density[edge] * height * np.sign(fall[piece])

    column = np.floor(x)
    across = x - column
    splines = ((1 - across) ** 2 / 2, 0.5 + across - across**2, across**2 / 2)
    first = (row * slopes.shape[1] + column).astype(int)
    for down, share in enumerate((row + 1 - y, y - row)):
        for right, spline in enumerate(splines):
            place = first + (down * slopes.shape[1] + right)
            np.add.at(slopes.reshape(-1), place, strength * share * spline)
