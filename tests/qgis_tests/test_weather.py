"""Weather files, typed winds, statistics and the probe, as a user meets them in the dock."""

import csv
import math
from datetime import datetime, timedelta

import numpy as np
import pytest
from plume.qgis_plugin.pages.probe import ProbePage
from plume.qgis_plugin.pages.statistics import StatisticsPage
from plume.qgis_plugin.pages.weather import WeatherPage
from qgis.core import QgsSingleBandPseudoColorRenderer

from tests.qgis_tests.helpers import X, Y, cells, scenario, value_at

SMALL_GRID = {"bounds": [X - 1000, Y - 1000, X + 1000, Y + 1000], "cell_m": 100}


def made_up_epw(path, hours=8760):
    """Winds that swing round the west, with a calm in each day's first hour."""
    lines = [
        "LOCATION,Made-up town,-,XXX,made up,0,49.65,15.0,1.0,200.0",
        "DATA PERIODS,1,1,Data,Sunday",
    ]
    for n in range(hours):
        start = datetime(2021, 1, 1) + timedelta(hours=n)
        speed = 0 if start.hour == 0 else round(4 + 2 * math.sin(n / 17), 1)
        direction = round(270 + 60 * math.sin(n / 7.3))
        stamp = f"{1980 + start.month},{start.month},{start.day},{start.hour + 1},0,?"
        air = f"12,5,60,99000,0,0,300,9999,0,0,0,0,0,0,{direction},{speed},{n // 24 % 11},5"
        lines.append(f"{stamp},{air},20,7777,9,999999999,10,0.1,0,88,0.2,{int(n % 20 == 5)},1")
    path.write_text("\n".join(lines))
    return str(path)


def choose(desktop, mode, path=None):
    page = desktop.page(WeatherPage)
    page.choose(mode)
    if path is not None:
        page.mode.files.editors[mode].setFilePath(str(path))
    desktop.wait()
    return page.mode


def pick(desktop, box, data):
    box.setCurrentIndex(box.findData(data))
    desktop.wait()


def test_an_epw_year_gives_styled_layers(desktop, tmp_path):
    desktop.session.restore(scenario(grid=SMALL_GRID, pollutant={"name": "SO2"}))
    mode = choose(desktop, "file", made_up_epw(tmp_path / "année 绿.epw"))
    assert "8760 hours: 8395 used, 365 calm, 0 missing" in mode.summary.facts.text()
    assert np.sum(mode.summary.rose.rose["shares"][9:16]) == pytest.approx(23 / 24, abs=1e-4)
    assert sum(mode.summary.stability.shares.values()) == pytest.approx(1, abs=1e-4)
    assert "latitude=49.65&amp;longitude=15.0" in mode.advice.text()
    desktop.press(desktop.page(StatisticsPage).maps.add_button)

    assert desktop.run()["hours"] == {"total": 8760, "used": 8395, "calm": 365, "missing": 0}
    mean, highest, wet = (
        desktop.session.results.layer(f"{name}.tif")
        for name in ("concentration", "max_1h", "wet_deposition")
    )
    for layer in (mean, highest, wet):
        assert isinstance(layer.renderer(), QgsSingleBandPseudoColorRenderer)
        classes = layer.renderer().shader().rasterShaderFunction().colorRampItemList()
        assert classes[0].color.alpha() == 0
        assert len(classes) > 4
        assert cells(layer).max() > 0
    assert "µg/m³" in mean.name()
    assert value_at(mean, X + 350, Y + 50) > 10 * value_at(mean, X - 350, Y + 50)
    assert (cells(highest) >= cells(mean)).all()

    weather = desktop.session.settings()["weather"]
    desktop.reopen()
    assert desktop.session.settings()["weather"] == weather
    assert desktop.session.settings()["statistics"] == {"maps": ["max_1h"]}


