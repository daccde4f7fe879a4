"""Areas and roads that share a footprint, or a blend of a few."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy import sparse

from ..arrays import Bools, Floats, Ints
from ..errors import Check
from ..scenario.frame import Grid
from ..seam.targets import blocks
from ..seam.window import Window
from .budget import cells_beyond, stand_ins
from .emitters import Weights
from .lattice import SourceLattice, gaps_to, handed_on, in_cells, lattices, sharpened
from .mesh import Mesh
from .patches import dense_patches
from .patterns import Patterns
from .quads import Quads
from .weights import sample_weights

_BLOCK = 20  # cells to the side of a block whose weights are held as one dense array
_MARGIN = 400  # cells round the grid, at least, within which sources go on its own lattice
_COARSER = 4  # times larger are the cells on which the sources beyond are evaluated
_FAR_RINGS = 160, 240  # cells over which `maps` hands the rings on to those larger cells
_LAYER_CELLS = 500_000  # layers times cells that are on the lattices at once, for a mean
_POINTS_AT_ONCE, _POINT_LAYERS, _PAIRS_HELD = 64, 400, 200_000


@dataclass(frozen=True)
class Surfaces:
    """Areas and roads.

    With `shares`, each source is a blend of several layers. Values on the nodes are then
    (..., profiles × rungs × nodes), and there are no weights: see `maps` and `at_points`.
    """

    quads: Quads
    grid: Grid
    mesh: Mesh
    shares: Floats | None = None  # (profiles, rungs, the scenario's sources); of either sign
    rings: Floats | float = 1.0  # the share of each that is put on this grid's lattices
    _made: list[list[SourceLattice]] = field(default_factory=list, init=False, compare=False)

    def __reduce__(self) -> tuple[Any, ...]:
        """Send another process the geometry alone; the caches are far larger."""
        return Surfaces, (self.quads, self.grid, self.mesh, self.shares, self.rings)

    @property
    def layers(self) -> int:
        return 1 if self.shares is None else len(self.shares) * self.shares.shape[1]

    def profile_sizes(self) -> Floats:
        """The most that each profile, with those after it, makes up of any source's."""
        if self.shares is None:
            return np.ones(1)
        energy = np.cumsum(self.shares.sum(axis=1, dtype=float)[::-1] ** 2, axis=0)[::-1]
        return np.sqrt((energy / np.maximum(energy[0], 1e-30)).max(axis=1)) + 1e-9

    def within(self, window: Window) -> Self:
        grid, (row, column), (rows, columns) = self.grid, window.first, window.shape
        west, north = grid.west + column * grid.cell, grid.north - row * grid.cell
        return replace(self, grid=replace(grid, west=west, north=north, rows=rows, columns=columns))

    def representatives(self) -> tuple[Floats, Floats]:
        return stand_ins(self.quads, self.grid)

    def is_widespread(self) -> bool:
        extent = np.ptp(self.quads.corners, axis=(0, 1)).max()
        return bool(extent > max(self.grid.shape) * self.grid.cell_area**0.5 / 4)

    def owners(self) -> Ints:
        return np.unique(self.quads.owner)

    def cell_means(self, totals: Floats, check: Check) -> Floats:
        totals = totals.reshape(len(totals), self.layers, -1)
        maps = np.zeros((len(totals), *self.grid.shape), np.float32)
        for part in blocks(self.layers, _LAYER_CELLS // maps[0].size + 1):
            some = self
            if self.shares is not None:
                some = replace(self, shares=self.shares.reshape(1, self.layers, -1)[:, part])
            for lattice in some._lattices(check):
                for cells, more in zip(maps, lattice.means(totals[:, part], check), strict=True):
                    cells += more
        if self._distant:
            coarse, rows, columns = self._distant
            maps += rows @ coarse.cell_means(totals, check) @ columns.T
        return maps

    def maps(self, patterns: Patterns, counts: Sequence[int], check: Check) -> list[Floats]:
        """For each profile, cell means (rows, columns, count) of the first so many patterns.

        This is quicker than `cell_means` for many.
        """
        maps = [np.zeros((*self.grid.shape, count), np.float32) for count in counts]
        near, far = self._by_rings
        for lattice in near._lattices(check):
            lattice.add_maps(maps, patterns, check)
        if far:
            # Larger cells and interpolation between them blur a plume by this variance.
            rows, columns = (
                one @ sharpened(np.eye(one.shape[1], dtype="f4"), 0.245)
                for one in self._coarser[1:]
            )
            for own, theirs in zip(maps, far.maps(patterns, counts, check), strict=True):
                check()
                own += columns @ np.tensordot(rows, theirs, 1)
        return maps

    def at_points(
        self, points: Floats, patterns: Patterns, counts: Sequence[int], check: Check
    ) -> Floats:
        """What `maps` gives in cells, as (points, every profile's patterns)."""
        nodes, rows = patterns.on_nodes(), []
        nodes = nodes.reshape(len(nodes) * nodes.shape[1], -1)
        for weights in self._layer_weights(points, check):
            each = np.moveaxis(weights.reshape(*weights.shape[:2], len(counts), -1), 2, 0)
            parts = zip(each.reshape(len(counts), len(weights), -1), counts, strict=True)
            rows.append(np.hstack([np.ascontiguousarray(w) @ nodes[:, :n] for w, n in parts]))
        return np.concatenate(rows)

    def cell_weights(self, window: Window, rings: slice) -> Iterator[Weights]:
        mesh = self.mesh
        for block in window.tiles(_BLOCK):
            weights, used = self._dense_weights(block)
            nodes, cells = np.flatnonzero(used), block.numbers_in(window)
            ones = np.ones(len(nodes), np.float32)
            by_ring = sparse.csr_array(
                (ones, (nodes % mesh.rings, nodes)), (mesh.rings, mesh.nodes)
            )
            yield Weights(cells, (by_ring @ weights).T, dense_patches(weights, used, cells, mesh))

    def _dense_weights(self, block: Window) -> tuple[Floats, Bools]:
        """The weights (nodes, cells) of a block, and the nodes on which there are any."""
        weights = np.zeros((self.mesh.nodes, block.size), np.float32)
        used = np.zeros(self.mesh.nodes, bool)
        for lattice in self._lattices(lambda: None):
            lattice.add_weights(weights, used, np.array(block.first), np.array(block.shape))
        if self._distant:
            coarse, *blends = self._distant
            rows, columns = (blend[part] for blend, part in zip(blends, block.slices, strict=True))
            down, across = np.flatnonzero(rows.any(axis=0)), np.flatnonzero(columns.any(axis=0))
            theirs, nodes = coarse._dense_weights(
                Window((down[0], across[0]), (len(down), len(across)))
            )
            weights[nodes] += theirs[nodes] @ np.kron(rows[:, down], columns[:, across]).T
            used |= nodes
        return weights, used

    def point_weights(self, points: Floats, check: Check) -> sparse.csr_array:
        mesh, parts = self.mesh, []
        for block in blocks(len(points), _POINTS_AT_ONCE):
            some = points[block]
            total = np.zeros(len(some) * mesh.nodes, np.float32)
            for point, _, east, north, weight in self.quads.seen_from(some, mesh.refinement):
                check()
                samples = sample_weights(east, north, weight, point, len(some), mesh)
                np.add.at(total, samples.row * np.intp(mesh.nodes) + samples.col, samples.data)
            filled = np.flatnonzero(total != 0).astype(np.int32)
            starts = filled.searchsorted(np.arange(len(some) + 1) * mesh.nodes).astype(np.int32)
            entries = total[filled], filled % mesh.nodes, starts
            parts.append(sparse.csr_array(entries, shape=(len(some), mesh.nodes)))
        return sparse.vstack(parts, format="csr")

    def point_means(self, points: Floats, totals: Floats, check: Check) -> Floats:
        means = np.zeros((len(totals), len(points)))
        live = np.flatnonzero(totals.any(axis=1))
        for point, _, values in self._pieces(points, totals[live], check) if len(live) else ():
            means[live] += [np.bincount(point, own, len(points)) for own in values.T]
        return np.maximum(means, 0)

    def source_means(self, points: Floats, totals: Floats, sources: int, check: Check) -> Floats:
        means = np.zeros(sources * len(points))
        for point, owner, values in self._pieces(points, totals[None], check):
            np.add.at(means, owner * len(points) + point, values[:, 0].astype(float))
        return np.maximum(means, 0).reshape(sources, -1)

    def _pieces(
        self, points: Floats, totals: Floats, check: Check
    ) -> Iterator[tuple[Ints, Ints, Floats]]:
        """Each piece's point and owner, and what (pieces, quantities) it gives there."""
        by_node = np.ascontiguousarray(totals.reshape(-1, self.mesh.nodes).T)
        for point, owner, samples in self._samples(points, check):
            values = np.reshape(samples @ by_node, (len(point), len(totals), self.layers))
            yield point, owner, np.einsum("pql,pl->pq", values, self._shares_of(owner))

    def _layer_weights(self, points: Floats, check: Check) -> Iterator[Floats]:
        """Dense weights (points, nodes, layers) of a few points at a time."""
        nodes = self.mesh.nodes
        size = min(_POINT_LAYERS // self.layers, _PAIRS_HELD // len(self.quads), _POINTS_AT_ONCE)
        for block in blocks(len(points), max(size, 1)):
            points_of, owners, samples = zip(*self._samples(points[block], check), strict=True)
            each, count = sparse.vstack(samples, format="coo"), block.stop - block.start
            places = np.concatenate(points_of)[each.row] * nodes + each.col, each.row
            weights = sparse.coo_array((each.data, places), (count * nodes, each.shape[0]))
            yield np.reshape(weights @ self._shares_of(np.concatenate(owners)), (count, nodes, -1))

    def _samples(self, points: Floats, check: Check) -> Iterator[tuple[Ints, Ints, Any]]:
        """Batches of pieces: the point and the owner of each, and weights (pieces, nodes)."""
        most = _PAIRS_HELD * 8 // self.layers
        for batch in self.quads.seen_from(points, self.mesh.refinement):
            for part in blocks(len(batch[0]), most):
                check()
                point, owner, east, north, weight = (each[part] for each in batch)
                each = np.arange(len(point))
                yield point, owner, sample_weights(east, north, weight, each, len(each), self.mesh)

    def _shares_of(self, owners: Ints) -> Floats:
        """(owners, layers)."""
        return self._by_owner.take(owners, axis=0, mode="clip")

    @cached_property
    def _by_owner(self) -> Floats:
        shares = np.ones(1) if self.shares is None else self.shares
        return np.ascontiguousarray(shares.reshape(self.layers, -1).T, np.float32)

    @cached_property
    def _near_and_far(self) -> tuple[Quads, Quads]:
        """The quads that go on the grid's own lattice, and the rest."""
        margin = max(_MARGIN, max(self.grid.shape) / 2)

        def allowed(places: Floats) -> Floats:
            beyond = cells_beyond(places, self.grid).max(axis=1)
            return np.maximum(beyond, margin) / 2 * self.grid.cell_area**0.5

        quads = self.quads.graded(allowed)
        far = gaps_to(self.grid.to_index(quads.corners), self.grid) > margin
        return quads[~far], quads[far]

    def _lattices(self, check: Check) -> list[SourceLattice]:
        if not self._made:
            near, _ = self._near_and_far
            shares = np.ones((1, 1, 1)) if self.shares is None else self.shares[..., near.owner]
            emission, rings = near.emission * shares, np.broadcast_to(self.rings, self.mesh.rings)
            self._made.append(lattices(near.corners, emission, self.grid, self.mesh, rings, check))
        return self._made[0]

    @cached_property
    def _by_rings(self) -> tuple[Self, Self | None]:
        """For the near rings, and on a coarser grid for any far ones: so no kernel is large."""
        far = self.rings * handed_on(in_cells(self.mesh, self.grid), *_FAR_RINGS)
        coarse = replace(self, grid=self._coarser[0], rings=far) if far.any() else None
        return replace(self, rings=self.rings - far), coarse

    @cached_property
    def _distant(self) -> tuple[Self, Floats, Floats] | None:
        """The far quads on a coarser grid, and how rows and columns interpolate its cells."""
        _, far = self._near_and_far
        if not len(far):
            return None
        coarse, rows, columns = self._coarser
        return replace(self, quads=far, grid=coarse), rows, columns

    @cached_property
    def _coarser(self) -> tuple[Grid, Floats, Floats]:
        grid, cell = self.grid, self.grid.cell * _COARSER
        rows, columns = (size // _COARSER + 3 for size in grid.shape)
        coarse = replace(
            grid,
            west=grid.west - cell,
            north=grid.north + cell,
            cell=cell,
            rows=rows,
            columns=columns,
        )

        def blend(fine: int, count: int) -> Floats:
            away = (np.arange(fine)[:, None] + 0.5) / _COARSER + 0.5 - np.arange(count)
            return np.maximum(1 - np.abs(away), 0).astype(np.float32)

        return coarse, blend(grid.rows, rows), blend(grid.columns, columns)
