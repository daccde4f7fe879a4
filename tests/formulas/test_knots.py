import numpy as np
import pytest

from plume_core.solver import knots

RINGS = 70
DISTANCE = 4 * np.expm1(0.12 * np.arange(RINGS))[:, None] + 0.1


def filled(table, share=1.0):
    """What is found of a table (rings, hours), and the share of it that was read."""
    counts = []

    def read(hours, rings):
        counts.append(rings.size)
        return table[rings.T, hours][None].astype(np.float32)

    [found] = knots.filled(read, RINGS, np.full(table.shape[1], share))
    return found, sum(counts) / table.size


def landing_plumes():
    spread = 0.1 * DISTANCE
    return np.exp(-0.5 * (np.geomspace(5, 200, 30) / spread) ** 2) / spread


def test_a_landing_plume_is_found_from_half_of_its_rings():
    table = landing_plumes()
    found, read = filled(table)
    counted = table > 0.01 * table.max(axis=0)
    assert found[counted] == pytest.approx(table[counted], rel=0.01)
    assert not found[table < 1e-100].any()
    assert read < 0.55


@pytest.mark.parametrize("ring", range(30, 34))
def test_a_step_is_read_wherever_it_falls(ring):
    table = np.where(np.arange(RINGS)[:, None] < ring, 1.0, 0.5)
    assert filled(table)[0] == pytest.approx(table, rel=1e-4)


def test_a_trace_of_the_emission_is_read_on_the_knots_alone():
    assert filled(landing_plumes(), share=1e-4)[1] == pytest.approx(19 / RINGS)


@pytest.mark.parametrize("count", [2, 3, 4, 9])
def test_the_weights_give_back_a_polynomial_that_the_knots_can_hold(count):
    places, curve = np.linspace(0, count - 1, 23), np.polynomial.Polynomial([2, -1, 3, 5][:count])
    assert knots.cubics(places, count) @ curve(np.arange(count)) == pytest.approx(curve(places))
