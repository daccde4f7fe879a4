"""Areas, on the lattices and at points, under kernels whose integrals are known."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

from plume_core.seam.window import Window
from plume_core.solver.mesh import Mesh
from plume_core.solver.patterns import Patterns
from plume_core.solver.quads import Quads
from plume_core.solver.surfaces import Surfaces
from tests.formulas.helpers import plain_grid

GRID = plain_grid(-50, 50, 10, 10, 60)
SHAPES = {
    "speck": shapely.box(3, 6, 4, 7),
    "field": shapely.Polygon([(-30, -70), (90, 10), (-10, 45)]),
    "distant": shapely.box(-5000, 900, -4700, 1100),
}


def surfaces(name):
    quads = Quads.of_polygons([SHAPES[name]], np.array([2.0]), np.array([0]))
    return Surfaces(quads, GRID, Mesh(6000))


def kernels(mesh):
    """Before thinning by 1/r: r for a value of 1 everywhere, and r² sin θ for the offset east."""
    east = np.outer(np.sin(np.radians(np.arange(360))), mesh.distances**2).ravel()
    return np.stack([np.tile(mesh.distances, 360), east + 7000 * np.tile(mesh.distances, 360)])


@pytest.mark.parametrize("name", SHAPES)
def test_every_cell_sees_the_whole_emission_at_its_true_offset(name):
    source = surfaces(name)
    whole, shifted = source.cell_means(kernels(source.mesh).astype(np.float32), lambda: None)
    assert whole.mean() == pytest.approx(2, rel=3e-4)
    assert whole == pytest.approx(2, rel=0.01)  # a speck ripples where the lattices hand over
    offset = GRID.centres()[..., 0] - SHAPES[name].centroid.x
    # Rings 12 % apart make r² up to 0.4 % too high between them.
    assert shifted / whole - 7000 == pytest.approx(offset, rel=0.005, abs=0.3)


@pytest.mark.parametrize("name", SHAPES)
def test_the_hourly_weights_of_cells_are_those_of_the_mean(name):
    source = surfaces(name)
    totals = np.random.default_rng(1).random(source.mesh.rings).astype(np.float32)
    [expected] = source.cell_means(np.tile(totals, 360)[None], lambda: None)
    window = Window((2, 3), (3, 38))
    found = np.zeros(window.size)
    for weights in source.cell_weights(window, slice(None)):
        found[weights.targets] += weights.even @ totals
    assert found == pytest.approx(expected[window.slices].ravel(), rel=1e-4)


def test_points_see_the_whole_emission_of_each_source_too():
    quads = Quads.of_polygons(list(SHAPES.values()), np.array([1.0, 2, 3]), np.array([2, 0, 3]))
    source, points = Surfaces(quads, GRID, Mesh(6000)), np.array([(0.0, 0), (400, 30), (9, -80)])
    totals = kernels(source.mesh)[0]
    assert source.point_weights(points, lambda: None) @ totals == pytest.approx(6, rel=1e-3)
    expected = np.repeat([[2], [0], [1], [3]], 3, axis=1)
    assert source.source_means(points, totals, 4, lambda: None) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("name", SHAPES)
def test_maps_in_bulk_are_the_cell_means_even_of_a_narrow_plume(name):
    """The grid is long enough for the far rings to go on coarser cells."""
    source = replace(surfaces(name), grid=plain_grid(-50, 200, 10, 40, 320), mesh=Mesh(9000))
    bearings = np.radians(np.arange(360) - (98 if name == "distant" else 90))
    plumes = np.exp(-0.5 * (bearings / np.array([[0.03], [0.3]])) ** 2)
    totals = np.repeat(plumes, source.mesh.rings, axis=1).astype(np.float32)
    patterns = Patterns(plumes.T.astype(np.float32), np.ones((source.mesh.rings, 1, 2), np.float32))
    [found] = source.maps(patterns, [2], lambda: None)
    for ours, theirs in zip(found.T, source.cell_means(totals, lambda: None), strict=True):
        errors = np.abs(ours - theirs.T).max(axis=1)[5:]  # in each column past the sources
        assert (errors < 0.04 * theirs.max(axis=0)[5:]).all()
