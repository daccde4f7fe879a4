"""A section's three panels over one distance axis: the vertical plane, the air and the ground."""

import base64
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from qgis.PyQt.QtCore import QPointF, QRectF, QSize, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QImage, QMouseEvent, QPainter, QPaintEvent, QPen, QPolygonF
from qgis.PyQt.QtWidgets import QWidget

from ..assets import tr
from .numbers import format_number

_INK, _GRID = QColor("#22272e"), QColor("#e3e6ea")
_COLOURS = {"concentration": "#c2410c", "dry_deposition": "#7a4a1e", "wet_deposition": "#1565c0"}
_SHARES = (0.46, 0.27, 0.27)
_EXPORT_SIZE, _EXPORT_SCALE = QSize(900, 640), 2
_KILOMETRES_FROM = 3000  # [m]
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class SectionPlot(QWidget):
    """Shows what the child's `section` operation returns."""

    pointed = pyqtSignal(int)  # the index of the point under the mouse

    def __init__(self) -> None:
        super().__init__()
        self.section: Mapping[str, Any] = {}
        self._picture, self._area = QImage(), QRectF()
        self._pointed: int | None = None
        self.setMinimumSize(560, 420)
        self.setMouseTracking(True)

    def set_section(self, section: Mapping[str, Any]) -> None:
        rows, columns = section["shape"]
        pixels = base64.b64decode(section["pixels"])
        self._picture = QImage(pixels, columns, rows, QImage.Format.Format_RGBA8888).copy()
        self.section, self._pointed = section, None
        self.update()

    def image(self) -> QImage:
        """Sharp enough to print, whatever the window's size."""
        image = QImage(_EXPORT_SIZE * _EXPORT_SCALE, QImage.Format.Format_RGB32)
        painter = QPainter(image)
        painter.scale(_EXPORT_SCALE, _EXPORT_SCALE)
        self._draw(painter, _EXPORT_SIZE)
        painter.end()
        return image

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self.section:
            return
        painter = QPainter(self)
        self._area = area = self._draw(painter, self.size())
        if self._pointed is not None:
            x = area.left() + area.width() * self._pointed / (len(self.section["distance"]) - 1)
            painter.setPen(QPen(_INK, 1, Qt.PenStyle.DotLine))
            painter.drawLine(QPointF(x, area.top()), QPointF(x, area.bottom()))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._area.contains(QPointF(event.pos())):
            share = (event.pos().x() - self._area.left()) / self._area.width()
            self._pointed = round(share * (len(self.section["distance"]) - 1))
            self.pointed.emit(self._pointed)
            self.update()

    def _draw(self, painter: QPainter, size: QSize) -> QRectF:
        """Returns the box round the panels."""
        section, curves = self.section, self.section["curves"]
        painter.fillRect(0, 0, size.width(), size.height(), QColor("white"))
        painter.setRenderHints(
            QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform
        )
        font = self.font()
        font.setPixelSize(12)
        painter.setFont(font)
        line = painter.fontMetrics().height()
        area = QRectF(4.5 * line, 1.8 * line, size.width() - 14 * line, size.height() - 4.6 * line)
        room, top, panels = area.height() - 4 * line, area.top(), []
        for share in _SHARES:
            panels.append(QRectF(area.left(), top, area.width(), share * room))
            top += share * room + 2 * line

        unit = curves["concentration"]["unit"]
        title = tr("{pollutant} above the line, by height (m); {model} model").format(**section)
        if section["time_s"] is not None:
            title += tr(", after {seconds} s").format(seconds=format_number(section["time_s"]))
        self._draw_frame(
            painter, panels[0], title, section["ticks"]["height"], section["heights"][-1]
        )
        self._draw_plane(painter, panels[0], unit)
        title = tr("Concentration at {height} m ({unit})").format(
            height=format_number(section["height_m"]), unit=unit
        )
        self._draw_curves(painter, panels[1], title, "concentration", {"concentration": ""})
        title = tr("Deposition ({unit})").format(unit=curves["dry_deposition"]["unit"])
        labels = {"dry_deposition": tr("Dry"), "wet_deposition": tr("Wet")}
        self._draw_curves(painter, panels[2], title, "deposition", labels)
        self._draw_distances(painter, panels[2])
        return area

    def _draw_frame(
        self, painter: QPainter, box: QRectF, title: str, ticks: Sequence[float], highest: float
    ) -> None:
        line = painter.fontMetrics().height()
        for tick in self.section["ticks"]["distance"]:
            painter.setPen(_GRID)
            painter.drawLine(
                QPointF(self._x(box, tick), box.top()), QPointF(self._x(box, tick), box.bottom())
            )
        for tick in ticks:
            y = box.bottom() - box.height() * tick / highest
            painter.setPen(_GRID)
            painter.drawLine(QPointF(box.left(), y), QPointF(box.right(), y))
            painter.setPen(_INK)
            painter.drawText(
                QRectF(0, y - line / 2, box.left() - 5, line), _RIGHT, format_number(tick, 4)
            )
        painter.drawText(
            QRectF(box.left(), box.top() - 1.3 * line, 2 * box.width(), line), _LEFT, title
        )
        painter.drawRect(box)

    def _draw_plane(self, painter: QPainter, box: QRectF, unit: str) -> None:
        painter.drawImage(box, self._picture)
        painter.drawRect(box)
        share = self.section["mixing_height_m"] / self.section["heights"][-1]
        entries = [(None, unit)] + [
            (item["colour"], item["label"])
            for item in self.section["classes"][::-1]
            if item["colour"]
        ]
        self._draw_key(painter, box, entries)
        if share < 1:
            y, line = box.bottom() - share * box.height(), painter.fontMetrics().height()
            painter.drawText(
                QRectF(box.left() + 5, y, box.width(), line), _LEFT, tr("Mixing height")
            )
            painter.setPen(QPen(_INK, 1, Qt.PenStyle.DashLine))
            painter.drawLine(QPointF(box.left(), y), QPointF(box.right(), y))

    def _draw_curves(
        self, painter: QPainter, box: QRectF, title: str, axis: str, labels: Mapping[str, str]
    ) -> None:
        ticks, curves = self.section["ticks"][axis], self.section["curves"]
        self._draw_frame(painter, box, title, ticks, ticks[-1])
        key = [
            (_COLOURS[name], label)
            if name in curves
            else (None, tr("{curve}: not known").format(curve=label))
            for name, label in labels.items()
            if label
        ]
        self._draw_key(painter, box, key)
        for name in [name for name in labels if name in curves]:
            ys = box.bottom() - box.height() * np.array(curves[name]["values"]) / ticks[-1]
            points = [
                QPointF(self._x(box, x), y)
                for x, y in zip(self.section["distance"], ys, strict=True)
            ]
            painter.setPen(QPen(QColor(_COLOURS[name]), 2))
            painter.drawPolyline(QPolygonF(points))

    def _draw_key(
        self, painter: QPainter, box: QRectF, entries: Sequence[tuple[str | None, str]]
    ) -> None:
        line = painter.fontMetrics().height()
        for index, (colour, label) in enumerate(entries):
            left, top = box.right() + 10, box.top() + index * line
            if colour:
                painter.fillRect(QRectF(left, top + 1, line, line - 2), QColor(colour))
                left += line + 5
            painter.drawText(QRectF(left, top, 20 * line, line), _LEFT, label)

    def _draw_distances(self, painter: QPainter, box: QRectF) -> None:
        line, centred = painter.fontMetrics().height(), Qt.AlignmentFlag.AlignCenter
        unit, size = ("km", 1000) if self.section["distance"][-1] >= _KILOMETRES_FROM else ("m", 1)
        painter.setPen(_INK)
        for tick in self.section["ticks"]["distance"]:
            painter.drawText(
                QRectF(self._x(box, tick) - 50, box.bottom() + 3, 100, line),
                centred,
                format_number(tick / size, 4),
            )
        label = tr("Distance along the line ({unit})").format(unit=unit)
        painter.drawText(
            QRectF(box.left(), box.bottom() + 1.4 * line, box.width(), line), centred, label
        )

    def _x(self, box: QRectF, distance: float) -> float:
        return box.left() + box.width() * distance / self.section["distance"][-1]
