"""One emitter in some of the hours: the unit of work."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats
from ..executors import Check
from .base import Setting
from .emitters import Convolution, Emitter
from .kernel import Kernel, Lattice

_POINTS_AT_ONCE = 250


@dataclass(frozen=True)
class Task:
    kernel: Callable[[dict[str, float], Setting], Kernel]
    setting: Setting
    emitter: Emitter
    hours: slice
    parameters: dict[str, Floats]
    emission: Floats  # in each hour
    weight: Floats
    layers: int  # fields × times
    grid: Lattice | None
    grid_height: float
    receptors: Floats  # (n, 3)


@dataclass(frozen=True)
class Outcome:
    sources: tuple[int, ...]
    hours: slice
    cells: Floats | None  # (layers, rows, columns): these hours' part of the mean
    receptors: Floats  # (layers, n), likewise
    series: Floats  # (hours, n): the first layer
    emitted: float
    left_grid: float


def perform(task: Task, check: Check) -> Outcome:
    emitter, shares = task.emitter, task.emission * task.weight
    kernels = []
    receptors = np.zeros((task.layers, len(task.receptors)))
    series = np.zeros((len(shares), len(task.receptors)))
    for hour in np.flatnonzero(task.emission):
        check()
        p = {name: float(values[hour]) for name, values in task.parameters.items()}
        kernel = task.kernel(p, task.setting)
        kernels.append((shares[hour], kernel))
        values = _at_receptors(task, kernel, check)
        receptors += shares[hour] * values
        series[hour] = task.emission[hour] * values[0]

    cells, left = None, 0.0
    if task.grid is not None:
        cells = _on_grid(task, task.grid, kernels, check)
        patches = emitter.patches
        points, parts = (
            (patches.points, patches.shares) if patches else (emitter.outline, np.ones(1))
        )
        left = sum(share * kernel.leaving(task.grid, points) @ parts for share, kernel in kernels)
    return Outcome(emitter.sources, task.hours, cells, receptors, series, shares.sum(), left)


def _at_receptors(task: Task, kernel: Kernel, check: Check) -> Floats:
    values = np.zeros((task.layers, len(task.receptors)))
    for height in np.unique(task.receptors[:, 2]):
        level = np.flatnonzero(task.receptors[:, 2] == height)
        for block in np.array_split(level, -(-len(level) // _POINTS_AT_ONCE)):
            check()
            points = task.receptors[block, :2]
            if task.emitter.patches:
                values[:, block] = kernel.from_patches(task.emitter.patches, points, height)
            else:
                values[:, block] = kernel.at_points(points - task.setting.source, height)
    return values


def _on_grid(
    task: Task, grid: Lattice, kernels: list[tuple[float, Kernel]], check: Check
) -> Floats:
    spread = Convolution(task.emitter.patches, grid) if task.emitter.patches else None
    lattice, source = (spread.lattice, spread.source) if spread else (grid, task.setting.source)
    plumes = []
    for share, kernel in kernels:
        check()
        plumes.append((share, *kernel.in_cells(lattice, source, task.grid_height)))
    maps = np.zeros((task.layers, *grid.shape))
    for layer in range(task.layers):
        check()
        total = np.zeros(lattice.shape)
        for share, cells, means in plumes:
            total.ravel()[cells] += share * means[layer]
        maps[layer] = spread.apply(total) if spread else total
    return maps
