"""What goes into a retrieval and what comes out."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ...arrays import Floats
from ...errors import InputError

CONFIDENCE = 0.95


@dataclass(frozen=True)
class Thickness:
    """Measured vertical optical thickness, NaN in gaps: at points, or as 2-D arrays of pixels."""

    east: Floats
    north: Floats
    tau: Floats

    def __post_init__(self) -> None:
        for name in ("east", "north", "tau"):
            object.__setattr__(self, name, np.asarray(getattr(self, name), float))
        if not self.east.shape == self.north.shape == self.tau.shape or self.tau.ndim not in (1, 2):
            raise InputError("east, north and tau must be 1-D or 2-D arrays of one shape.")
        if self.is_raster and min(self.tau.shape) < 8:
            raise InputError("The thickness raster must have at least 8 rows and 8 columns.")
        if not (np.isfinite(self.east).all() and np.isfinite(self.north).all()):
            raise InputError("Every thickness needs a finite position.")
        if not np.isfinite(self.tau).any():
            raise InputError("The thickness data hold no values, only gaps.")

    @property
    def is_raster(self) -> bool:
        return self.tau.ndim == 2

    @property
    def steps(self) -> Floats:
        """The vectors [m] from the central pixel to the next row and to the next column."""
        row, column = np.array(self.tau.shape) // 2
        rows, columns = [row, row + 1, row], [column, column, column + 1]
        points = np.stack([self.east[rows, columns], self.north[rows, columns]], axis=1)
        return points[1:] - points[0]

    @property
    def pixel(self) -> float:
        """The side of a square of one pixel's area [m]; 0 for points."""
        return float(np.sqrt(abs(np.linalg.det(self.steps)))) if self.is_raster else 0.0


@dataclass(frozen=True)
class Estimate:
    """A value, its standard error, and its 95 % interval."""

    value: float
    error: float
    low: float
    high: float

    @classmethod
    def around(cls, value: float, error: float, factor: float, positive: bool = False) -> Self:
        """`factor` errors either side; in the logarithm for a quantity that must be positive."""
        value, error, reach = float(value), float(error), float(factor * error)
        if positive:
            ratio = float(np.exp(min(reach / value, 50)))
            return cls(value, error, value / ratio, value * ratio)
        return cls(value, error, value - reach, value + reach)

    def scaled(self, factor: float) -> Self:
        """In another unit; `factor` is positive."""
        return type(self)(*(factor * v for v in (self.value, self.error, self.low, self.high)))


def need_positive(**values: float | None) -> None:
    """Refuse any that is given and is not a finite number above 0."""
    for name, value in values.items():
        if value is not None and not 0 < value < np.inf:
            raise InputError(f"{name} must be a number above 0; got {value:g}.")
