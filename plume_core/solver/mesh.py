"""The distances, bearings and heights on which the solver works."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from ..arrays import Floats, Ints
from ..physics.bounds import HEIGHT_ALOFT

_INNER_DISTANCE = 4.0  # [m]; rings are even within it and geometric beyond
_INNER_HEIGHT = 1.0  # [m]; likewise for the levels
_EVEN_ALOFT = 3.0  # how strongly the levels even out towards the lid
_FIRST_ALOFT = 0.125  # of the lid's height: levels above it are even this far, and then geometric
_DEPTH_ALOFT = HEIGHT_ALOFT.most  # [m] of air carried above the lid
_MANY_HOURS = 400


@dataclass(frozen=True)
class Mesh:
    """Rings and bearings round a source, and levels above the ground.

    A node is a bearing and a ring, numbered bearing * rings + ring. Rings lie at the same
    distances whatever the reach, so a source's result does not depend on what else is run.
    """

    reach: float  # [m] that the rings must cover
    refinement: int = 1  # multiplies every resolution, for checks of convergence
    is_quick: bool = False  # whether to take the short cuts that pay over many hours

    @classmethod
    def for_hours(cls, reach: float, refinement: int, hours: int, faint_hours_count: bool) -> Self:
        is_quick = refinement == 1 and hours >= _MANY_HOURS and not faint_hours_count
        return cls(reach, refinement, is_quick)

    @property
    def ring_step(self) -> float:
        return 0.12 / self.refinement

    @property
    def bearings(self) -> int:
        return 360 * self.refinement

    @property
    def bearing_step(self) -> float:
        return 2 * math.pi / self.bearings

    @property
    def levels_below_lid(self) -> int:
        return 40 * self.refinement

    @property
    def levels_aloft(self) -> int:
        return 16 * self.refinement

    @cached_property
    def rings(self) -> int:
        return math.ceil(math.log1p(self.reach / _INNER_DISTANCE) / self.ring_step) + 3

    @property
    def nodes(self) -> int:
        return self.bearings * self.rings

    @cached_property
    def distances(self) -> Floats:
        return _INNER_DISTANCE * np.expm1(self.ring_step * np.arange(self.rings))

    @cached_property
    def ring_widths(self) -> Floats:
        """The weights of the trapezoid rule over `distances`."""
        return np.convolve(np.diff(self.distances), (0.5, 0.5))

    def locate(self, distance: Floats) -> tuple[Ints, Floats]:
        """The ring just inside each distance, and the fraction of the way to the next."""
        position = np.log1p(distance / _INNER_DISTANCE) / self.ring_step
        inner = np.floor(position).clip(0, self.rings - 2)
        fraction = np.expm1((position - inner) * self.ring_step) / math.expm1(self.ring_step)
        return inner.astype(np.intp), fraction.clip(0, 1)

    def heights(self, lid: Floats) -> Floats:
        """Levels (levels, hours): from the ground to the lid, then above it."""
        slope = _EVEN_ALOFT * _INNER_HEIGHT / lid
        even = np.linspace(0, 1, self.levels_below_lid)[:, None]
        target = even * (np.log1p(lid / _INNER_HEIGHT) + _EVEN_ALOFT)
        # Newton's method for s + slope * (exp(s) - 1) = target, where s = ln(1 + z / inner).
        stretched = np.minimum(target, np.log1p(lid / _INNER_HEIGHT))
        for _ in range(6):
            grown = slope * np.expm1(stretched)
            stretched -= (stretched + grown - target) / (1 + grown + slope)
        below = _INNER_HEIGHT * np.expm1(stretched)
        below[-1] = lid
        upward = np.arange(1, self.levels_aloft + 1)[:, None] / self.levels_aloft
        scale = lid * _FIRST_ALOFT
        aloft = lid + scale * np.expm1(upward * np.log1p(_DEPTH_ALOFT / scale))
        return np.concatenate([below, aloft])

    def level_gap(self, height: Floats, lid: Floats) -> Floats:
        """The spacing of `heights` round a height."""
        step = (np.log1p(lid / _INNER_HEIGHT) + _EVEN_ALOFT) / (self.levels_below_lid - 1)
        gap = step / (1 / (_INNER_HEIGHT + height) + _EVEN_ALOFT / lid)
        if (above := height > lid).any():
            scale = lid * _FIRST_ALOFT
            step = np.log1p(_DEPTH_ALOFT / scale) / self.levels_aloft
            gap = np.where(above, step * (height - lid + scale), gap)
        return gap


def faces_between(heights: Floats) -> Floats:
    """Half-way between levels on the logarithmic scale, which keeps each centred in its volume."""
    return np.sqrt((heights[:-1] + _INNER_HEIGHT) * (heights[1:] + _INNER_HEIGHT)) - _INNER_HEIGHT
