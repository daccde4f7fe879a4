"""Cell means of areas and roads, by convolving their emission with a point source's cells.

The cost does not depend on how many there are. Near a cell it matters where within a cell the
emission lies, so the rings are shared between lattices that are finer the nearer they are.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import sparse

from ..arrays import Bools, Floats, Ints
from ..errors import Check
from ..scenario.frame import Grid
from ..seam.targets import blocks
from .convolutions import ManyKernels, convolve_each, crop
from .mesh import Mesh
from .patches import span
from .patterns import Patterns
from .rasterise import rasterise
from .weights import cell_means, cell_weights

# Nodes to a cell's side, and the distances in cells over which the lattice hands over to the next.
_FINE_LATTICES = ((8, 1.2, 2.2), (4, 8.0, 13.0), (2, 22.0, 34.0))
_MOST_NODES = 20_000_000  # in a lattice as large as the grid
_VALUES_AT_ONCE = 8_000_000
_SPECTRA_AT_ONCE = 10_000_000  # values
_OFFSETS_AT_ONCE = 40_000


def lattices(
    corners: Floats, emission: Floats, grid: Grid, mesh: Mesh, rings: Floats, check: Check
) -> list["SourceLattice"]:
    """The lattices that together make up the effect on the grid of quads with these corners.

    `emission` is (groups, layers, quads). Each layer has a kernel of its own, and each group a map.
    They take that share of each of the `rings`.
    """
    corners = grid.to_index(corners)
    distances, parts, taken = in_cells(mesh, grid), [], np.zeros(mesh.rings)
    for fineness, begin, end in _FINE_LATTICES:
        if fineness**2 * grid.rows * grid.columns <= _MOST_NODES:
            share = 1 - handed_on(distances, begin, end)
            parts.append((fineness, (share - taken) * rings))
            taken = share
    found, gaps = [], gaps_to(corners, grid)
    for fineness, shares in (*parts, (1, (1 - taken) * rings)):
        last = int(np.flatnonzero(shares).max(initial=0))
        radius = math.ceil(distances[min(last + 1, mesh.rings - 1)])
        if shares.any() and (near := gaps < radius + 3).any():
            own = corners[near], emission[..., near]
            found.append(SourceLattice(*own, grid, mesh, fineness, shares, radius, check))
    return [lattice for lattice in found if not lattice.is_empty]


def in_cells(mesh: Mesh, grid: Grid) -> Floats:
    """The rings' distances."""
    return mesh.distances / np.linalg.svd(grid.steps, compute_uv=False).min()


def handed_on(distances: Floats, begin: float, end: float) -> Floats:
    way = np.clip((distances - begin) / (end - begin), 0, 1)
    return way**2 * (3 - 2 * way)


def gaps_to(corners: Floats, grid: Grid) -> Floats:
    """The cells between the grid and each quad, whose `corners` are (row, column)."""
    each = np.ascontiguousarray(corners.T)
    return np.maximum(-each.max(axis=1), each.min(axis=1) - np.array(grid.shape)[:, None]).max(
        axis=0
    )


