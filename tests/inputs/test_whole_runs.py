"""Awkward inputs, followed from the user's files to the results."""

import json
import re

import geopandas
import numpy as np
import pandas as pd
import pytest
import rasterio

from plume_core import run
from plume_core.cli import main
from plume_core.scenario import write_scenario
from tests.inputs.helpers import UTM, WIND, X, Y, document, load, save, square, stack

GRID = {"bounds": [X - 500, Y - 500, X + 500, Y + 500], "cell_m": 50}
HOT = {"diameter_m": 4, "exit_velocity_m_s": 15, "exit_temperature_k": 420}


def weather_file(folder, **columns):
    """Twelve hours from the west, eleven calm, and one with no direction."""
    hours = {
        "time": pd.date_range("2023-06-01 01:00", periods=24, freq="h"),
        "wind_speed_m_s": [3] * 12 + [0] * 11 + [1],
        "wind_from_deg": [270] * 12 + [0] * 11 + [999],
        "stability": "D",
    }
    return str(save(folder, pd.DataFrame(hours | columns).to_csv(index=False), "météo.csv"))


def command(folder, **keys):
    write_scenario(document(grid=GRID, **keys), folder / "site.toml")
    return main(["run", str(folder / "site.toml"), "--out", str(folder / "out"), "--workers", "1"])


def test_a_folder_s_alphabet_changes_nothing(tmp_path):
    def results(folder):
        table = save(folder, f"name;x;y\n=1+1;{X + 300};{Y}\n", "école.csv", "latin-1")
        yard = geopandas.GeoSeries.from_wkt([square()], crs=UTM)
        yard.to_file(folder / "绿带.gpkg")
        layers = [
            {"kind": "area", "file": str(folder / "绿带.gpkg"), "values": {"emission_g_s": 1}},
            {"kind": "receptor", "file": str(table)},
        ]
        weather = {"file": weather_file(folder)}
        assert command(folder, title="<b>x</b>", layer=layers, weather=weather) == 0
        assert "<b>x</b>" not in (folder / "out/report.html").read_text(encoding="utf-8")
        with rasterio.open(folder / "out/concentration.tif") as raster:
            return raster.read(1), pd.read_csv(folder / "out/receptors.csv")

    plain, awkward = results(tmp_path / "plain"), results(tmp_path / "绿带 Müller" / "année 1")
    assert plain[0].max() > 0 and np.array_equal(plain[0], awkward[0])
    assert plain[1].equals(awkward[1]) and awkward[1]["name"][0] == "'=1+1"


@pytest.mark.parametrize("rain", [{}, {"rain_mm_h": 999}], ids=["no column", "999 throughout"])
def test_unknown_rain_leaves_wet_deposition_unavailable(tmp_path, rain):
    weather = {"file": weather_file(tmp_path, **rain)}
    assert command(tmp_path, weather=weather, pollutant={"name": "SO2"}) == 0
    record = json.loads((tmp_path / "out/run.json").read_text(encoding="utf-8"))
    assert record["budget"]["dry"] > 0 and record["budget"]["wet"] is None
    assert record["hours"] == {"total": 24, "used": 12, "calm": 11, "missing": 1}
    report = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert re.search(r"Divisor of the mean(\s|<[^>]*>)*12 hours", report)
    maps = {path.stem for path in (tmp_path / "out").glob("*.tif")}
    assert {"concentration", "dry_deposition"} <= maps
    assert not {"wet_deposition", "deposition"} & maps


def test_celsius_in_a_kelvin_field_is_status_2_and_writes_nothing(tmp_path, capsys):
    assert command(tmp_path, stack=[stack(name="Kiln 2", exit_temperature_k=140)]) == 2
    complaint = capsys.readouterr().err
    assert all(part in complaint for part in ("Kiln 2", "exit_temperature_k", "Celsius", "413.15"))
    assert "Traceback" not in complaint and not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("keys", "stability", "speed"),
    [
        ({"height_m": 35}, "F", 2),
        ({"height_m": 35}, "E", 3),
        ({"height_m": 100, **HOT}, "A", 2),
        ({"height_m": 100, **HOT}, "D", 2),
        ({"height_m": 100, **HOT}, "D", 12),
    ],
)
def test_the_fitted_grid_holds_the_ground_peak(keys, stability, speed):
    weather = WIND | {"stability": stability, "wind_speed_m_s": speed}
    scenario = load(stack=[stack(**keys)], weather=weather)
    along_wind = run(scenario, workers=1).rasters["concentration"].max(axis=0)
    assert along_wind[-1] < along_wind[-3] < along_wind.max()
    assert along_wind.argmax() > len(along_wind) / 2 + 3  # and its cells are fine enough to show it


def test_a_limit_is_in_each_pollutants_own_unit(tmp_path):
    # A gram is a million micrograms, so these two give equal numbers.
    source = stack(emission_g_s=10, emission_ou_s=1e7)
    result = run(
        load(
            grid=False,
            stack=[source],
            receptor=[{"x": X + 800, "y": Y}],
            weather={"file": weather_file(tmp_path, stability="D")},
            statistics={"maps": ["over5_1h", "over5000_1h"]},
        ),
        workers=1,
    )
    for name in ("pollutant", "odour"):
        assert result[name].receptors[["over5_1h", "over5000_1h"]].to_numpy().tolist() == [[12, 0]]
