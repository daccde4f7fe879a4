"""Drag an arrow on the map the way the wind blows."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from qgis.core import Qgis, QgsGeometry, QgsPointXY
from qgis.gui import QgsMapMouseEvent
from qgis.PyQt.QtCore import QPoint, Qt

from ..assets import tr
from ..layers.read import true_bearing
from .base import MapTool

if TYPE_CHECKING:
    from ..session import Session

_SHORTEST_PIXELS = 10
_BARB_PIXELS = 18


class WindTool(MapTool):
    """Calls `on_turned` with where the wind blows from, in degrees from true north."""

    def __init__(self, session: "Session", on_turned: Callable[[float], object]) -> None:
        super().__init__(session, tr("Drag from where the wind comes to where it goes."))
        self._on_turned = on_turned
        self._tail: QPoint | None = None

    def canvasPressEvent(self, event: QgsMapMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._tail = event.pixelPoint()

    def canvasMoveEvent(self, event: QgsMapMouseEvent) -> None:
        if self._tail is None:
            return
        if (event.pixelPoint() - self._tail).manhattanLength() < _SHORTEST_PIXELS:
            return
        tail, head = self.toMapCoordinates(self._tail), event.mapPoint()
        self._sketch(tail, head)
        crs = self.canvas().mapSettings().destinationCrs()
        with self.session.reporting():
            self._on_turned(round(true_bearing(tail, head, crs) + 180) % 360)

    def canvasReleaseEvent(self, event: QgsMapMouseEvent) -> None:
        self.canvasMoveEvent(event)
        self._tail = None
        self.clear()

    def _sketch(self, tail: QgsPointXY, head: QgsPointXY) -> None:
        length = _BARB_PIXELS * self.canvas().mapUnitsPerPixel()
        left, right = (head.project(length, head.azimuth(tail) + turn) for turn in (-25, 25))
        band = self.band(Qgis.GeometryType.Line, "#1565c0")
        band.setWidth(4)
        band.setToGeometry(QgsGeometry.fromMultiPolylineXY([[tail, head], [left, head, right]]))
