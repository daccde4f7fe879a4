"""Shared maps and blends, against weights for every cell and every kind of source."""

import math

import numpy as np
import pytest

from plume_core.solver import harmonics, jobs, plumes
from tests.acceptance.helpers import area, grid, receptors, road, run, square, stack, varied_hours

STATISTICS = ["max_1h", "p98_1h", "max_24h", "max_8h"]


def test_shared_maps_give_the_statistics_of_the_exact_weights(tmp_path, monkeypatch):
    rush = {"hour": [0.2] * 6 + [2] * 12 + [0.5] * 6}
    keys = {
        "road": [road((-400, -35), (400, 90), emission_factors=rush), road((10, -300), (10, 300))],
        "area": [area(square(150), height_m=15)],
        "stack": [stack(10, 50, 50)],
        "grid": grid(300, 40),
        "weather": varied_hours(tmp_path / "weather.csv", 5),
        "statistics": {"maps": STATISTICS},
        "pollutant": {"name": "gas", "decay_per_s": 1e-3, "secondary": {"name": "acid"}},
    }
    exact = run(**keys)
    monkeypatch.setattr(harmonics, "_LEAST_HOURS", 0)
    monkeypatch.setattr(harmonics, "_LEAST_CELLS", 0)
    shared = run(**keys)
    for ours, theirs in ((shared, exact), (shared.secondary, exact.secondary)):
        for name in STATISTICS:
            assert not np.array_equal(ours.rasters[name], theirs.rasters[name])
            np.testing.assert_allclose(ours.rasters[name], theirs.rasters[name], rtol=0.02)


def unlike_roads(heights):
    """Each with its own time profile too."""
    random = np.random.default_rng(1)
    return [
        road(
            *random.uniform(-120, 120, (2, 2)),
            height_m=height,
            emission_factors={"hour": random.uniform(0, 2, 24).tolist()},
        )
        for height in heights
    ]


def test_blends_give_the_results_of_each_height_and_profile(tmp_path, monkeypatch):
    keys = {
        "road": unlike_roads([1 + step / 2 for step in range(8)]),
        "area": [area(square(40), height_m=4)],
        "stack": [stack(10, 50, 50, emission_g_s=0.1)],
        "grid": grid(90, 30),
        "receptor": receptors([(0, 60), (-70, 10), (99, -30)]) + receptors([(5, 5)], 9),
        "weather": varied_hours(tmp_path / "weather.csv", 2),
        "statistics": {"maps": ["max_1h", "p90_1h"]},
        "pollutant": {"name": "SO2"},
    }
    kinds, build_job = [], plumes.build_job

    def counted(*arguments):
        job, readout = build_job(*arguments)
        kinds.append(len(job.kinds))
        return job, readout

    monkeypatch.setattr(plumes, "build_job", counted)
    blended = run(**keys)
    monkeypatch.setattr(jobs, "_MOST_APART", math.inf)
    exact = run(**keys)
    assert kinds[0] < kinds[1]
    for name, values in exact.rasters.items():
        tolerance = 0.05 if name.endswith("_1h") else 0.03
        np.testing.assert_allclose(blended.rasters[name], values, rtol=tolerance, err_msg=name)
    for name, tolerance in (("concentration", 0.03), ("max_1h", 0.05), ("p90_1h", 0.05)):
        ours, theirs = (one.receptors[f"{name}_ug_m3"] for one in (blended, exact))
        np.testing.assert_allclose(ours, theirs, rtol=tolerance, err_msg=name)
    assert blended.budget == pytest.approx(exact.budget, rel=0.03)
    ours, theirs = (one.shares.select_dtypes("number").iloc[:, -1] for one in (blended, exact))
    np.testing.assert_allclose(ours, theirs, atol=0.5)  # percentage points


def test_profiles_too_unlike_for_one_blend_are_shared_between_several(tmp_path, monkeypatch):
    weather = varied_hours(tmp_path / "weather.csv", 1)
    keys = {"road": unlike_roads([1] * 7), "grid": grid(90, 30), "weather": weather}
    monkeypatch.setattr(jobs, "_MOST_LAYERS", 3)
    blended = run(**keys).rasters["concentration"]
    monkeypatch.setattr(jobs, "_MOST_APART", math.inf)
    np.testing.assert_allclose(blended, run(**keys).rasters["concentration"], rtol=2e-3)


def test_windows_give_the_maps_of_the_whole_grid(tmp_path, monkeypatch):
    keys = {
        "road": [road((-400, -35), (400, 90)), road((10, -300), (10, -200))],
        "grid": grid(300, 15),
        "weather": varied_hours(tmp_path / "weather.csv", 1),
        "statistics": {"maps": ["max_1h"]},
    }
    whole, windows, within = run(**keys), [], harmonics.Surfaces.within
    monkeypatch.setattr(harmonics, "_MOST_VALUES", 300_000)
    monkeypatch.setattr(
        harmonics.Surfaces, "within", lambda *pair: windows.append(pair[1]) or within(*pair)
    )
    np.testing.assert_allclose(run(**keys).rasters["max_1h"], whole.rasters["max_1h"], rtol=1e-3)
    assert len(windows) > 1


def test_a_blend_of_a_few_scattered_sources_holds_wherever_they_count(tmp_path, monkeypatch):
    """No neighbours even out their errors."""
    random = np.random.default_rng(5)
    starts = random.uniform(-900, 900, (20, 2))
    ends = starts + random.uniform(-90, 90, starts.shape)
    keys = {
        "road": [road(starts[n], ends[n], height_m=1 + n / 2) for n in range(20)],
        "grid": grid(1000, 20),
        "weather": varied_hours(tmp_path / "weather.csv", 5),
    }
    blended = run(**keys).rasters["concentration"]
    monkeypatch.setattr(jobs, "_MOST_APART", math.inf)
    exact = run(**keys).rasters["concentration"]
    assert not np.array_equal(blended, exact)
    counted = exact > 0.01 * exact.max()
    np.testing.assert_allclose(blended[counted], exact[counted], rtol=0.02)
