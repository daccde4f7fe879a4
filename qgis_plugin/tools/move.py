"""Click a drawn feature to edit it, drag it to move it, and drag bare ground to pan."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from qgis.core import QgsFeatureRequest, QgsGeometry, QgsPointXY, QgsRectangle, QgsVectorLayer
from qgis.gui import QgsMapMouseEvent
from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtWidgets import QApplication

from ..assets import tr
from .base import MapTool

if TYPE_CHECKING:
    from ..session import Session

_REACH_PIXELS = 8


@dataclass
class Held:
    kind: str
    layer: QgsVectorLayer
    feature_id: int
    geometry: QgsGeometry
    grip: QgsPointXY  # in the layer's CRS


class MoveTool(MapTool):
    def __init__(self, session: "Session") -> None:
        super().__init__(session, tr("Click a source to edit it. Drag it to move it."))
        self.setCursor(Qt.CursorShape.ArrowCursor)
        self._held: Held | None = None
        self._pressed_at: QPoint | None = None
        self._is_dragging = False

    def canvasPressEvent(self, event: QgsMapMouseEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton:
            return
        self._pressed_at, self._held = event.pixelPoint(), self._find(event.mapPoint())
        if self._held:
            self.session.drawn.picked.emit(self._held.kind, self._held.feature_id)

    def canvasMoveEvent(self, event: QgsMapMouseEvent) -> None:
        if self._pressed_at is None:
            return
        distance = (event.pixelPoint() - self._pressed_at).manhattanLength()
        self._is_dragging |= distance >= QApplication.startDragDistance() / 2
        if self._is_dragging and self._held:
            moved, layer = self._moved(self._held, event), self._held.layer
            self.band(layer.geometryType()).setToGeometry(moved, layer)
            self.session.drawn.carry((self._held.kind, self._held.feature_id, moved))
        elif self._is_dragging:
            self.canvas().panAction(event)

    def canvasReleaseEvent(self, event: QgsMapMouseEvent) -> None:
        held, dragged = self._held, self._is_dragging
        self.clear()
        if dragged and held:
            with self.session.reporting():
                self.session.drawn.reshape(held.kind, held.feature_id, self._moved(held, event))
        elif dragged:
            self.canvas().panActionEnd(event.pixelPoint())

    def clear(self) -> None:
        if self._held and self._is_dragging:
            self.session.drawn.carry(None)
        self._held, self._pressed_at, self._is_dragging = None, None, False
        super().clear()

    def _moved(self, held: Held, event: QgsMapMouseEvent) -> QgsGeometry:
        shift = self.toLayerCoordinates(held.layer, event.mapPoint()) - held.grip
        geometry = QgsGeometry(held.geometry)
        geometry.translate(shift.x(), shift.y())
        return geometry

    def _find(self, point: QgsPointXY) -> Held | None:
        """The nearest feature in reach; a point wins over a line, and a line over a polygon."""
        reach = 2 * _REACH_PIXELS * self.canvas().mapUnitsPerPixel()
        box = QgsRectangle.fromCenterAndSize(point, reach, reach)
        found = []
        for kind, layer in self.session.drawn.layers().items():
            request = QgsFeatureRequest(self.toLayerCoordinates(layer, box))
            request.setFlags(QgsFeatureRequest.Flag.ExactIntersect)
            grip = self.toLayerCoordinates(layer, point)
            for feature in layer.getFeatures(request):
                shape = feature.geometry()
                rank = (
                    int(shape.type()),
                    shape.distance(QgsGeometry.fromPointXY(grip)),
                    shape.area(),
                )
                found.append((rank, Held(kind, layer, feature.id(), shape, grip)))
        return min(found, key=lambda item: item[0])[1] if found else None
