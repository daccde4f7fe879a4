"""The short cuts for many hours, against the same hours without them."""

import numpy as np
import pytest

from plume_core.solver import mesh
from tests.acceptance.helpers import grid, run, stack, varied_hours

DUST = {"name": "particles", "particle_diameter_um": 30, "particle_density_kg_m3": 2500}
FORMING = {"name": "gas", "decay_per_s": 1e-3, "secondary": {"name": "acid"}}


@pytest.mark.parametrize(("height", "pollutant"), [(2, {"name": "gas"}), (40, DUST), (90, FORMING)])
def test_means_stay_within_3_percent_and_highest_values_within_5(
    tmp_path, monkeypatch, height, pollutant
):
    keys = {
        "stack": [stack(height, 30, -20)],
        "grid": grid(3000, 150),
        "weather": varied_hours(tmp_path / "weather.csv", 5),
        "statistics": {"maps": ["max_1h", "max_24h"]},
        "pollutant": pollutant,
    }
    exact = run(**keys)
    monkeypatch.setattr(mesh, "_MANY_HOURS", 0)
    quick = run(**keys)
    for ours, theirs in ((quick, exact), (quick.secondary, exact.secondary))[: 1 + (height == 90)]:
        assert not np.array_equal(ours.rasters["max_1h"], theirs.rasters["max_1h"])
        for name, expected in theirs.rasters.items():
            counted, error = expected > 0.01 * expected.max(), 0.05 if "max" in name else 0.03
            np.testing.assert_allclose(ours.rasters[name][counted], expected[counted], rtol=error)
    assert quick.budget == pytest.approx(exact.budget, rel=0.002)


def test_a_median_is_not_cut_off_with_the_plumes_faint_edges(tmp_path, monkeypatch):
    keys = {
        "stack": [stack(10)],
        "grid": grid(1000, 50),
        "weather": varied_hours(tmp_path / "weather.csv", 5),
        "statistics": {"maps": ["p50_1h"]},
    }
    exact = run(**keys).rasters["p50_1h"]
    monkeypatch.setattr(mesh, "_MANY_HOURS", 0)
    np.testing.assert_allclose(run(**keys).rasters["p50_1h"], exact, rtol=0.01)
