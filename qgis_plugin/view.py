"""Where the map canvas looks."""

import json
from collections.abc import Iterable

from qgis.core import Qgis, QgsMapLayer, QgsPointXY, QgsRectangle, QgsUnitTypes
from qgis.gui import QgisInterface, QgsMapCanvas
from qgis.PyQt.QtWidgets import QStackedWidget

from .layers.results import ABOUT

_WIDEST_M = 300_000


def _units_per_metre(canvas: QgsMapCanvas) -> float:
    return QgsUnitTypes.fromUnitToUnitFactor(Qgis.DistanceUnit.Meters, canvas.mapUnits())


def is_too_wide(canvas: QgsMapCanvas) -> bool:
    return canvas.extent().width() > _WIDEST_M * _units_per_metre(canvas)


def zoom_to(canvas: QgsMapCanvas, layers: Iterable[QgsMapLayer], margin_m: float = 1000) -> None:
    extent = QgsRectangle()
    for layer in layers:
        extent.combineExtentWith(
            canvas.mapSettings().layerExtentToOutputExtent(layer, layer.extent())
        )
    if not extent.isNull():
        canvas.setExtent(extent.buffered(margin_m * _units_per_metre(canvas)))
        canvas.refresh()


def show_peak(canvas: QgsMapCanvas, layer: QgsMapLayer) -> None:
    """Zoom to a result whose peak is out of view, as a tall stack's often is."""
    if peak := json.loads(layer.customProperty(ABOUT) or "{}").get("peak"):
        place = canvas.mapSettings().layerToMapCoordinates(layer, QgsPointXY(peak["x"], peak["y"]))
        if not canvas.extent().contains(place):
            zoom_to(canvas, [layer], margin_m=0)


def leave_welcome_page(canvas: QgsMapCanvas) -> None:
    """A QGIS that has just started shows its recent projects in place of the map."""
    if isinstance(pages := canvas.parentWidget(), QStackedWidget):
        pages.setCurrentWidget(canvas)


def keep_view(iface: QgisInterface) -> None:
    """Call after adding a layer, or QGIS zooms to the first one from under the mouse."""
    canvas = iface.mapCanvas()
    if not canvas.layers():
        view = canvas.extent()
        iface.layerTreeCanvasBridge().setCanvasLayers()
        canvas.setExtent(view)
