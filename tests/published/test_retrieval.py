"""Retrievals from made-up measurements whose truth is known."""

import json

import numpy as np
import pandas as pd
import pytest
import rasterio
from pyproj import Transformer
from scipy.ndimage import gaussian_filter

from benchmarks.retrievals import deposited_upwind, synthetic_thickness
from plume_core import InputError, load_scenario, run
from plume_core.cli import main
from plume_core.published import optical
from plume_core.published.retrieval import Thickness, deposition_field, emission, unknown_source
from tests.published.helpers import CRS, document, near, stack, write_raster

KNOWN = {"extinction": 3000, "wind_speed": 5}
WEST = np.radians(270)
OPTIONS = ["--extinction-m2-kg", "3000", "--wind-speed-m-s", "5"]


def covers(estimate, truth):
    return estimate.low < truth < estimate.high


def at_points(x, y, Q=0.1, sigma=0):
    return optical.evaluate(Q=Q, alpha_ext=3000, U=5, mu=40, sigma=sigma, x=x, y=y)["tau"]


def test_noisy_gappy_rasters_in_any_wind_give_emission_and_deposit_with_honest_intervals():
    scores = []
    for seed in range(60):
        direction = seed * 37.0 % 360
        data = synthetic_thickness(seed, wind_from_deg=direction)
        found = emission(data, (0, 0), wind_from=np.radians(direction + 4), **KNOWN).estimates
        truths = {"emission": 0.1, "deposited": deposited_upwind(found["distance"].value)}
        assert found["emission"].value == near(0.1, rel=0.05)
        assert found["deposited"].value == near(truths["deposited"], rel=0.15)
        scores.append(
            [(found[name].value - truth) / found[name].error for name, truth in truths.items()]
        )
    # 60 honest 95 % intervals miss more than 7 times in 1 % of trials.
    assert np.all(np.sum(np.abs(scores) > 1.96, axis=0) <= 7)
    assert np.sqrt(np.mean(np.square(scores), axis=0)) == near([1, 1], abs=0.3)


def test_a_few_points_give_honest_intervals_too():
    x, y = (
        values.ravel() for values in np.meshgrid([800.0, 2500, 6000], [-250.0, -90, 0, 120, 300])
    )
    clean, random, hits = at_points(x, y, sigma=2e-4), np.random.default_rng(5), 0
    for _ in range(80):
        data = Thickness(x, y, clean * (1 + 0.05 * random.standard_normal(len(x))))
        hits += covers(emission(data, (0, 0), wind_from=WEST, **KNOWN).estimates["emission"], 0.1)
    assert 70 <= hits < 80


def test_direction_and_background_are_found_from_the_raster():
    found = emission(synthetic_thickness(1, background=0.08), (0, 0), **KNOWN).estimates
    assert np.degrees(found["wind_from"].value) == near(233, abs=0.2)
    assert found["background"].value == near(0.08, rel=0.01)
    assert found["emission"].value == near(0.1, rel=0.05)


def test_the_diffusivity_can_stand_in_for_the_wind_and_input_errors_widen_the_interval():
    found = emission(
        synthetic_thickness(2), (0, 0), extinction=3000, diffusivity=40, input_error=0.2
    )
    assert found.estimates["wind_speed"].value == near(5, rel=0.02)
    assert found.estimates["emission"].error == near(0.02, rel=0.03)


def test_missing_mass_by_distance_follows_the_closed_form():
    downwind = emission(synthetic_thickness(3), (0, 0), **KNOWN).downwind
    assert np.all(np.abs(downwind["measured"] - deposited_upwind(downwind["distance"])) < 0.003)


def test_a_plume_that_breaks_the_model_is_flagged():
    data = synthetic_thickness(4, wind_from_deg=270)
    puffed = Thickness(
        data.east, data.north, data.tau * np.where(abs(data.east - 3000) < 500, 1.5, 1)
    )
    assert any("departs" in note for note in emission(puffed, (0, 0), **KNOWN).notes)
    assert not any("departs" in note for note in emission(data, (0, 0), **KNOWN).notes)


def test_what_cannot_be_identified_is_refused():
    data, x = synthetic_thickness(5), np.linspace(2000, 9000, 12)
    axis = Thickness(x, 0 * x, at_points(x, 0))
    with pytest.raises(InputError, match="Give the wind speed"):
        emission(data, (0, 0), extinction=3000)
    with pytest.raises(InputError, match="points on the axis"):
        emission(axis, (0, 0), wind_from=WEST, **KNOWN)
    with pytest.raises(InputError, match="measured only to"):
        emission(data, (0, 0), distance=30_000, **KNOWN)
    with pytest.raises(InputError, match="too few"):
        emission(Thickness(x[:2], x[:2] / 20, x[:2] * 0 + 0.1), (0, 0), wind_from=WEST, **KNOWN)
    with pytest.raises(InputError, match="one place"):
        unknown_source(data, (0, 0), (10, 0), known_emission=0.1)
    found = emission(axis, (0, 0), wind_from=WEST, diffusivity=40, **KNOWN)
    assert found.estimates["emission"].value == near(0.1, rel=1e-4)


