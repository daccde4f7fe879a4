"""The vertical column of air, and the march of its adjoint along the wind.

    U ∂C/∂x = ∂/∂z (K ∂C/∂z + W C) - λ C

Finite volumes round levels that include the ground and the lid; second order in height and in
distance. Arrays are (levels, hours).
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import DTypeLike

from ..arrays import Floats, Ints
from .mesh import faces_between

Profile = Callable[[Floats], Floats]

_VALUES_AT_ONCE = 12_000  # of each level's factors
_TRACE = 1e-24  # in place of 0, which diffusion would fill with slow denormals
_GAUSS = (0.5 - 0.5 / np.sqrt(3), 0.5 + 0.5 / np.sqrt(3))


@dataclass(frozen=True)
class Mixing:
    """What the weather alone decides."""

    heights: Floats
    lid: int  # the level at the mixing height
    depth: Floats  # [m] of each level's volume
    capacity: Floats  # the wind integrated over that depth [m²/s]
    conductance: Floats  # [m/s] between each level and the next
    entrainment: Floats | float = 0.0  # [m/s] at which each layer above the lid sinks towards it

    @classmethod
    def of(cls, heights: Floats, lid: int, wind: Profile, diffusivity: Profile) -> "Mixing":
        gaps = np.diff(heights, axis=0)
        inside = [heights[:-1] + share * gaps for share in _GAUSS]
        conductance = 2 / (gaps * sum(1 / np.maximum(diffusivity(z), 1e-12) for z in inside))
        faces = faces_between(heights)
        upper, lower = np.zeros((2, *heights.shape))  # each volume's parts round its level
        upper[:-1], lower[1:] = faces - heights[:-1], heights[1:] - faces
        # The air above the lid belongs wholly to the levels above it.
        lower[lid + 1 : lid + 2] += upper[lid]
        upper[lid] = 0
        capacity = upper * wind(heights + upper / 2) + lower * wind(heights - lower / 2)
        return cls(heights, lid, upper + lower, capacity, conductance)

    def sinking(self, settling: Floats | float) -> Floats:
        """The speed [m/s] at which a species sinks from each level to the one below."""
        speed = np.zeros_like(self.conductance) + settling
        speed[self.lid :] += self.entrainment
        return speed

    def at_height(self, height: float | Floats) -> Floats:
        """Weights that interpolate the levels linearly to a height."""
        upper_part = np.clip((height - self.heights[:-1]) / np.diff(self.heights, axis=0), 0, 1)
        return -np.diff(upper_part, axis=0, prepend=1, append=0)


@dataclass(frozen=True)
class Column:
    """Velocities [m/s] at which one species passes between the levels and leaves them."""

    capacity: Floats
    upward: Floats  # to the level above
    downward: Floats  # to the level below
    loss: Floats

    @classmethod
    def of(
        cls,
        mixing: Mixing,
        *,
        deposition: Floats | float = 0.0,
        settling: Floats | float = 0.0,
        decay: Floats | float = 0.0,
        leakage: Floats | float = 0.0,
    ) -> "Column":
        """`deposition` leaves out settling; `decay` [1/s] is every loss within the air."""
        # Exponential fitting keeps the exchange positive however heavy the particles.
        sinking = mixing.sinking(settling)
        peclet = np.clip(sinking / mixing.conductance, 1e-9, 60)
        upward, downward = np.zeros((2, *mixing.heights.shape))
        upward[:-1] = mixing.conductance * peclet / np.expm1(peclet)
        downward[1:] = upward[:-1] + sinking
        # The layer entrains the air above it, but loses its own only by leakage.
        upward[mixing.lid] = 0
        loss = decay * mixing.depth
        loss[0] += deposition + settling
        loss[mixing.lid] += leakage
        return cls(mixing.capacity, upward, downward, loss)

    def part(self, levels: slice, hours: Ints | slice = slice(None)) -> "Column":
        return Column(*(table[levels][:, hours] for table in vars(self).values()))


def march(
    column: Column,
    distances: Floats,
    readings: Floats,
    feed: Iterator[Floats] | None = None,
    dtype: DTypeLike = np.float32,
    beneath: Iterator[Floats] | None = None,
) -> Iterator[Floats]:
    """At each distance in turn, what each reading shows after a unit release at each level.

    A reading is a weighted sum of the crosswind-integrated concentrations; they and the results
    are (levels, readings, hours). A result is overwritten once the next but two is asked for.
    `feed` gives, for each distance, what a unit concentration at each level adds to the
    readings per metre, by forming another species. For a column that starts above the lid,
    `beneath` gives the results (readings, hours) of the level under it.
    """
    steps = np.diff(distances)
    # Variable-step BDF2, started with one backward Euler step.
    ratio = np.concatenate([[0], steps[1:] / steps[:-1]])
    spans = (steps * (1 + ratio) / (1 + 2 * ratio)).astype(dtype)
    memories = (ratio**2 / (1 + 2 * ratio)).astype(dtype)

    capacity = column.capacity[:, None].astype(dtype)
    states = np.zeros((3, *readings.shape), dtype)  # in turn the earlier, the latest and the next
    states[0] = readings.astype(dtype) / capacity + _TRACE
    flat, carried = states.reshape(3, -1), np.empty(readings.shape[1:], dtype)
    by_level = [list(state) for state in states]
    for given in filter(None, (feed, beneath)):
        next(given)
    yield states[0]
    sinking = (column.downward / column.capacity).astype(dtype)[:, None]
    # Repeated for each reading, since broadcasting costs more than these short products.
    downward = list(sinking.repeat(len(carried), axis=1))
    for step, (scale, from_above) in enumerate(_factorise(column, 1 / spans)):
        latest, new, earlier = step % 3, (step + 1) % 3, (step + 2) % 3
        blend = np.array([1 + memories[step], -memories[step]]) / spans[step]
        low, high = sorted((latest, earlier))
        pair = flat[low : high + 1 : high - low]
        np.matmul(blend if low == latest else blend[::-1].copy(), pair, out=flat[new])
        if feed is not None:
            states[new] += next(feed) / capacity
        levels = by_level[new]
        if beneath is not None:
            levels[0] += next(beneath) * downward[0]
        levels[0] *= scale[0]
        for level, below, down, own in zip(
            levels[1:], levels, downward[1:], scale[1:], strict=False
        ):
            level += np.multiply(below, down, carried)
            level *= own
        for level, above, up in zip(levels[-2::-1], levels[::-1], from_above[-2::-1], strict=False):
            level += np.multiply(above, up, carried)
        yield states[new]


def _factorise(column: Column, rates: Floats) -> Iterator[Floats]:
    """The Thomas algorithm's factors (2, levels, hours), for steps of 1 / `rates`.

    Each pivot is built as a sum of positive terms, so single precision loses no mass even where
    the exchange between levels dwarfs everything else.
    """
    upward, downward, loss = (
        (velocity / column.capacity).astype(rates.dtype)
        for velocity in (column.upward, column.downward, column.loss)
    )
    levels, hours = loss.shape
    at_once, loses = min(max(_VALUES_AT_ONCE // hours, 1), len(rates)), loss.any(axis=1)
    factors = np.empty((2, levels, at_once, hours), rates.dtype)
    for start in range(0, len(rates), at_once):
        rate = np.repeat(rates[start : start + at_once, None], hours, axis=1)
        scale, from_above = factors[:, :, : len(rate)]
        excess = np.ones_like(rate)
        for level, own in enumerate(scale):
            excess *= downward[level]
            excess += rate
            if loses[level]:
                excess += loss[level]
            np.reciprocal(np.add(excess, upward[level], own), own)
            np.multiply(upward[level], own, from_above[level])
            excess *= own
        yield from np.moveaxis(factors[:, :, : len(rate)], 2, 0)
