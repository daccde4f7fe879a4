import math

import pytest
from plume.qgis_plugin.pages.site import FencePage
from plume.qgis_plugin.pages.sources import SourcesPage
from plume.qgis_plugin.pages.weather import WeatherPage
from qgis.core import QgsFeature, QgsGeometry, QgsVectorLayerUtils
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest

from tests.qgis_tests.helpers import RIGHT, X, Y, scenario


def stack_place(desktop):
    stack = desktop.session.document()["stack"][0]
    return pytest.approx((stack["x"], stack["y"]), abs=2 * desktop.canvas.mapUnitsPerPixel())


def painted(desktop, x, y):
    """Whether the preview colours a place strongly, as the user sees it on the white canvas."""
    picture = desktop.canvas.viewport().grab().toImage()
    return picture.pixelColor(desktop.pixel((x, y))).green() < 200


def test_drawing_leaves_the_view_alone_and_undo_walks_back_through_all_layers(desktop):
    scale = desktop.canvas.scale()
    desktop.draw("stack", (X, Y))
    desktop.draw("road", (X, Y + 500), (X + 900, Y + 500))
    desktop.draw("receptor", (X + 800, Y))
    desktop.drag("move", (X, Y), (X - 1000, Y - 700))
    assert desktop.canvas.scale() == pytest.approx(scale, rel=0.1)
    assert stack_place(desktop) == (X - 1000, Y - 700)

    desktop.press(desktop.dock.undo)
    assert stack_place(desktop) == (X, Y)
    for kind in ("receptor", "road", "stack"):
        assert kind in desktop.session.document()
        desktop.press(desktop.dock.undo)
        assert kind not in desktop.session.document()


def test_qgis_own_undo_takes_back_a_typed_value(desktop):
    desktop.draw("stack", (X, Y))
    desktop.set_source(height_m=80)
    desktop.iface.activeLayer().undoStack().undo()
    desktop.wait()
    assert desktop.page(SourcesPage).form.values()["height_m"] == 30


def test_a_click_picks_the_point_inside_an_area_and_the_button_deletes_it(desktop):
    desktop.draw("stack", (X, Y))
    desktop.draw("area", (X - 900, Y - 900), (X + 900, Y - 900), (X, Y + 900))
    desktop.draw("move", (X, Y))
    page = desktop.page(SourcesPage)
    assert page.form.values()["name"] == "Stack 1"
    desktop.press(page.remover)
    assert desktop.session.document().keys() & {"stack", "area"} == {"area"}


def test_unfinished_shapes_add_nothing(desktop):
    desktop.draw("area", (X, Y), (X + 900, Y))
    desktop.use("road")
    for x in (X, X + 900):
        desktop.click((x, Y))
    QTest.keyClick(desktop.canvas, Qt.Key.Key_Escape)
    desktop.click((X, Y), RIGHT)
    assert not desktop.session.drawn.layers()


@pytest.mark.parametrize(
    ("crs", "centre", "expected"),
    [
        ("EPSG:32633", (X, Y), 225),
        # On this polar map's x axis, the pole lies to the left.
        ("EPSG:3413", (2_000_000, 0), 315),
    ],
)
def test_an_arrow_dragged_up_and_right_gives_the_true_direction_from(
    desktop, crs, centre, expected
):
    desktop.new_project(crs, centre)
    wind = desktop.page(WeatherPage).mode
    desktop.drag(wind.tool, centre, (centre[0] + 1500, centre[1] + 1500))
    assert desktop.session.settings()["weather"]["wind_from_deg"] == pytest.approx(expected, abs=1)
    assert "from the " + {225: "south-west", 315: "north-west"}[expected] in wind.words.text()


def test_the_preview_follows_the_wind_and_a_stack_in_mid_drag_until_results_arrive(desktop):
    desktop.session.restore(scenario(grid={"bounds": [X - 4000, Y - 2500, X + 4000, Y + 2500]}))
    desktop.dock.footer.live.setChecked(True)
    desktop.wait()
    assert painted(desktop, X + 600, Y) and not painted(desktop, X - 1500, Y)
    assert "µg/m³" in desktop.dock.footer.status.text()

    for degrees in (300, 20, 90):
        desktop.page(WeatherPage).mode.turn(degrees)
    desktop.wait()
    assert painted(desktop, X - 600, Y) and not painted(desktop, X + 1500, Y)

    desktop.drag("move", (X, Y), (X, Y + 1500), release=False)
    desktop.wait()
    assert painted(desktop, X - 600, Y + 1500) and not painted(desktop, X - 600, Y)
    desktop.canvas.unsetMapTool(desktop.canvas.mapTool())

    desktop.run()
    assert desktop.dock.preview.overlay is None
    desktop.set_source(height_m=40)
    desktop.wait()
    assert desktop.dock.preview.overlay is not None
    assert not desktop.session.results.group().isVisible()  # they are out of date
    desktop.reopen()
    assert desktop.dock.preview.overlay is not None
    desktop.dock.footer.live.setChecked(False)
    assert desktop.dock.preview.overlay is None and desktop.session.results.group().isVisible()


@pytest.mark.parametrize(
    ("crs", "centre", "width"),
    [("EPSG:4326", (15, 60), 0.2), ("EPSG:3857", (1_669_792, 8_399_738), 20_000)],
)
def test_projects_in_degrees_and_web_mercator_deposit_what_utm_does(desktop, crs, centre, width):
    budgets = []
    for place in (("EPSG:32633", (500_000, 6_651_411), 10_000), (crs, centre, width)):
        desktop.new_project(*place)
        desktop.draw("stack", place[1])
        budgets.append(desktop.run()["budget"]["dry"])
    assert budgets[1] == pytest.approx(budgets[0], rel=0.02)


def test_a_fence_goes_into_the_scenario(desktop):
    corners = [(X - 900, Y - 900), (X + 900, Y - 900), (X, Y + 900)]
    desktop.draw(desktop.page(FencePage).tool, *corners)
    desktop.reopen()
    fence = QgsGeometry.fromWkt(desktop.session.settings()["site"]["boundary"])
    assert math.isclose(fence.area(), 1800 * 1800 / 2, rel_tol=0.05)


def test_the_layers_own_form_has_units_defaults_and_ranges(desktop):
    desktop.draw("stack", (X, Y))
    layer = desktop.session.drawn.layer("stack")
    index = layer.fields().indexOf("exit_temperature_k")
    assert layer.attributeDisplayName(index) == "Exit temperature (K)"
    feature = QgsFeature(QgsVectorLayerUtils.createFeature(layer))
    assert feature["height_m"] == 30
    for kelvin, allowed in ((140, False), (413, True), (None, True)):
        feature[index] = kelvin
        assert QgsVectorLayerUtils.validateAttribute(layer, feature, index)[0] == allowed
