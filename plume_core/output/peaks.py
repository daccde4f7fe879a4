"""The highest values outside the site's fence, and where they lie."""

from typing import Any

import numpy as np
import shapely

from ..arrays import Bools, Floats
from ..scenario.model import Scenario
from .substance import Map


def cells_outside_fence(scenario: Scenario) -> Bools:
    """True for each cell whose centre is outside `[site] boundary`."""
    grid, fence = scenario.grid, scenario.site.boundary
    if grid is None or fence is None:
        return np.ones(grid.shape if grid else (0, 0), bool)
    return ~shapely.contains_xy(fence, *np.moveaxis(grid.centres(), -1, 0))


def receptors_outside_fence(scenario: Scenario) -> Bools:
    """A receptor on the fence, to within a centimetre, counts as outside."""
    points, fence = receptor_points(scenario), scenario.site.boundary
    if fence is None:
        return np.ones(len(points), bool)
    return ~shapely.contains_xy(fence.buffer(-0.01), *points.T)


def receptor_points(scenario: Scenario) -> Floats:
    """(receptors, 2) in true metres."""
    return np.array([(item.x, item.y) for item in scenario.receptors], float).reshape(-1, 2)


def find_peak(scenario: Scenario, item: Map, outside: Bools) -> dict[str, Any] | None:
    """The cell of largest size: its `value`, and its centre `x`, `y` in the result CRS."""
    grid = scenario.grid
    if grid is None or item.cells is None:
        return None
    sizes = np.where(outside & np.isfinite(item.cells), np.abs(item.cells), -1)
    index = np.unravel_index(sizes.argmax(), sizes.shape)
    if sizes[index] < 0:
        return None
    row, column = int(index[-2]), int(index[-1])
    on_edge = row in (0, grid.rows - 1) or column in (0, grid.columns - 1)
    return {
        "value": float(item.cells[index]),
        "x": grid.west + (column + 0.5) * grid.cell,
        "y": grid.north - (row + 0.5) * grid.cell,
        "on_edge": bool(on_edge and sizes[index] > 0),
    }
