import numpy as np
import pytest
from scipy import stats

from plume_core.seam.window import Window
from plume_core.solver.emitters import Points
from plume_core.solver.fan import Fan
from plume_core.solver.footprint import Footprint
from plume_core.solver.mesh import Mesh
from plume_core.solver.patches import sparse_patches
from plume_core.solver.weights import point_weights
from tests.formulas.helpers import plain_grid

MESH = Mesh(300)
BEARINGS = np.radians(np.arange(360))


def fan(width, meander, wind_from_deg, mesh=MESH):
    tables = (np.full((MESH.rings, 1), each, np.float32) for each in (width, meander))
    return Fan(Footprint(None, None, None, *tables), np.radians([wind_from_deg]), mesh)


def add_cores(hourly, values, patches):
    for stint in hourly.stints(patches):
        stint.add_to(values)


def density(width, meander, wind_from_deg):
    """Per radian. Interpolating between bearings adds a sixth of their step squared."""
    off_axis = np.angle(-np.exp(1j * (BEARINGS - np.radians(wind_from_deg))))
    core = stats.norm.pdf(off_axis, scale=np.sqrt(width**2 - np.radians(1) ** 2 / 6))
    return (1 - meander) * core + meander / (2 * np.pi)


CASES = [(0.02, 0, 187.3), (0.1, 0.3, 12.6), (0.4, 0.1, 270)]


@pytest.mark.parametrize("case", CASES)
def test_an_hour_is_a_gaussian_core_on_an_even_halo(case):
    amplitude = np.geomspace(1, 1e-7, MESH.rings, dtype=np.float32)[:, None]
    inside = np.repeat(0.2 + 0.8 * (np.sin(BEARINGS - 0.1) > 0)[:, None], MESH.rings, axis=1)
    totals, within = fan(*case).totals(amplitude[None], inside)
    expected = density(*case)
    found = totals.reshape(360, -1) / amplitude.T
    assert (
        pytest.approx(np.tile(expected, (MESH.rings, 1)), rel=1e-4, abs=5e-5 * expected.max())
        == found.T
    )
    assert within == pytest.approx(expected @ inside[:, 0] * np.radians(1), rel=1e-4)


@pytest.mark.parametrize("case", CASES)
def test_hourly_values_on_an_arc_thin_with_its_radius(case):
    arc = 200 * np.column_stack([np.sin(BEARINGS), np.cos(BEARINGS)])
    hourly = fan(*case).hourly(np.full((MESH.rings, 1), 3, np.float32))
    values = np.zeros((360, 1), np.float32)
    add_cores(hourly, values, sparse_patches(point_weights(arc, MESH), hourly.rings, MESH))
    expected = 3 * density(*case) / 200
    found = values[:, 0] + hourly.even[0] / 200
    assert found == pytest.approx(expected, rel=1e-3, abs=5e-5 * expected.max())


def test_faint_rings_count_down_to_a_hundred_millionth():
    amplitude = np.zeros((1, MESH.rings, 1), np.float32)
    amplitude[0, :3, 0] = 1, 1.1e-8, 0.9e-8
    totals, _ = fan(0.1, 1, 0).totals(amplitude, np.ones((360, MESH.rings)))
    assert totals[0, :3] * 2 * np.pi == pytest.approx([1, 1.1e-8, 0], rel=1e-5, abs=0)


def test_many_hours_in_any_order_are_each_their_own_plume():
    directions = np.random.default_rng(0).uniform(0, 360, 700)
    directions[:400].sort()
    tables = (np.full((MESH.rings, 700), each, np.float32) for each in (0.05, 0))
    many = Fan(Footprint(None, None, None, *tables), np.radians(directions), MESH)
    arc = 200 * np.column_stack([np.sin(BEARINGS), np.cos(BEARINGS)])
    hourly, values = many.hourly(np.ones((MESH.rings, 700), np.float32)), np.zeros((360, 700), "f4")
    add_cores(hourly, values, sparse_patches(point_weights(arc, MESH), hourly.rings, MESH))
    expected = density(0.05, 0, directions[:, None]).T / 200
    np.testing.assert_allclose(values, expected, rtol=1e-3, atol=5e-5 * expected.max())


QUICK = Mesh(300, is_quick=True)


@pytest.mark.parametrize("case", [*CASES, (0.047, 0, 359.6), (1, 0, 45.5)])
def test_the_histogram_of_a_quick_mesh_gives_the_same_core(case):
    inside = np.repeat(0.2 + 0.8 * (np.sin(BEARINGS - 0.1) > 0)[:, None], MESH.rings, axis=1)
    totals, within = fan(*case, QUICK).totals(np.ones((1, MESH.rings, 1), np.float32), inside)
    expected = density(*case)
    assert totals.reshape(360, -1)[:, 5] == pytest.approx(expected, abs=0.01 * expected.max())
    assert within == pytest.approx(expected @ inside[:, 0] * np.radians(1), abs=2e-3)


@pytest.mark.parametrize(("width", "steps"), [(0.02, {1}), (0.041, {1, 3}), (0.2, {1, 3})])
def test_cells_near_a_stack_take_every_third_bearing_unless_the_plume_is_thin(width, steps):
    grid, found = plain_grid(-190, 190, 20, 19, 19), []
    for mesh in (MESH, QUICK):
        tables = (np.full((MESH.rings, 500), each, np.float32) for each in (width, 0))
        many = Fan(Footprint(None, None, None, *tables), np.linspace(0, 6.28, 500), mesh)
        hourly = many.hourly(np.ones((MESH.rings, 500), np.float32))
        stack = Points(np.array([[3.0, -6.0]]), np.ones(1), np.zeros(1, int), grid, mesh)
        [weights] = stack.cell_weights(Window((0, 0), grid.shape), hourly.broad)
        found.append(np.zeros((19 * 19, 500), np.float32))
        add_cores(hourly, found[-1], weights.patches)
    assert {patch.bearings.step for patch in weights.patches} == steps
    assert found[1].sum(axis=1) == pytest.approx(found[0].sum(axis=1), rel=0.002)
    assert found[1].max(axis=1) == pytest.approx(found[0].max(axis=1), rel=0.05)
