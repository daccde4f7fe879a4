"""Sources that share a footprint, and how their places turn node values into results."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints
from ..scenario.frame import Grid
from .fan import Patch, dense_patches, sparse_patches
from .lattice import Layer, layers
from .mesh import Mesh
from .quads import Quads
from .weights import cell_weights, point_weights, ring_sums, sample_weights
from .window import Window

Check = Callable[[], None]

_BLOCK = 20  # cells to the side of a block whose weights are held as one dense array
_CELLS_AT_ONCE = 32_768
_LATTICE_MARGIN = 400  # cells round the grid, at least, within which sources go on the lattice
_DISTANT_ANGLE = 0.04  # [rad] between the points at which more distant sources are evaluated
_REPRESENTATIVES = 512


@dataclass(frozen=True)
class Weights:
    """How some targets take up a footprint, hour by hour."""

    targets: Ints | slice
    even: Floats | sparse.sparray  # (targets, rings), for the meandering share
    patches: Iterable[Patch]

    @classmethod
    def of(cls, matrix: sparse.csr_array, mesh: Mesh, rings: slice = slice(None)) -> "Weights":
        return cls(slice(None), ring_sums(matrix, mesh), list(sparse_patches(matrix, rings, mesh)))


class Emitters(Protocol):
    def representatives(self) -> tuple[Floats, Floats]:
        """Points (points, 2) and their emissions, which stand for the sources in the budget."""

    def owners(self) -> Ints:
        """The sources' numbers in the scenario."""

    def cell_means(self, totals: Floats, check: Check) -> Floats:
        """Maps (quantities, rows, columns) of values (quantities, nodes)."""

    def cell_weights(self, window: Window, rings: slice) -> Iterator[Weights]:
        """Weights of the window's cells, which need be complete only on those rings."""

    def point_weights(self, points: Floats, check: Check) -> sparse.csr_array: ...

    def source_means(self, points: Floats, totals: Floats, sources: int, check: Check) -> Floats:
        """What each of the scenario's sources gives at the points (sources, points)."""


@dataclass(frozen=True)
class Points:
    """Stacks."""

    places: Floats
    emission: Floats
    owner: Ints
    grid: Grid
    mesh: Mesh

    def representatives(self) -> tuple[Floats, Floats]:
        return self.places, self.emission

    def owners(self) -> Ints:
        return self.owner

    def cell_means(self, totals: Floats, check: Check) -> Floats:
        maps = np.zeros((len(totals), *self.grid.shape), np.float32)
        values = np.ascontiguousarray(totals.T, np.float32)
        for tile in Window((0, 0), self.grid.shape).tiles(int(_CELLS_AT_ONCE**0.5)):
            for weights in self._cell_matrices(tile):
                check()
                maps[:, *tile.slices] += (weights @ values).T.reshape(-1, *tile.shape)
        return maps

    def cell_weights(self, window: Window, rings: slice) -> Iterator[Weights]:
        yield Weights.of(_total(self._cell_matrices(window)), self.mesh, rings)

    def point_weights(self, points: Floats, check: Check) -> sparse.csr_array:
        return _total(self._point_matrices(points))

    def source_means(self, points: Floats, totals: Floats, sources: int, check: Check) -> Floats:
        means = np.zeros((sources, len(points)))
        means[self.owner] = [weights @ totals for weights in self._point_matrices(points)]
        return means

    def _cell_matrices(self, window: Window) -> Iterator[sparse.csr_array]:
        for index, emission in zip(self.grid.to_index(self.places), self.emission, strict=True):
            weights = cell_weights(window.first - index, window.shape, self.grid.steps, self.mesh)
            weights.data *= np.float32(emission)
            yield weights

    def _point_matrices(self, points: Floats) -> Iterator[sparse.csr_array]:
        for place, emission in zip(self.places, self.emission, strict=True):
            yield point_weights(points - place, self.mesh) * np.float32(emission)