def test_unknown_columns_and_units_are_asked_for(desktop, tmp_path):
    path = tmp_path / "mast.csv"
    path.write_text("Stamp;FF;Direction\n2023-06-13 12:00;36,0;270\n2023-06-13 13:00;0;0\n")
    desktop.session.restore(scenario())
    mode = choose(desktop, "file", path)
    assert mode.columns.isVisible()
    assert mode.summary.isHidden()
    pick(desktop, mode.columns.columns["time"], "Stamp")
    pick(desktop, mode.columns.columns["wind_speed_m_s"], "FF")
    assert mode.summary.isHidden()
    pick(desktop, mode.columns.units["wind_speed_m_s"], "km/h")
    assert "Mean wind 5 m/s" in mode.summary.facts.text()
    assert "calm for 50%" in mode.summary.warnings.text()
    assert desktop.run()["hours"]["used"] == 1

    choose(desktop, "file", tmp_path / "absent.csv")
    assert "does not exist" in mode.status.text()
    assert "columns" not in desktop.session.settings()["weather"]


def test_a_roses_unit_is_asked_for(desktop, tmp_path):
    path = tmp_path / "rose.csv"
    path.write_text("class,N,E,S,W\n8-12,1,1,1,5\n")
    mode = choose(desktop, "rose", path)
    assert mode.unit.isVisible()
    pick(desktop, mode.unit.editors["wind_speed_unit"], "knots")
    assert "Mean wind 5.1 m/s" in mode.summary.facts.text()


def test_typed_winds(desktop):
    desktop.session.restore(scenario(grid=SMALL_GRID))
    mode = choose(desktop, "winds")
    desktop.press(mode.winds.lines[1].remove)
    assert "add up to 60 %" in mode.total.text()
    desktop.press(mode.winds.add_button)
    assert mode.total.isHidden()
    desktop.type(mode.winds.lines[1].editors["wind_speed_m_s"], "4")
    desktop.run()
    layer = desktop.session.results.layer("concentration.tif")
    east, north = value_at(layer, X + 550, Y + 50), value_at(layer, X + 50, Y + 550)
    assert east / north == pytest.approx(60 / 40, rel=0.03)


@pytest.mark.parametrize(
    "weather",
    [
        {
            "winds": [
                {"wind_from_deg": 10, "wind_speed_m_s": 2, "fraction": 1, "mixing_height_m": 90}
            ]
        },
        {
            "file": ["/a.csv", "/b c.csv"],
            "day_first": False,
            "columns": {"time": "T"},
            "stability": "F",
        },
        {"rose": "/rose.txt", "wind_speed_unit": "mph"},
    ],
)
def test_imported_settings_come_back_unchanged(desktop, weather):
    statistics = {"maps": ["p99.8_24h", "rank19_1h", "over0.5_8h", "mean_year"], "years": "mean"}
    desktop.session.restore(scenario(weather=weather, statistics=statistics))
    settings = desktop.session.settings()
    assert (settings["weather"], settings["statistics"]) == (weather, statistics)
    assert not desktop.session.kept


def test_probe_agrees_with_a_receptor_there(desktop, tmp_path):
    stack = scenario()["stack"][0]
    stacks = [stack | {"group": "Works"}, stack | {"name": "<b>Twin</b>", "emission_g_s": 15}]
    where = desktop.canvas.getCoordinateTransform().toMapCoordinates(desktop.pixel((X + 600, Y)))
    keys = {"stack": stacks, "receptor": [{"x": where.x(), "y": where.y()}], "grid": SMALL_GRID}
    desktop.session.restore(scenario(weather={"file": made_up_epw(tmp_path / "a.epw", 72)}, **keys))
    desktop.run()
    page = desktop.page(ProbePage)
    desktop.use(page.tool)
    desktop.click((where.x(), where.y()))
    desktop.wait()

    shares = {
        (row["kind"], row["name"]): row["share_percent"] for row in page.pollutants[0]["shares"]
    }
    expected = {("group", "Works"): 25, ("source", "Kiln"): 25, ("source", "<b>Twin</b>"): 75}
    assert shares == pytest.approx(expected)
    assert page.tree.topLevelItem(2).child(0).text(0) == "<b>Twin</b>"
    page.save_series(tmp_path / "probe.csv")
    probed, recorded = (
        np.array(list(csv.reader(path.read_text(encoding="utf-8-sig").splitlines()))[1:])
        for path in (tmp_path / "probe.csv", desktop.session.results.folder() / "series.csv")
    )
    assert list(probed[:, 0]) == list(recorded[:, 0])
    assert len(probed) == 69
    hourly = recorded[:, 1].astype(float)
    np.testing.assert_allclose(
        probed[:, 1].astype(float), hourly, rtol=0.02, atol=1e-3 * hourly.max()
    )
