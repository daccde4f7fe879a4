"""Geometry as weights on the nodes round a source: a target's value is weights @ node values."""

import math
from functools import cache

import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints
from .mesh import Mesh

NEAREST = 1.0  # [m]; a point closer to a point source is taken to be this far away
_RAY_CELLS = 2  # cells this near the source's own are integrated along rays
_RAYS = 3  # to each bearing
_CENTRE_ONLY = 40  # cells from the source beyond which the narrowest plume is wider than a cell
_POINTS_TIMES_DISTANCE = 24  # quadrature points across a nearer cell, times its distance


def sample_weights(
    east: Floats, north: Floats, weight: Floats, counts: Ints, mesh: Mesh
) -> sparse.csr_array:
    """Weights (targets, nodes) of samples at offsets from the source, `counts` to a target.

    `weight` includes the 1/r by which a plume thins.
    """
    distance = np.sqrt(east * east + north * north)
    ring, outward = mesh.locate(distance)
    turns = np.arctan2(east, north) / mesh.bearing_step
    left = np.floor(turns)
    clockwise = turns - left
    first = (left.astype(np.int32) + np.int32(mesh.bearings) * (left < 0)) * mesh.rings + ring
    second = first + mesh.rings
    second[second >= mesh.nodes] -= mesh.nodes

    nodes = np.empty((len(ring), 4), np.int32)
    values = np.empty((len(ring), 4), np.float32)
    outer = weight * outward
    for corner, (step, part) in enumerate(((0, weight - outer), (1, outer))):
        nodes[:, corner], nodes[:, corner + 2] = first + step, second + step
        values[:, corner + 2] = turned = part * clockwise
        values[:, corner] = part - turned
    pointers = np.zeros(len(counts) + 1, np.int32)
    np.cumsum(4 * counts, out=pointers[1:])
    return sparse.csr_array(
        (values.ravel(), nodes.ravel(), pointers), shape=(len(counts), mesh.nodes)
    )


def point_weights(offsets: Floats, mesh: Mesh) -> sparse.csr_array:
    """Weights of points at `offsets` (points, 2) from a unit point source."""
    distance = np.hypot(*offsets.T)
    east, north = (
        offsets * (np.maximum(distance, NEAREST) / np.maximum(distance, 1e-9))[:, None]
    ).T
    return sample_weights(
        east, north, 1 / np.maximum(distance, NEAREST), np.ones(len(east), int), mesh
    )


def cell_weights(
    corner: Floats, shape: tuple[int, int], steps: Floats, mesh: Mesh
) -> sparse.csr_array:
    """Weights of the means over a block of cells, for a unit point source.

    `corner` is the block's first corner in (rows, columns) from the source, and `steps` holds the
    true vectors of one row and one column.
    """
    rows, columns = (
        (start + np.arange(count) + 0.5).astype(np.float32)
        for start, count in zip(corner, shape, strict=True)
    )
    near = np.flatnonzero(rows[:, None] ** 2 + columns**2 < (_CENTRE_ONLY * mesh.refinement) ** 2)
    cells, samples, weight = _near_samples(near, corner, shape, steps, mesh)

    counts = np.ones(shape[0] * shape[1], np.int32)
    counts[near] = np.bincount(np.searchsorted(near, cells), minlength=len(near))
    east, north = (
        np.repeat(rows[:, None] * along + columns * across, counts)
        for along, across in steps.T.astype(np.float32)
    )
    weights = 1 / np.sqrt(np.maximum(east * east + north * north, 1e-12))
    if near.size:
        order = np.argsort(cells, kind="stable")
        is_near = np.zeros(len(counts), bool)
        is_near[near] = True
        places = np.repeat(is_near, counts)
        east[places], north[places], weights[places] = *samples[order].T, weight[order]
    return sample_weights(east, north, weights, counts, mesh)


