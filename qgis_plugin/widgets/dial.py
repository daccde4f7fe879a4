"""A compass on which the user turns the wind."""

import math

from qgis.PyQt.QtCore import QPointF, QRectF, Qt, pyqtSignal
from qgis.PyQt.QtGui import (
    QColor,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QPolygonF,
)
from qgis.PyQt.QtWidgets import QWidget

from ..assets import tr

_BLUE = QColor("#1565c0")


def compass_point(degrees: float) -> str:
    points = tr("north, north-east, east, south-east, south, south-west, west, north-west")
    return points.split(", ")[round(degrees / 45) % 8]


class WindDial(QWidget):
    """The handle sits where the wind comes from, and the arrow flies with the wind."""

    turned = pyqtSignal(float)

    def __init__(self) -> None:
        super().__init__()
        self._from_deg = 270.0
        self.setFixedSize(132, 132)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setAccessibleName(tr("Wind from"))
        self.setToolTip(tr("Drag the dot to where the wind comes from. Arrow keys turn it too."))

    def set_direction(self, from_deg: float) -> None:
        self._from_deg = from_deg
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        east, north = event.pos().x() - self.width() / 2, self.height() / 2 - event.pos().y()
        self._turn(math.degrees(math.atan2(east, north)))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        step = {Qt.Key.Key_Left: -5, Qt.Key.Key_Right: 5}.get(event.key())
        if step is None:
            super().keyPressEvent(event)
        else:
            self._turn(self._from_deg + step)

    def paintEvent(self, event: QPaintEvent) -> None:
        painter = QPainter(self)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.translate(self.width() / 2, self.height() / 2)
        radius = self.width() / 2 - 21
        self._paint_face(painter, radius)
        painter.rotate(self._from_deg)
        painter.setPen(QPen(_BLUE, 3))
        painter.drawLine(QPointF(0, -radius), QPointF(0, radius - 22))
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(_BLUE)
        head = [QPointF(0, radius - 6), QPointF(-8, radius - 25), QPointF(8, radius - 25)]
        painter.drawPolygon(QPolygonF(head))
        painter.drawEllipse(QPointF(0, -radius), 6, 6)

    def _paint_face(self, painter: QPainter, radius: float) -> None:
        painter.setPen(QPen(self.palette().mid().color(), 2 if self.hasFocus() else 1))
        painter.setBrush(self.palette().base())
        painter.drawEllipse(QPointF(), radius, radius)
        for _ in range(8):
            painter.drawLine(QPointF(0, radius), QPointF(0, radius - 5))
            painter.rotate(45)
        painter.setPen(self.palette().windowText().color())
        places = ((0, -1), (1, 0), (0, 1), (-1, 0))
        for letter, (x, y) in zip(tr("N E S W").split(), places, strict=False):
            box = QRectF(x * (radius + 14) - 10, y * (radius + 14) - 10, 20, 20)
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, letter)

    def _turn(self, from_deg: float) -> None:
        self.set_direction(round(from_deg) % 360)
        self.turned.emit(self._from_deg)