@dataclass(frozen=True)
class Surfaces:
    """Areas and roads."""

    quads: Quads
    grid: Grid
    mesh: Mesh

    def __reduce__(self) -> tuple[Any, ...]:
        """Send another process the geometry alone; the caches are far larger."""
        return Surfaces, (self.quads, self.grid, self.mesh)

    def representatives(self) -> tuple[Floats, Floats]:
        extent = np.ptp(self.quads.corners, axis=(0, 1)).max()
        pieces, _ = self.quads.cut(extent / 32)
        total = np.cumsum(pieces.emission)
        levels = (np.arange(_REPRESENTATIVES) + 0.5) / _REPRESENTATIVES * total[-1]
        chosen, counts = np.unique(np.searchsorted(total, levels), return_counts=True)
        return pieces[chosen].centres(), counts * total[-1] / _REPRESENTATIVES

    def owners(self) -> Ints:
        return np.unique(self.quads.owner)

    def cell_means(self, totals: Floats, check: Check) -> Floats:
        maps = np.zeros((len(totals), *self.grid.shape), np.float32)
        for cells, values in zip(maps, totals, strict=True):
            for layer in self._layers:
                check()
                cells += layer.means(values)
            if self._distant:
                weights, rows, columns = self._distant
                cells += rows @ (weights @ values).reshape(rows.shape[1], -1) @ columns.T
        return maps

    def cell_weights(self, window: Window, rings: slice) -> Iterator[Weights]:
        mesh = self.mesh
        for block in window.tiles(_BLOCK):
            weights = np.zeros((mesh.nodes, block.size), np.float32)
            used = np.zeros(mesh.nodes, bool)
            for layer in self._layers:
                layer.add_weights(weights, used, np.array(block.first), np.array(block.shape))
            if self._distant:
                matrix, rows, columns = self._distant
                blend = np.kron(rows[block.slices[0]], columns[block.slices[1]])
                near = np.flatnonzero(blend.any(axis=0))
                by_node = sparse.csr_array(matrix[near].T)
                nodes = np.flatnonzero(np.diff(by_node.indptr))
                weights[nodes] += by_node[nodes] @ blend[:, near].T
                used[nodes] = True
            nodes, cells = np.flatnonzero(used), block.numbers_in(window)
            ones = np.ones(len(nodes), np.float32)
            summing = sparse.csr_array(
                (ones, (nodes % mesh.rings, nodes)), (mesh.rings, mesh.nodes)
            )
            yield Weights(
                cells, (summing @ weights).T, list(dense_patches(weights, used, cells, mesh))
            )

    def point_weights(self, points: Floats, check: Check) -> sparse.csr_array:
        return _quad_weights(self.quads, points, self.mesh, check)

    def source_means(self, points: Floats, totals: Floats, sources: int, check: Check) -> Floats:
        means = np.zeros((sources, len(points)))
        for point, owner, east, north, weight in self.quads.seen_from(points, self.mesh.refinement):
            check()
            weights = sample_weights(east, north, weight, np.ones(len(point), int), self.mesh)
            np.add.at(
                means.reshape(-1), owner * len(points) + point, (weights @ totals).astype(float)
            )
        return means

    @cached_property
    def _near_and_far(self) -> tuple[Quads, Quads, float]:
        """The quads that go on the lattice, the rest, and the cells that lie between them."""
        margin = max(_LATTICE_MARGIN, max(self.grid.shape) / 2)
        quads, _ = self.quads.cut(margin / 2 * self.grid.cell_area**0.5)
        corners = self.grid.to_index(quads.corners)
        gaps = np.maximum(-corners.max(axis=1), corners.min(axis=1) - self.grid.shape)
        far = gaps.max(axis=1) > margin
        return quads[~far], quads[far], margin

    @cached_property
    def _layers(self) -> list[Layer]:
        near, _, _ = self._near_and_far
        return layers(near, self.grid, self.mesh) if len(near) else []

    @cached_property
    def _distant(self) -> tuple[sparse.csr_array, Floats, Floats] | None:
        """Weights at a few points over the grid, and how rows and columns interpolate them."""
        _, far, margin = self._near_and_far
        if not len(far):
            return None
        places, blends = [], []
        for size in self.grid.shape:
            knots = np.linspace(0, size, int(size / (_DISTANT_ANGLE * margin)) + 2)
            away = np.abs(np.arange(size)[:, None] + 0.5 - knots) / knots[1]
            places.append(knots)
            blends.append(np.maximum(1 - away, 0).astype(np.float32))
        points = self.grid.to_local(np.stack(np.meshgrid(*places, indexing="ij"), axis=-1))
        return _quad_weights(far, points.reshape(-1, 2), self.mesh), blends[0], blends[1]


def _quad_weights(
    quads: Quads, points: Floats, mesh: Mesh, check: Check = lambda: None
) -> sparse.csr_array:
    blocks = []
    for start in range(0, len(points), _BLOCK**2):
        some = points[start : start + _BLOCK**2]
        total = np.zeros((len(some), mesh.nodes), np.float32)
        for point, _, east, north, weight in quads.seen_from(some, mesh.refinement):
            check()
            samples = sample_weights(east, north, weight, np.ones(len(point), int), mesh)
            places = samples.indices + np.repeat(point * mesh.nodes, 4)
            np.add.at(total.reshape(-1), places, samples.data)
        filled = np.flatnonzero(total.reshape(-1) != 0)
        entries = (total.reshape(-1)[filled], np.divmod(filled, mesh.nodes))
        blocks.append(sparse.csr_array(entries, shape=total.shape))
    return sparse.vstack(blocks, format="csr")


def _total(matrices: Iterator[sparse.csr_array]) -> sparse.csr_array:
    return sum(matrices, start=next(matrices))
