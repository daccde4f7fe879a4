"""A plot of hourly concentrations."""

from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import Any

import numpy as np
from qgis.PyQt.QtCore import QLineF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from qgis.PyQt.QtWidgets import QToolTip, QWidget

from ..assets import tr
from .numbers import format_number

_BARS = QColor("#1565c0")
_SHORTEST_DRAG = 4  # pixels


class SeriesPlot(QWidget):
    """Each column of pixels shows its highest hour, so no peak is lost. Drag to zoom in."""

    def __init__(self) -> None:
        super().__init__()
        self.hours = self.values = np.zeros(0)
        self.view = (0.0, 1.0)  # in hours after the first hour's end
        self._first, self._unit = datetime.min, ""
        self._drag: tuple[int, int] | None = None
        self.setFixedHeight(150)
        self.setMouseTracking(True)
        self.setAccessibleName(tr("Hourly concentration"))

    def set_series(self, series: Mapping[str, Any], unit: str) -> None:
        self.hours, self.values = np.array(series["hours"]), np.array(series["values"])
        self._first, self._unit = datetime.fromisoformat(series["first"]), unit
        self.show_all()

    def show_all(self) -> None:
        self.view = (-1.0, float(self.hours[-1]))
        self.update()

    def time(self, hour: float) -> datetime:
        return self._first + timedelta(hours=float(hour))

    def paintEvent(self, event: QPaintEvent) -> None:
        painter = QPainter(self)
        line = painter.fontMetrics().height()
        box = QRectF(0, line, self.width() - 1, self.height() - 2 * line - 1)
        columns = self._columns()
        top = columns.max()
        painter.fillRect(box, self.palette().base())
        painter.setPen(_BARS)
        for x in np.flatnonzero(columns).tolist():
            painter.drawLine(
                QLineF(x, box.bottom(), x, box.bottom() - box.height() * columns[x] / top)
            )
        if self._drag:
            low, high = sorted(self._drag)
            painter.fillRect(
                QRectF(low, box.top(), high - low, box.height()), QColor(128, 128, 128, 90)
            )
        painter.setPen(QColor("grey"))
        painter.drawRect(box)
        painter.setPen(self.palette().windowText().color())
        left, right = Qt.AlignmentFlag.AlignLeft, Qt.AlignmentFlag.AlignRight
        above, below = QRectF(0, 0, box.width(), line), QRectF(0, box.bottom(), box.width(), line)
        painter.drawText(above, left, f"{format_number(top, 3)} {self._unit}")
        painter.drawText(above, right, tr("Hourly values"))
        layout = "%Y-%m-%d" if self.view[1] - self.view[0] > 240 else "%Y-%m-%d %H:%M"
        for side, hour in zip((left, right), self.view, strict=True):
            painter.drawText(below, side, self.time(hour).strftime(layout))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._drag = (event.pos().x(), event.pos().x())

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        x = min(max(event.pos().x(), 0), self.width() - 1)
        if self._drag:
            self._drag = (self._drag[0], x)
            self.update()
        start, end = self._rows()
        text = tr("Calm or missing")
        if start[x] < end[x]:
            row = start[x] + self.values[start[x] : end[x]].argmax()
            value = format_number(self.values[row], 3)
            text = f"{self.time(self.hours[row]):%Y-%m-%d %H:%M}: {value} {self._unit}"
        hint = tr("Drag to zoom in; double-click to see all.")
        QToolTip.showText(self.mapToGlobal(event.pos()), f"{text}\n{hint}", self)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._drag and abs(self._drag[1] - self._drag[0]) >= _SHORTEST_DRAG:
            low, high = np.interp(sorted(self._drag), (0, self.width()), self.view)
            self.view = (float(np.floor(low)), float(np.ceil(high)))
        self._drag = None
        self.update()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.show_all()

    def _rows(self) -> tuple[np.ndarray, np.ndarray]:
        """For each column of pixels, the range of rows whose hour it touches."""
        edges = np.linspace(*self.view, self.width() + 1)
        return np.searchsorted(self.hours, edges[:-1], "right"), np.searchsorted(
            self.hours - 1, edges[1:]
        )

    def _columns(self) -> np.ndarray:
        return np.array(
            [self.values[a:b].max(initial=0) for a, b in zip(*self._rows(), strict=True)]
        )
