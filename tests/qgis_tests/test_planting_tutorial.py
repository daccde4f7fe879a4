"""The planting tutorial, step by step. With PLUME_FIGURES set to a folder, it is photographed."""

import os
from pathlib import Path

import pytest
from plume.qgis_plugin.demo import add_base_map
from plume.qgis_plugin.pages.belts import BeltEffectPage
from plume.qgis_plugin.pages.plan import PlanPage
from plume.qgis_plugin.pages.planting import PlantingPage
from plume.qgis_plugin.pages.weather import WeatherPage
from plume.qgis_plugin.planting.plans import BENEFIT, PLOTS, ROLE
from qgis.core import QgsGeometry
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QDockWidget

from tests.qgis_tests.helpers import value_at

ROAD = [(500_600, 5_499_060), (501_300, 5_499_110), (502_000, 5_499_140)]
HOMES = [(500_960, 5_499_580), (501_750, 5_499_720), (501_690, 5_500_050), (500_880, 5_499_900)]
SCHOOL = (501_560, 5_499_480)
LAND = [(500_750, 5_498_920), (501_900, 5_498_980), (501_850, 5_499_640), (500_800, 5_499_480)]


def photograph(desktop, name):
    if folder := os.environ.get("PLUME_FIGURES"):
        desktop.iface.messageBar().clearWidgets()
        QTest.qWait(300)
        desktop.screenshot(Path(folder, f"planting-{name}.png"))


def column(table, index):
    return [table.item(line, index).text() for line in range(table.rowCount())]


def test_from_an_empty_project_to_a_plan_that_is_edited_and_run_again(desktop):
    session = desktop.session
    desktop.iface.mainWindow().findChild(QDockWidget, "Browser").hide()
    add_base_map(session)
    QTest.qWait(1)
    desktop.look_at((501_300, 5_499_450), 1700)
    desktop.draw("road", *ROAD)
    weather = desktop.page(WeatherPage)
    weather.choose("winds")
    winds = [(200, 3, 0.5), (260, 4, 0.3), (40, 3, 0.2)]
    keys = ("wind_from_deg", "wind_speed_m_s", "fraction")
    winds = [dict(zip(keys, wind, strict=True)) for wind in winds]
    weather.mode.restore({"weather": {"winds": winds, "direction_step_deg": 45}})

    page = desktop.page(PlantingPage)
    desktop.draw(page.tools["homes"], *HOMES)
    desktop.draw(page.tools["place"], SCHOOL)
    for line, column_index, text in ((0, 1, "1500"), (1, 0, "School"), (1, 1, "400")):
        page.people.item(line, column_index).setText(text)
    desktop.draw(page.tools["land"], *LAND)
    desktop.type(page.form.editors["area_ha"], "5")
    assert page.isVisible()  # drawing never turned the dock to another tab
    assert session.document()["planting"]["protect_weights"] == [1500, 400]
    photograph(desktop, "question")

    progress = []
    session.jobs.progressed.connect(note := lambda fraction, _: progress.append(fraction))
    desktop.press(page.start)
    desktop.wait()
    session.jobs.progressed.disconnect(note)
    assert not desktop.errors()
    assert len(progress) > 5 and progress == sorted(progress)
    result = desktop.page(PlanPage)
    plan = result.record()
    photograph(desktop, "plan")
    assert plan["area_ha"] == pytest.approx(5, rel=0.01) and plan["exposure_avoided_percent"] > 1
    assert result.curve.points[-1] == pytest.approx((5, plan["exposure_avoided_percent"]), rel=0.01)
    assert "example emission" in result.warnings.text() and not result.outdated.isVisible()
    land = session.drawn.read("land", session.crs())[0][0].buffer(0.1, 2)
    plots = list(session.results.layer(PLOTS, ROLE).getFeatures())
    assert [plot["rank"] for plot in plots] == list(range(1, plan["plots"] + 1))
    assert all(land.contains(plot.geometry()) for plot in plots)
    best = plots[0].geometry().centroid().asPoint()
    assert value_at(session.results.layer(BENEFIT, ROLE), best.x(), best.y()) > 0

    desktop.press(result.adopter)
    desktop.press(result.adopter)  # must not plant everything twice
    belts = [shape for shape, _ in session.drawn.read("belt", session.crs())]
    assert len(belts) == len(plots)
    assert QgsGeometry.unaryUnion(belts).area() == pytest.approx(5e4, rel=0.01)
    desktop.draw("receptor", SCHOOL)
    desktop.set_source(name="School")
    desktop.run()
    effect = desktop.page(BeltEffectPage)
    desktop.press(effect.buttons["belt_effect_percent"])
    photograph(desktop, "effect")
    assert session.results.files_in_sight() == ["belt_effect_percent.tif"]
    assert not session.results.group(ROLE).itemVisibilityChecked()
    assert float(column(effect.belts, 2)[0]) == pytest.approx(plan["caught_kg_yr"], rel=0.02)
    change, uptake, airflow = (float(column(effect.receptors, index)[0]) for index in (1, 2, 3))
    assert uptake < 0 and change == pytest.approx(uptake + airflow, abs=1)

    asked = session.document()
    desktop.reopen()
    assert session.document() == asked
    assert result.record() == plan and result.outdated.isVisibleTo(result)
    assert column(page.people, 1) == ["1500", "400"]
