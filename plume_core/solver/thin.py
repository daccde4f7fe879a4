"""A plume that is too thin for the column's levels, followed as a Gaussian until it is not.

Levels blur a plume thinner than their spacing, and more so one that settles through them faster
than it diffuses. Clear of the ground such a plume is a Gaussian whose centre and variance follow
from the wind and the diffusivity along its path, so the column takes it over only when it is
deep enough, or about to land. The finer the mesh, the sooner that is.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints
from .column import Mixing
from .mesh import Mesh
from .release import Branch

_RESOLVED = 1.0  # spread, in spacings of the levels, at which the column takes over
_WELL_RESOLVED = 1.8  # likewise, from which the column alone gives concentrations
_CLEAR, _TOUCHING = 3.5, 2.5  # spreads between the centre and a boundary
_HALF_SWALLOWED = 0.75, 1.25  # likewise, between which the column takes over above the lid
_STILL = 1e-6  # [m/s] of sinking, which keeps every distance finite


@dataclass(frozen=True)
class Drift:
    """A branch as a Gaussian that the air has moved and widened. Tables are (rings, hours)."""

    centre: Floats
    stretch: Floats  # factor on its own variance: sinking into a slower wind deepens it
    grown: Floats  # variance added by eddy diffusion [m²]


@dataclass(frozen=True)
class Handover:
    """What the column is given of a branch. Tables are (rings, hours)."""

    drift: Drift  # up to the handover
    distance: Floats  # that is left for the column
    free: Drift  # had there been no handover
    trust: Floats  # 0 to 1: the weight of `free` in a concentration, against the column's
    trust_above: Floats  # likewise above the lid, where a plume that touches it is still known


class FreeAir:
    """The air through which one species sinks, level by level."""

    def __init__(self, mixing: Mixing, mesh: Mesh, settling: Floats) -> None:
        self._mesh, self._settling = mesh, settling.astype(np.float32)
        self._heights, self._lid = mixing.heights, mixing.heights[mixing.lid].astype(np.float32)
        gaps, wind = np.diff(mixing.heights, axis=0), mixing.capacity / mixing.depth
        sinking = np.maximum(mixing.sinking(settling), _STILL)
        # How far downwind a particle at each level comes to the ground.
        self._range = np.zeros_like(wind)
        np.cumsum(gaps * (wind[:-1] + wind[1:]) / (2 * sinking), axis=0, out=self._range[1:])
        between = np.stack([mixing.conductance * gaps, sinking / mixing.conductance])
        padded = np.concatenate([between[:, :1], between, between[:, -1:]], axis=1)
        diffusivity, peclet = (padded[:, :-1] + padded[:, 1:]) / 2
        # A spreading plume's peak moves towards stronger mixing and slower wind.
        lean = np.gradient(np.log(np.sqrt(diffusivity) / wind), axis=0) / mixing.depth
        self._profiles = np.stack([mixing.heights, wind, diffusivity, peclet, lean], dtype="f4")
        # Dust that settles faster than it diffuses falls through the lid as if there were none.
        self._falls_through = settling > mixing.conductance[mixing.lid]

    def hand_over(self, branch: Branch) -> Handover:
        distance = branch.reduced_time * branch.wind.astype(np.float32)
        undisturbed = self._undisturbed(branch)
        free, peclet = self._drift(branch, distance, undisturbed)
        own = branch.variance + (branch.sigma_w.astype(np.float32) * branch.flight_time) ** 2
        spread = np.sqrt(own * free.stretch + free.grown) + np.float32(1e-3)
        lid = self._lid[branch.hours]
        depth = spread / self._mesh.level_gap(free.centre, lid)
        clearance = free.centre / spread
        if branch.aloft:  # the layer swallows what diffuses down to its lid
            untouched = (distance == 0) | self._falls_through[branch.hours]
            clearance = np.where(untouched, clearance, (free.centre - lid) / spread)

        thin = (depth < _RESOLVED + 2 * peclet**2) & (clearance > _CLEAR)
        thin = np.logical_and.accumulate(thin | (distance == 0), axis=0)
        last = thin.sum(axis=0, dtype=np.int16) - 1, np.arange(len(lid))

        def held(table: Floats) -> Floats:
            return np.where(thin, table, np.broadcast_to(table, thin.shape)[last])

        centre = np.maximum(undisturbed - held(undisturbed - free.centre), 0)
        unresolved = _ramp(depth, _WELL_RESOLVED, _RESOLVED)
        trust = above = unresolved * _ramp(clearance, _TOUCHING, _CLEAR)
        if branch.aloft:
            above = np.where(untouched, trust, unresolved * _ramp(clearance, *_HALF_SWALLOWED))
        drift = Drift(centre, held(free.stretch), held(free.grown))
        return Handover(drift, distance - held(distance), free, trust, above)

    def survival(self, branch: Branch, free: Drift, heights: Floats) -> Floats:
        """The share (heights, rings, hours) that reaches a height without touching the lid.

        That is the same for a random walk with any drift. Under the lid it is given as 1.
        """
        lid = self._lid[branch.hours]
        start, end = self._undisturbed(branch) - lid, heights[:, None, None] - lid
        exponent = (2 * start * end / (free.grown + np.float32(1e-6))).clip(0, 30)
        counts = (start > 0) & (end > 0) & ~self._falls_through[branch.hours]
        return np.where(counts, -np.expm1(-exponent), np.float32(1))

    def _undisturbed(self, branch: Branch) -> Floats:
        """The centre before diffusion. Settling goes by the true time, and not the reduced."""
        fallen = self._settling[branch.hours] * (branch.time - branch.reduced_time)
        return np.minimum(branch.height, self._profiles[0, -1, branch.hours]) - fallen

    def _drift(self, branch: Branch, distance: Floats, undisturbed: Floats) -> tuple[Drift, Floats]:
        """The Gaussian at each distance, and the Péclet number of the levels round it."""
        hours = branch.hours
        position = _position(self._heights.take(hours, axis=1), branch.final_height[None])
        if branch.aloft or self._settling.any():
            ranges = self._range[:, hours]
            start = _at(ranges, position, np.arange(len(hours)))
            position = _position(ranges, start - distance)
        along = _at(self._profiles, position.astype(np.float32), hours)
        height, wind, diffusivity, peclet, lean = along
        # Counted in the flow of air beneath it, a plume diffuses by K·U and keeps its shape.
        rate = diffusivity * wind
        grown = 2 * rate * distance
        if len(rate) > 1:
            np.cumsum((rate[:-1] + rate[1:]) * np.diff(distance, axis=0), axis=0, out=grown[1:])
        grown /= wind**2
        spread = np.sqrt(grown)
        moved = height - height[:1] + spread * (spread * lean).clip(-0.5, 0.5)
        centre = np.maximum(undisturbed + moved, 0)
        return Drift(centre, (wind[:1] / wind) ** 2, grown), peclet


def _position(table: Floats, values: Floats) -> Floats:
    """Where values (rings, hours) lie in a table (levels, hours) that rises from 0, in levels."""
    levels, hours = table.shape
    if len(values) == 1:  # counting is quicker than searching
        under, each = (table[1:-1] <= values).sum(axis=0), np.arange(hours)
        low, high = table[under, each], table[under + 1, each]
        return under + ((values - low) / (high - low)).clip(0, 1)
    apart = 2.0 * np.arange(hours)  # so that all hours make one rising table
    wanted, known = ((each / table[-1]).clip(0, 1) + apart for each in (values, table))
    return np.interp(wanted.T, known.T.ravel(), np.tile(np.arange(levels), hours)).T


def _at(tables: Floats, position: Floats, hours: Ints) -> Floats:
    """Tables (..., levels, all hours) at positions (rings, hours) between their levels."""
    *leading, levels, count = tables.shape
    level = np.minimum(np.floor(position), levels - 2)
    index, flat = level.astype(np.intp) * count + hours, tables.reshape(*leading, -1)
    lower = flat.take(index, axis=-1)
    return lower + (flat.take(index + count, axis=-1) - lower) * (position - level)


def _ramp(values: Floats, zero: float, one: float) -> Floats:
    return ((values - zero) / (one - zero)).clip(0, 1)