@pytest.mark.parametrize("seed", range(4))
def test_noise_is_not_taken_for_a_plume(seed):
    data = synthetic_thickness(seed, sources=(), background=0.2)
    with pytest.raises(InputError, match="[Nn]o plume"):
        emission(data, (0, 0), **KNOWN)


def test_a_misplaced_source_is_not_given_a_confident_answer():
    with pytest.raises(InputError):
        emission(synthetic_thickness(0), (500, 3000), wind_from=np.radians(233), **KNOWN)


def test_overlapping_plumes_give_the_unknown_source_without_wind_or_extinction():
    sources = (((0, 0), 0.1), ((300, -100), 0.03))
    hits = 0
    for seed in range(12):
        data = synthetic_thickness(seed, sources=sources, size=60)
        found = unknown_source(data, (0, 0), (300, -100), known_emission=0.1, wind_from=4.1)
        assert found.estimates["emission"].value == near(0.03, rel=0.05)
        hits += covers(found.estimates["emission"], 0.03)
    assert hits >= 10


def test_two_axis_points_give_the_papers_formula_and_its_error():
    data = Thickness([8000, 5000], [0, 9000], [0.06, 0.03])
    found = unknown_source(
        data,
        (0, 0),
        (0, 9000),
        known_emission=0.1,
        extinction_ratio=2,
        wind_from=WEST,
        noise=0.05,
        **KNOWN,
    ).estimates
    assert found["emission"].value == near(0.1 / 2 * 0.5 * np.sqrt(5 / 8), rel=1e-3)
    assert found["emission"].error / found["emission"].value == near(0.05 * np.sqrt(2), rel=0.01)
    assert found["diffusivity"].value == near((300 / 0.06) ** 2 / (4 * np.pi * 5 * 8000), rel=5e-3)


def field_of(data, **options):
    return deposition_field(
        data, wind_from=np.radians(233), diffusivity=40, sources=[(0, 0)], **KNOWN, **options
    )


def test_the_deposition_field_is_the_rate_times_the_column():
    data = synthetic_thickness(0, noise=0, gaps=0, background=0.3)
    expected = gaussian_filter(data.tau - 0.3, 3) * 2e-4 / 3000
    flux = field_of(data).flux
    assert np.nanmax(np.abs(flux - expected)) < 0.002 * expected[np.isfinite(flux)].max()


def test_the_fields_errors_match_its_scatter_and_negatives_stay():
    clean = synthetic_thickness(0, noise=0, gaps=0)
    expected = gaussian_filter(clean.tau, 3) * 2e-4 / 3000
    scores, totals = [], []
    for seed in range(25):
        data = synthetic_thickness(seed)
        found = field_of(data, guide=emission(data, (0, 0), wind_from=4.07, **KNOWN))
        mapped = np.isfinite(found.flux)
        plume = mapped & (expected > 0.05 * expected[mapped].max())
        scores.append((found.flux - expected)[plume] / found.error[plume])
        totals.append(covers(found.total, expected[mapped].sum() * 80**2))
    assert np.std(np.concatenate(scores)) == near(1, abs=0.15)
    assert sum(totals) >= 21 and np.nanmin(found.flux) < 0


def test_two_rasters_of_a_drifting_puff_give_its_loss():
    east, north = np.meshgrid(np.arange(-4000, 4000, 80.0), np.arange(4000, -4000, -80.0))

    def puff(t):
        variance = 400**2 + 2 * 40 * t
        squared = (east - 5 * t) ** 2 + north**2
        return 3000 * 50 * np.exp(-1e-3 * t - squared / (2 * variance)) / (2 * np.pi * variance)

    errors = []
    for interval in (20, 5):
        found = deposition_field(
            Thickness(east, north, puff(0)),
            later=puff(interval),
            interval=interval,
            wind_from=WEST,
            diffusivity=40,
            **KNOWN,
        )
        lost = 50 * -np.expm1(-1e-3 * interval)
        assert found.total.value * interval == near(lost, rel=1e-3)
        expected = 1e-3 * gaussian_filter(puff(interval / 2), 3) / 3000
        errors.append(np.nanmax(np.abs(found.flux - expected)) / expected.max())
    assert errors[1] < 0.005 and errors[0] / errors[1] > 12  # second order in the interval


@pytest.fixture
def invert(tmp_path, capsys):
    def command(*words):
        status = main(["invert", *map(str, words), "--out", str(tmp_path / "out"), "--overwrite"])
        if status:
            assert status == 2
            return capsys.readouterr().err
        return json.loads((tmp_path / "out" / "retrieval.json").read_text())["estimates"]

    return command


