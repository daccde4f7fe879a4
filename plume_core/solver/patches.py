"""Weights on the nodes, cut into the sectors by which hours are picked."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ..arrays import Bools, Floats, Ints
from .mesh import Mesh

SECTORS = 24


@dataclass(frozen=True)
class Patch:
    """The weights with which some targets take up a rectangle of one sector's nodes."""

    sector: int
    bearings: slice
    rings: slice
    targets: Ints | slice
    weights: Floats | sparse.sparray  # (targets, bearings * rings)


def sector_bearings(sector: int, mesh: Mesh) -> slice:
    count = mesh.bearings // SECTORS
    return slice(sector * count, (sector + 1) * count)


def sparse_patches(weights: sparse.sparray, wanted: slice, mesh: Mesh) -> Iterator[Patch]:
    """Cut the weights (targets, nodes) on the `wanted` rings into sectors."""
    by_node = sparse.csc_array(weights, copy=True)
    kept = np.zeros((mesh.bearings, mesh.rings), np.float32)
    kept[:, wanted] = 1
    by_node.data *= np.repeat(kept, np.diff(by_node.indptr))
    by_node.eliminate_zeros()
    by_node.sum_duplicates()
    counts = np.diff(by_node.indptr).reshape(mesh.bearings, mesh.rings)
    for sector, bearings, rings in _rectangles(counts > 0, mesh):
        entries = slice(*by_node.indptr[[bearings.start * mesh.rings, bearings.stop * mesh.rings]])
        present = np.zeros(weights.shape[0], bool)
        present[by_node.indices[entries]] = True
        targets = np.flatnonzero(present)
        rows = (np.cumsum(present, dtype=np.int32) - 1)[by_node.indices[entries]]
        pointers = np.concatenate([[0], np.cumsum(counts[bearings, rings])]).astype(np.int32)
        block = sparse.csc_array(
            (by_node.data[entries], rows, pointers), shape=(len(targets), len(pointers) - 1)
        )
        yield Patch(sector, bearings, rings, targets, block.tocsr())


def dense_patches(weights: Floats, used: Bools, targets: Ints, mesh: Mesh) -> Iterator[Patch]:
    """Cut weights (nodes, targets), which are zero but on the `used` nodes, into sectors."""
    table = weights.reshape(mesh.bearings, mesh.rings, -1)
    for sector, bearings, rings in _rectangles(used.reshape(table.shape[:2]), mesh):
        block = table[bearings, rings].reshape(-1, len(targets))
        reached = np.flatnonzero(block.any(axis=0))
        yield Patch(sector, bearings, rings, targets[reached], block[:, reached].T)


def _rectangles(used: Bools, mesh: Mesh) -> Iterator[tuple[int, slice, slice]]:
    for sector in range(SECTORS):
        bearings = sector_bearings(sector, mesh)
        if used[bearings].any():
            own = span(used[bearings].any(axis=1))
            own = slice(bearings.start + own.start, bearings.start + own.stop)
            yield sector, own, span(used[own].any(axis=0))


def span(mask: Bools) -> slice:
    """From the first true entry to the last."""
    found = np.flatnonzero(mask)
    return slice(found[0], found[-1] + 1) if found.size else slice(0, 0)
