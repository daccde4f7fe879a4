"""One species' column, marched once and then read for every source."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from ..arrays import Floats
from ..physics.removal import Removal
from .column import Column, Mixing, march
from .mesh import Mesh
from .release import Release

# Once so little is left, the march is too coarse to tell the plume's shape, which has settled.
_SPENT = 1e-3


@dataclass(frozen=True)
class Shape:
    """A plume of unit airborne mass flow, as crosswind integrals (rings, hours)."""

    concentration: Floats  # [s/m²]; (heights, rings, hours)
    slowness: Floats  # travel time per metre
    at_ground: Floats  # concentrations that set the losses through the boundaries
    at_lid: Floats

    def towards(self, other: Self, share: Floats) -> Self:
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return type(self)(*(mine + share * (theirs - mine) for mine, theirs in pairs))


class Response:
    """What a unit release at each level gives at each distance, in every hour."""

    def __init__(
        self,
        mixing: Mixing,
        mesh: Mesh,
        heights: Sequence[float],
        allocate: Callable[..., Floats],
        removal: Removal,
        parent: Removal | None = None,
    ) -> None:
        """With a `parent`, the release is of that species, and this one forms from it."""
        self._mixing, self._mesh, self._heights = mixing, mesh, len(heights)
        self._settling = (parent or removal).settling
        column = _column(mixing, removal)
        # Each reading costs a march, so those that are known or unused are left out.
        sums = {"residence": mixing.depth}
        if column.loss.any() or parent:
            sums["mass"] = mixing.capacity
        if (removal.surface_velocity + removal.settling).any():
            sums["ground"] = mixing.at_height(0.0)
        if removal.leakage.any():
            sums["lid"] = mixing.at_height(mixing.heights[mixing.lid])
        self._names = list(sums)
        readings = np.stack([*map(mixing.at_height, heights), *sums.values()], axis=1)
        states = march(column, mesh.distances, readings)
        if parent:
            depth = mixing.depth[:, None].astype(np.float32)
            feed = (state * depth for state in states)
            states = march(_column(mixing, parent), mesh.distances, 0 * readings, feed)
        levels, count, hours = readings.shape
        self._table = allocate(hours, mesh.rings, count, levels)
        for ring, state in enumerate(states):
            self._table[:, ring] = state.T

    def shape(self, release: Release) -> Shape:
        values = release.read(self._table, self._mixing, self._settling, self._mesh)
        if "mass" in self._names:
            values = _per_mass(values, values[self._heights + self._names.index("mass")])
        named = dict(zip(self._names, values[self._heights :], strict=True))
        nothing = np.zeros_like(named["residence"])
        return Shape(
            values[: self._heights],
            named["residence"],
            named.get("ground", nothing),
            named.get("lid", nothing),
        )


def _column(mixing: Mixing, removal: Removal) -> Column:
    return Column.of(
        mixing,
        deposition=removal.surface_velocity,
        settling=removal.settling,
        decay=removal.washout + removal.decay,
        leakage=removal.leakage,
    )


def _per_mass(values: Floats, mass: Floats) -> Floats:
    spent = mass < _SPENT * np.maximum.accumulate(mass, axis=0)
    values = values / np.maximum(mass, np.float32(1e-20))
    if spent.any():
        last = (~np.logical_or.accumulate(spent, axis=0)).cumsum(axis=0) - 1
        values = np.take_along_axis(values, last[None], axis=1)
    return values