def ring_sums(weights: sparse.csr_array, mesh: Mesh) -> sparse.csr_array:
    """Weights (targets, rings) for values that are the same on every bearing."""
    nodes = np.arange(mesh.nodes + 1, dtype=np.int32)
    rings = (np.ones(mesh.nodes, np.float32), nodes[:-1] % mesh.rings, nodes)
    return weights @ sparse.csr_array(rings, shape=(mesh.nodes, mesh.rings))


def _near_samples(
    cells: Ints, corner: Floats, shape: tuple[int, int], steps: Floats, mesh: Mesh
) -> tuple[Ints, Floats, Floats]:
    """Each sample's cell, offset and weight, for the cells that need more than their centre."""
    index = np.stack(np.divmod(cells, shape[1]), axis=1)
    by_rays = (np.abs(index - np.floor(-corner)) <= _RAY_CELLS).all(axis=1)
    centres = index + corner + 0.5
    orders = np.ceil(_POINTS_TIMES_DISTANCE * mesh.refinement / np.maximum(np.hypot(*centres.T), 1))
    orders = np.where(by_rays, 0, np.maximum(orders, 2)).astype(int)

    parts = [(np.empty(0, int), np.empty((0, 2)), np.empty(0))]
    for order in np.unique(orders[~by_rays]):
        chosen = orders == order
        places, shares = _gauss_square(order)
        offsets = (centres[chosen] @ steps)[:, None] + places @ steps
        weight = shares / np.sqrt(offsets[..., 0] ** 2 + offsets[..., 1] ** 2)
        parts.append((np.repeat(cells[chosen], order**2), offsets.reshape(-1, 2), weight.ravel()))
    if by_rays.any():
        parts.append(_ray_samples(corner, shape, steps, mesh))
    owners, offsets, weight = map(np.concatenate, zip(*parts, strict=True))
    return owners, offsets, weight


@cache
def _gauss_square(order: int) -> tuple[Floats, Floats]:
    places, shares = np.polynomial.legendre.leggauss(order)
    pairs = np.stack(np.meshgrid(places, places), axis=-1).reshape(-1, 2)
    return pairs / 2, np.outer(shares, shares).ravel() / 4


def _ray_samples(
    corner: Floats, shape: tuple[int, int], steps: Floats, mesh: Mesh
) -> tuple[Ints, Floats, Floats]:
    """Cut rays at every ring and cell edge: exact along each ray, with no 1/r to resolve."""
    bearings = (np.arange(_RAYS * mesh.bearings) + 0.5) * mesh.bearing_step / _RAYS
    rays = np.stack([np.sin(bearings), np.cos(bearings)], axis=1)
    cells_per_metre = rays @ np.linalg.inv(steps)
    own = np.floor(-corner)
    edges = own + corner + np.arange(-_RAY_CELLS, _RAY_CELLS + 2)[:, None]
    with np.errstate(divide="ignore", invalid="ignore"):
        crossings = np.nan_to_num(edges / cells_per_metre[:, None], posinf=math.inf)
    leave = crossings.max(axis=1).min(axis=1, keepdims=True)
    rings = np.tile(mesh.distances[mesh.distances < leave.max()], (len(rays), 1))
    cuts = np.sort(np.clip(np.hstack([rings, crossings.reshape(len(rays), -1)]), 0, leave))

    lengths = np.diff(cuts)
    ray, piece = np.nonzero(lengths > 1e-9)
    middle = cuts[ray, piece] + lengths[ray, piece] / 2
    row, column = (np.floor(middle * cells_per_metre[ray, axis] - corner[axis]) for axis in (0, 1))
    wanted = (row >= 0) & (row < shape[0]) & (column >= 0) & (column < shape[1])
    weight = lengths[ray, piece] * (mesh.bearing_step / _RAYS / abs(np.linalg.det(steps)))
    cells = (row * shape[1] + column).astype(int)
    return cells[wanted], (middle[:, None] * rays[ray])[wanted], weight[wanted]
