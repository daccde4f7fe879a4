"""One species' column, marched once and then read for every source."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import iadd
from typing import Self

import numpy as np

from ..arrays import Floats, Ints
from ..physics.removal import Removal
from . import gaussians, knots
from .column import Column, Mixing, march
from .mesh import Mesh
from .patches import span
from .release import Branch
from .thin import FreeAir, Handover

# Once so little is left, the march is too coarse to tell the plume's shape, which has settled.
_SPENT = 1e-3
_LOW = 5.0  # [m]


@dataclass(frozen=True)
class Shape:
    """A plume of unit airborne mass flow, as crosswind integrals (rings, hours)."""

    concentration: Floats  # [s/m²]; (heights, rings, hours)
    slowness: Floats  # travel time per metre
    at_ground: Floats  # concentrations that set the losses through the boundaries
    at_lid: Floats
    diffused: Floats  # the share of the way that the column has carried it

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
        self._mixing, self._mesh = mixing, mesh
        self._lid = mixing.heights[mixing.lid].astype(np.float32)
        self._free_air = FreeAir(mixing, mesh, (parent or removal).settling)
        column = _column(mixing, removal)
        # Each reading costs a march, so those that are known or unused are left out.
        sums = {"residence": mixing.depth}
        if column.loss.any() or parent:
            sums["mass"] = mixing.capacity
        if removal.leakage.any():
            sums["lid"] = mixing.at_height(mixing.heights[mixing.lid])
        self._names, self._wanted = list(sums), len(heights)
        if (removal.surface_velocity + removal.settling).any() or np.any(removal.by_cover):
            heights = [*heights, 0.0]
        self._heights = np.array(heights, np.float32)
        readings = np.stack([*map(mixing.at_height, heights), *sums.values()], axis=1)
        # The level at the lid holds the air under it, of which nothing is seen from above.
        readings[mixing.lid, : len(heights)] *= self._heights[:, None] <= self._lid
        self._readings = readings.astype(np.float32)
        self._columns = [column, *([_column(mixing, parent)] if parent else [])]
        _, count, hours = readings.shape
        self._table = allocate(mesh.rings, hours, count, mixing.lid + 1)
        self._at_lid: list[list[Floats]] = [[] for _ in self._columns]
        for ring, state in enumerate(self._march(slice(mixing.lid + 1), slice(None))):
            self._table[ring] = state.T
        self._aloft = np.full(hours, -1), self._table[:0]  # each hour's row, in that table
        self._levels: dict[int, gaussians.Levels] = {}  # by their count

    def _march(self, levels: slice, hours: Ints | slice) -> Iterator[Floats]:
        """The levels under the lid, which owe nothing to the others; or then those above it."""
        readings, distances = self._readings[levels][..., hours], self._mesh.distances
        depth, feed = self._mixing.depth[levels][:, None, hours].astype(np.float32), None
        for column, at_lid in zip(self._columns, self._at_lid, strict=True):
            beneath = (one[:, hours] for one in at_lid) if levels.start else None
            states = march(column.part(levels, hours), distances, readings, feed, beneath=beneath)
            states = states if levels.start else _noting_the_top(states, at_lid)
            readings, feed = 0 * readings, (state * depth for state in states)
        return states

    def _above_the_lid(self, hours: Ints) -> tuple[Ints, Floats]:
        """The hours' rows, in a table like that under the lid.

        One stack passes the lid in few hours, so only those are marched, until another asks.
        """
        rows, table = self._aloft
        if (rows[hours] < 0).any():
            marched = np.arange(len(rows)) if len(table) else hours
            states = self._march(slice(self._mixing.lid + 1, None), marched)
            rows, (rings, _, count, _) = np.full_like(rows, -1), self._table.shape
            rows[marched] = np.arange(len(marched))
            table = np.empty((rings, len(marched), count, self._mesh.levels_aloft), np.float32)
            for ring, state in enumerate(states):
                table[ring] = state.T
            self._aloft = rows, table
        return rows[hours], table

    def shape(self, branch: Branch) -> Shape:
        handover, count = self._free_air.hand_over(branch), len(self._heights)
        levels = len(self._mixing.heights) if branch.aloft else self._mixing.lid + 1
        values = self._read(branch, handover, levels)
        if "mass" in self._names:
            values = _per_mass(values, values[count + self._names.index("mass")])
        named = dict(zip(self._names, values[count:], strict=True))
        slowness, profile = named["residence"], values[:count]
        self._sharpen(profile, slowness, branch, handover, levels)
        if branch.slowing is not None:
            profile, slowness = profile * branch.slowing, slowness * branch.slowing
        nothing = np.zeros_like(slowness)
        return Shape(
            profile[: self._wanted],
            slowness,
            profile[-1] if count > self._wanted else nothing,
            named.get("lid", nothing),
            handover.distance / np.maximum(self._mesh.distances, 1e-6)[:, None].astype(np.float32),
        )

    def _sharpen(
        self, profile: Floats, slowness: Floats, branch: Branch, handover: Handover, levels: int
    ) -> None:
        """Replace the column's `profile` by the Gaussian's, as far as the plume is too thin."""
        lid, top = self._lid[branch.hours], self._mixing.heights[levels - 1, branch.hours]
        trust, scale = handover.trust, slowness
        if branch.aloft and (above := self._heights[:, None, None] > lid).any():
            survival = self._free_air.survival(branch, handover.free, self._heights)
            trust = np.where(above, handover.trust_above, trust)
            touched = above & (handover.trust_above > handover.trust)
            scale = survival * np.where(touched, 1 / branch.wind.astype(np.float32), slowness)
        if rings := span(np.atleast_2d(trust.any(axis=-1)).any(axis=0)).stop:
            trust, profile, scale = (one[..., :rings, :] for one in (trust, profile, scale))
            thin = gaussians.density(branch, handover.free, top.astype("f4"), self._heights, trust)
            profile += trust * (thin * scale - profile)

    def _read(self, branch: Branch, handover: Handover, levels: int) -> Floats:
        """The readings (readings, rings, hours) after a release on the lowest `levels`."""
        mixing, hours, rings = self._mixing, branch.hours, self._mesh.rings
        if levels not in self._levels:
            self._levels[levels] = gaussians.Levels(
                mixing.heights[:levels], mixing.capacity[:levels]
            )
        weights = gaussians.LevelWeights(
            branch,
            handover.drift,
            self._levels[levels],
            self._mesh.level_gap(handover.drift.centre, self._lid[hours]),
            self._mesh.is_quick,
        )
        tables = [(hours, self._table), *([self._above_the_lid(hours)] if branch.aloft else [])]

        def read(some: Ints, at: Ints) -> Floats:
            order, blocks = weights.at(some, at)
            some, at = some[order, None], at[order]
            inner, fraction = self._mesh.locate(handover.distance.take(at * len(hours) + some))
            places = [((inner * one.shape[1] + rows[some]).ravel(), one) for rows, one in tables]
            near, far = _weighted(places, blocks)
            values = np.maximum(near + (far - near) * fraction.ravel(), 0).reshape(-1, *at.shape)
            back = np.empty_like(order)
            back[order] = np.arange(len(order))
            return values.take(back, axis=1).swapaxes(1, 2)

        # A thin plume could pass a height in the air between two knots, unseen. And what is
        # formed starts from nothing, where the knots cannot give its readings' ratios.
        is_smooth = self._heights.max() < _LOW and len(self._columns) == 1
        if self._mesh.is_quick and is_smooth and rings >= knots.LEAST_RINGS:
            return knots.filled(read, rings, branch.share / branch.leeway)
        every = np.broadcast_to(np.arange(rings), (len(hours), rings))
        return np.ascontiguousarray(read(np.arange(len(hours)), every))


def _weighted(places: Sequence[tuple[Ints, Floats]], blocks: Iterable[Floats]) -> Floats:
    """The mean responses (2, readings, n) over the levels, whose shares come in blocks of the n.

    `places` are the rows (n,) to read in each table, each with the next ring's; the tables' levels
    follow one another.
    """
    means, done = [], 0
    pairs = [(np.column_stack([rows, rows + table.shape[1]]), table) for rows, table in places]
    for shares in blocks:
        shares, first, parts = shares.reshape(-1, shares.shape[2]), 0, []
        block = slice(done, done := done + len(shares))
        for rows, table in pairs:
            seen = table.reshape(-1, *table.shape[2:]).take(rows[block], axis=0)
            own = shares[:, first : (first := first + table.shape[3])]
            seen = seen.reshape(len(seen), -1, table.shape[3])[..., : own.shape[1]]
            parts.append(np.einsum("nqz,nz->qn", seen, own, order="C"))
        means.append(reduce(iadd, parts) / (shares @ np.ones(shares.shape[1], np.float32)))
    return np.concatenate(means, axis=1).reshape(2, -1, done)


def _noting_the_top(states: Iterator[Floats], tops: list[Floats]) -> Iterator[Floats]:
    for state in states:
        tops.append(state[-1].copy())
        yield state


def _column(mixing: Mixing, removal: Removal) -> Column:
    return Column.of(
        mixing,
        deposition=removal.surface_velocity * (not removal.depletes_evenly),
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