class SourceLattice:
    """The part of the effect that comes from some rings. Positions count whole cells."""

    def __init__(
        self,
        corners: Floats,
        emission: Floats,
        grid: Grid,
        mesh: Mesh,
        fineness: int,
        ring_shares: Floats,
        radius: int,
        check: Check,
    ) -> None:
        self._grid, self._mesh, self._fineness = grid, mesh, fineness
        self._shares = np.tile(ring_shares, mesh.bearings).astype(np.float32)
        self._rings, shape = span(ring_shares != 0), np.array(grid.shape)
        # The margins leave `sharpened` a node to spare on each side, or it would make mass.
        self._first = np.maximum(np.floor(corners.min(axis=(0, 1))), -radius).astype(int) - 2
        stop = np.minimum(np.ceil(corners.max(axis=(0, 1))), shape + radius).astype(int) + 3
        # The offsets from an emitting cell to a cell of the grid.
        self._least = np.maximum(1 - stop, -radius)
        self._span = np.minimum(shape - self._first, radius + 1) - self._least
        self.is_empty = min(*self._span, *(stop - self._first)) <= 0
        if self.is_empty:
            return
        rows, columns = (stop - self._first + 1) * fineness - 1
        corners, layers = (corners - self._first) * fineness, emission.reshape(-1, len(corners))
        phases = np.empty((len(layers), fineness**2, *(stop - self._first)), np.float32)
        for part in blocks(len(layers), _VALUES_AT_ONCE // (rows * columns) + 1):
            each = rasterise(corners, layers[part], (rows, columns), check)
            for own, nodes in zip(phases[part], each, strict=True):
                check()
                if ring_shares[0] == 0:  # the source's own surroundings are too sharp for this
                    nodes = sharpened(sharpened(nodes).T).T
                # The mean over a cell is the same as a mean over a cell's worth of source nodes.
                nodes = _moving_mean(_moving_mean(nodes, fineness).T, fineness).T
                own[::-1] = _by_phase(nodes, fineness)
        # (groups, layers and the kernel's places within a cell, rows, columns)
        self._phases = phases.reshape(len(emission), -1, *phases.shape[2:])
        self._window = -self._first - self._least, shape

    @property
    def _stencil(self) -> tuple[Floats, tuple[int, int], Floats, Mesh]:
        """The fine cells at every offset from a node, as `cell_weights` takes them."""
        rows, columns = self._span * self._fineness
        corner = (self._least - 1.0) * self._fineness + 1
        return corner, (rows, columns), self._grid.steps / self._fineness, self._mesh

    @cached_property
    def _weights_by_offset(self) -> sparse.csr_array:
        return cell_weights(*self._stencil).tocsr()

    @cached_property
    def _emission(self) -> Floats:
        """On the fine nodes, where there is one layer."""
        fineness, (rows, columns) = self._fineness, self._phases.shape[2:]
        nodes = self._phases[0, ::-1].reshape(fineness, fineness, rows, columns)
        return nodes.transpose(2, 0, 3, 1).reshape(rows * fineness, -1)

    def means(self, totals: Floats, check: Check) -> Iterator[Floats]:
        """One group's cell means (rows, columns) of `totals` (quantities, layers, nodes)."""
        shared = (totals * self._shares).reshape(-1, self._mesh.nodes)
        fine = _by_phase(cell_means(*self._stencil, shared, check), self._fineness)
        kernels = list(fine.reshape(len(totals), -1, *self._span))
        return convolve_each(self._phases[0], kernels, *self._window, check)

    def add_maps(self, maps: Sequence[Floats], patterns: Patterns, check: Check) -> None:
        """`means` for many `patterns`, added to each group's `maps`.

        Those are (rows, columns, patterns), and may want only the first patterns.
        """
        many, strips = ManyKernels(self._phases, self._span, *self._window), []
        for strip in self._strips():
            check()
            strips.append(strip)
        count = -(-len(patterns) * many.values_per_set // _SPECTRA_AT_ONCE)
        for part in blocks(len(patterns), -(-len(patterns) // count)):
            nodes = patterns[part].on_nodes(self._rings)
            some = nodes.reshape(len(nodes), -1)
            shape = *self._span[::-1], nodes.shape[1], self._fineness**2, part.stop - part.start
            kernels = np.empty(shape, np.float32)
            for columns, weights in strips:
                check()
                own = kernels[columns].swapaxes(2, 3)
                own[:] = (weights @ some).reshape(own.shape)
            kernels = kernels.reshape(*shape[:2], -1, shape[-1])
            many.add([own[..., part] for own in maps], kernels, check)

    def _strips(self) -> Iterator[tuple[slice, sparse.csr_array]]:
        """Some columns of the kernel with their weights, in the order that `ManyKernels` wants.

        Those are on the nodes of its own rings.
        """
        (corner, (rows, _), steps, mesh), fineness = self._stencil, self._fineness
        nodes = np.arange(mesh.nodes).reshape(mesh.bearings, -1)[:, self._rings].ravel()
        for columns in blocks(self._span[1], _OFFSETS_AT_ONCE // (rows * fineness) + 1):
            width = (columns.stop - columns.start) * fineness
            first = corner + (0, columns.start * fineness)
            weights = cell_weights(first, (rows, width), steps, mesh).tocsr()
            weights.data *= self._shares[weights.indices]
            weights.eliminate_zeros()
            numbers = _by_phase(np.arange(rows * width).reshape(rows, width), fineness)
            yield columns, weights[numbers[:, ::-1].T.ravel()][:, nodes]

    def add_weights(self, weights: Floats, used: Bools, first: Ints, shape: Ints) -> None:
        """Add the weights (nodes, cells) of a block of cells, and mark the nodes `used`."""
        for offsets, emission in self._emission_seen(first, shape):
            by_node = sparse.csr_array(self._weights_by_offset[offsets].T)
            nodes = np.flatnonzero((np.diff(by_node.indptr) > 0) & (self._shares > 0))
            weights[nodes] += self._shares[nodes, None] * (by_node[nodes] @ emission)
            used[nodes] = True

    def _emission_seen(self, first: Ints, shape: Ints) -> Iterator[tuple[Ints, Floats]]:
        """Batches of offsets, with the emission (offsets, cells) at each from the block's cells."""
        fineness, span = self._fineness, self._span * self._fineness
        # Cell c sees, at the offset numbered t, the node at `base + c * fineness - t`.
        base = (first - self._first - self._least + 1) * fineness - 1
        extent = (shape - 1) * fineness + 1
        low = np.maximum(base - self._emission.shape + 1, 0)
        high = np.minimum(base + extent, span)
        if (high <= low).any():
            return
        window = crop(self._emission, base - high + 1, high - low - 1 + extent)
        seen = sliding_window_view(window, tuple(extent))[::-1, ::-1, ::fineness, ::fineness]
        stride = max(_VALUES_AT_ONCE // seen[0].size, 1)
        for start in range(0, len(seen), stride):
            emission = seen[start : start + stride].reshape(-1, shape.prod())
            lit = np.flatnonzero(emission.any(axis=1))
            row, column = np.divmod(lit, seen.shape[1])
            if lit.size:
                yield (low[0] + start + row) * span[1] + low[1] + column, emission[lit]


def sharpened(nodes: Floats, variance: float = 1 / 6) -> Floats:
    """Take a variance out of the first axis; by default that which sharing between nodes adds."""
    sharp = nodes.copy()
    sharp[1:-1] -= np.diff(nodes, 2, axis=0) * np.float32(variance / 2)
    return sharp


def _moving_mean(values: Floats, length: int) -> Floats:
    """Along the first axis, over a `length` that is a power of two."""
    for power in range(length.bit_length() - 1):
        values = values[: -(2**power)] + values[2**power :]
    return values / np.float32(length)


def _by_phase(fine: Floats, fineness: int) -> Floats:
    """(..., places within a cell, rows, columns)."""
    *others, rows, columns = fine.shape
    cells = fine.reshape(-1, rows // fineness, fineness, columns // fineness, fineness)
    return cells.transpose(0, 2, 4, 1, 3).reshape(*others, -1, *cells.shape[1::2])
