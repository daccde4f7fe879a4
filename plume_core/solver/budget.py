"""Where the emitted mass goes, worked out along the plume and not from the maps."""

import numpy as np

from ..arrays import Floats
from ..scenario.frame import Grid
from .footprint import LOSSES, Footprint
from .mesh import Mesh

ENTRIES = ("emitted", *LOSSES, "left_grid")


def share_inside(places: Floats, emission: Floats, grid: Grid, mesh: Mesh) -> Floats:
    """The share of each node's stretch of ray (bearings, rings) that lies within the grid."""
    angles = np.arange(mesh.bearings) * mesh.bearing_step
    rays = np.stack([np.sin(angles), np.cos(angles)], axis=1) @ np.linalg.inv(grid.steps)
    rays[np.abs(rays) < 1e-15] = 1e-15
    enter, leave = np.zeros(1), mesh.distances[-1:]
    for start, ray, size in zip(grid.to_index(places).T, rays.T, grid.shape, strict=True):
        first, second = -start[:, None] / ray, (size - start[:, None]) / ray
        enter = np.maximum(enter, np.minimum(first, second))
        leave = np.minimum(leave, np.maximum(first, second))
    leave = np.maximum(leave, 0)
    weights = np.broadcast_to((emission / emission.sum())[:, None], leave.shape)
    inside = _covered(leave, weights, mesh)
    if enter.any():
        inside -= _covered(np.minimum(enter, leave), weights, mesh)
    return np.clip(inside / mesh.ring_widths, 0, 1).round(12)


def _covered(length: Floats, weights: Floats, mesh: Mesh) -> Floats:
    """Each ring's interpolating function, integrated along rays (sources, bearings)."""
    ring, fraction = mesh.locate(length)
    node = (np.arange(mesh.bearings) * mesh.rings + ring).ravel()

    def gathered(values: Floats) -> Floats:
        return np.bincount(node, values.ravel(), mesh.nodes).reshape(mesh.bearings, -1)[:, :-1]

    ending, linear, square = (gathered(weights * fraction**power) for power in range(3))
    passing = np.cumsum(ending[:, ::-1], axis=1)[:, ::-1] - ending
    steps = np.diff(mesh.distances)
    covered = np.zeros((mesh.bearings, mesh.rings))
    covered[:, :-1] += steps * (passing / 2 + linear - square / 2)
    covered[:, 1:] += steps * (passing + square) / 2
    return covered


def budget(footprint: Footprint, within: Floats, weight: Floats, mesh: Mesh) -> Floats:
    """`ENTRIES` for a unit emission, summed over hours of the given weight.

    `within` (rings, hours) is the share of the plume that is inside the grid. What has left is
    the airborne mass that crosses the grid's edge outward, less what crosses inward, plus what
    is emitted outside.
    """
    lost = np.einsum("qkh,kh->q", footprint.losses, within * weight * mesh.ring_widths[:, None])
    airborne = footprint.airborne
    half_steps = (np.diff(mesh.distances) / 2).astype(np.float32)[:, None]
    # Half-way between rings, to second order even where the mass falls steeply.
    slope = np.diff(footprint.losses.sum(axis=0), axis=0)
    half_way = (airborne[:-1] + airborne[1:] + slope * half_steps) / 2
    crossing = np.concatenate([airborne[:1], half_way, airborne[-1:]])
    left = (crossing * -np.diff(within, axis=0, prepend=1, append=0)).sum(axis=0) @ weight
    return np.array([weight.sum(), *lost, left])
