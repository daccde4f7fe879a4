import numpy as np
import pytest
import shapely

from plume_core.solver.quads import Quads
from plume_core.solver.rasterise import rasterise


def test_rasterising_keeps_the_emission_and_its_centre():
    shape = shapely.Point(20.3, 17.8).buffer(9).difference(shapely.box(18, 15, 40, 19.2))
    quads = Quads.of_polygons([shape], np.array([3.0]), np.array([0]))
    nodes = rasterise(quads.corners, quads.emission, (40, 35))
    centre = (np.indices(nodes.shape) * nodes).sum(axis=(1, 2)) / 3
    assert nodes.sum() == pytest.approx(3, rel=1e-6)
    assert centre == pytest.approx(shape.centroid.coords[0], abs=1e-5)
    assert nodes[15, 16] == pytest.approx(3 / shape.area, rel=1e-6)
    assert nodes[24, 17] == 0  # in the notch


@pytest.mark.parametrize("seed", range(10))
def test_a_sliver_is_shared_out_as_the_points_along_it_are(seed):
    random = np.random.default_rng(seed)
    start, end = random.uniform(-5, 25, (2, 2)).round(seed % 2)  # some ends lie off the lattice
    side = 1e-7 * (end - start)[::-1] * (1, -1)
    nodes = rasterise(np.array([[start, end, end + side, start + side]]), np.ones(1), (20, 20))
    points = start + (np.arange(4000)[:, None] + 0.5) / 4000 * (end - start) + side / 2
    points = points[((points >= 0) & (points <= 19)).all(axis=1)]
    down, across = np.maximum(1 - np.abs(points.T[..., None] - np.arange(20)), 0)
    np.testing.assert_allclose(nodes, down.T @ across / 4000, atol=3e-4)


def test_layers_of_a_large_lattice_are_even_within_their_shapes_and_empty_elsewhere():
    """It is filled in many bands of rows, whose seams must not show."""
    square = np.array([(-1, 0), (0, 1), (1, 0), (0, -1)])
    corners = np.array([square * 290.3 + (300.2, 300), square * 140.6 + (600.7, 750)])
    emission = np.array([[1.0, 0], [0, 2], [3, -4]])
    nodes = rasterise(corners, emission, (700, 900))
    rows, columns = np.indices((700, 900))
    beyond = np.array(
        [
            abs(rows - 300.2) + abs(columns - 300) - 290.3,
            abs(rows - 600.7) + abs(columns - 750) - 140.6,
        ]
    )
    for layer, own in zip(nodes, emission / (2 * np.array([290.3, 140.6]) ** 2), strict=True):
        for inside, density in zip((beyond < -2) & (rows < 699), own, strict=True):
            assert np.abs(layer[inside] - density).max() < 1e-6 * np.abs(own).max()
        assert not layer[(beyond > 2).all(axis=0)].any()
    assert nodes[0].sum(dtype=float) == pytest.approx(1, rel=1e-6)
