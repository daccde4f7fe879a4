"""The site's frame of true metres, and the grid of result cells within it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats


@dataclass(frozen=True)
class Frame:
    """True metres east and north of the site's centre.

    The frame is an affine image of the result CRS, so a regular grid stays a regular
    lattice in it, whatever the CRS's unit, scale and north.
    """

    crs: str  # of the results; always projected
    origin: tuple[float, float]  # the centre, in the result CRS
    jacobian: tuple[tuple[float, float], tuple[float, float]]  # d(east, north) / d(x, y)
    latitude_deg: float
    longitude_deg: float

    def to_local(self, xy: ArrayLike) -> Floats:
        """Points (..., 2) in the result CRS as true metres."""
        return (np.asarray(xy, float) - self.origin) @ np.transpose(self.jacobian)

    def to_map(self, east_north: ArrayLike) -> Floats:
        """Points (..., 2) in true metres as coordinates of the result CRS."""
        return np.asarray(east_north, float) @ np.linalg.inv(self.jacobian).T + self.origin


@dataclass(frozen=True)
class Grid:
    """Result cells; the first row is northmost."""

    frame: Frame
    west: float  # outer edges and cell size, in the result CRS
    north: float
    cell: float
    rows: int
    columns: int
    height: float  # above ground [m]

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows, self.columns

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """West, south, east and north in the result CRS."""
        east = self.west + self.columns * self.cell
        return self.west, self.north - self.rows * self.cell, east, self.north

    @property
    def steps(self) -> Floats:
        """The true vectors [m] from a cell to the next row and to the next column."""
        return np.array([[0, -self.cell], [self.cell, 0]]) @ np.transpose(self.frame.jacobian)

    @property
    def cell_area(self) -> float:
        """True area of one cell [m²]."""
        return float(abs(np.linalg.det(self.steps)))

    def to_local(self, row_column: ArrayLike) -> Floats:
        """True metres of fractional (row, column); (0, 0) is the outer north-west corner."""
        return self.frame.to_local((self.west, self.north)) + np.asarray(row_column) @ self.steps

    def to_index(self, east_north: ArrayLike) -> Floats:
        """The inverse of `to_local`."""
        corner = self.frame.to_local((self.west, self.north))
        return (np.asarray(east_north, float) - corner) @ np.linalg.inv(self.steps)

    def centres(self) -> Floats:
        """Cell centres (rows, columns, 2) in true metres."""
        return self.to_local(np.moveaxis(np.indices(self.shape), 0, -1) + 0.5)