def test_the_command_writes_estimates_and_maps(invert, tmp_path):
    path = write_raster(tmp_path / "épaisseur.tif", synthetic_thickness(7))
    found = invert(
        "emission", path, "--source", 0, 0, *OPTIONS, "--distance-m", 5000, "--duration-s", 3600
    )
    assert found["emission_g_s"]["value"] == near(100, rel=0.05)
    assert found["deposited_kg"]["value"] == near(3600 * deposited_upwind(5000), rel=0.15)
    with rasterio.open(path) as source, rasterio.open(tmp_path / "out" / "deposition.tif") as out:
        assert out.transform == source.transform and out.units == ("µg/m²/s",)
    found = invert(
        "deposition", path, "--source", 0, 0, *OPTIONS, "--later", path, "--interval-s", 60
    )
    with rasterio.open(tmp_path / "out" / "deposition.tif") as out:
        assert np.nansum(out.read(1)) * 80**2 * 1e-6 == near(
            found["deposited_g_s"]["value"], rel=1e-3
        )
    assert not (tmp_path / "out" / "residual.tif").exists()


def test_a_scaled_raster_in_degrees_with_oblong_pixels(invert, tmp_path):
    pixels = rasterio.Affine(0.0016, 0, 9.98, 0, -0.0007, 60.02)
    rows, columns = np.indices((60, 80)) + 0.5
    x, y = Transformer.from_crs("EPSG:4326", CRS, always_xy=True).transform(
        9.98 + 0.0016 * columns, 60.02 - 0.0007 * rows
    )
    counts = np.minimum(np.round(1e4 * at_points(x, y)), 30_000).astype("int16")
    counts[:, 50:55] = -9999
    profile = {"width": 80, "height": 60, "count": 1, "dtype": "int16", "nodata": -9999}
    with rasterio.open(
        tmp_path / "aod.tif", "w", crs="EPSG:4326", transform=pixels, **profile
    ) as out:
        out.write(counts, 1)
        out.scales = [1e-4]
    found = invert("emission", tmp_path / "aod.tif", "--source", 10, 60, *OPTIONS)
    assert found["emission_g_s"]["value"] == near(100, rel=0.01)
    assert "far from the data" in invert(
        "emission", tmp_path / "aod.tif", "--source", 60, 10, *OPTIONS
    )


def test_plumes_own_map_of_cell_means_inverts_to_its_emission(invert, tmp_path):
    model = {"name": "optical", "parameters": {"alpha_ext": 3000, "U": 5, "mu": 20, "sigma": 1e-4}}
    grid = {"bounds": [-1000, -2000, 9000, 2000], "cell_m": 100}
    run(load_scenario(document(model=model, grid=grid, stack=[stack(100)]))).write(
        tmp_path / "run", report=False
    )
    found = invert(
        "emission", tmp_path / "run" / "optical_thickness.tif", "--source", 0, 0, *OPTIONS
    )
    assert found["emission_g_s"]["value"] == near(100, rel=0.01)
    assert found["deposition_rate_per_s"]["value"] == near(1e-4, rel=0.05)


def test_points_from_a_spreadsheet(invert, tmp_path):
    x, y = (
        values.ravel() for values in np.meshgrid([900.0, 2500, 6000], np.arange(-400.0, 1500, 150))
    )
    table = pd.DataFrame({"X": x, "Y": y, "AOD": at_points(x, y) + at_points(x, y - 900, Q=0.04)})
    table.to_csv(tmp_path / "points.csv", sep=";", decimal=",", index=False)
    words = [
        "source",
        tmp_path / "points.csv",
        "--known",
        0,
        0,
        "--known-emission-g-s",
        100,
        "--unknown",
        0,
        900,
    ]
    assert invert(*words, "--crs", CRS)["emission_g_s"]["value"] == near(40, rel=1e-3)
    assert "has no CRS" in invert(*words)


def test_bad_files_and_options_are_named(invert, tmp_path):
    data = synthetic_thickness(0)
    good = write_raster(tmp_path / "good.tif", data)
    coded = write_raster(
        tmp_path / "coded.tif", Thickness(data.east, data.north, np.nan_to_num(data.tau, nan=-999))
    )
    shifted = write_raster(
        tmp_path / "shifted.tif", Thickness(data.east + 40, data.north, data.tau)
    )
    (tmp_path / "broken.tif").write_bytes(good.read_bytes()[:600])
    source = ["--source", 0, 0, *OPTIONS]
    assert "no-data" in invert("emission", coded, *source)
    assert "cannot be read" in invert("emission", tmp_path / "broken.tif", *source)
    assert "noise_percent" in invert("emission", good, *source, "--noise-percent", 0)
    assert "Align" in invert("deposition", good, *source, "--later", shifted, "--interval-s", 9)
    assert "interval" in invert("deposition", good, *source, "--later", good)
    assert "source's position" in invert("deposition", good, *OPTIONS)
    assert not (tmp_path / "out").exists()
