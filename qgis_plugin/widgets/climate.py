"""Pictures of a weather record: its wind rose and its mix of stabilities."""

import math
from collections.abc import Mapping
from itertools import accumulate, pairwise
from typing import Any

from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QPainter, QPaintEvent, QPen
from qgis.PyQt.QtWidgets import QWidget

from ...plume_core.schema.weather import STABILITY_WORDS
from ..assets import tr
from ..messages import as_html

_SPEED_COLOURS = ("#c6dbef", "#85bcdb", "#4292c6", "#1361a9", "#08306b")
_STABILITY_COLOURS = ("#b35806", "#f1a340", "#fee0b6", "#d9d9d9", "#b2abd2", "#6a51a3")
_RING_STEPS = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5)
_CENTRED = Qt.AlignmentFlag.AlignCenter


class WindRose(QWidget):
    """Each petal points to where the wind comes from; its length is a share of the time."""

    def __init__(self) -> None:
        super().__init__()
        self.rose: Mapping[str, Any] | None = None
        self.setFixedHeight(190)
        self.setAccessibleName(tr("Wind rose"))
        self.setToolTip(tr("Petals point to where the wind comes from."))

    def set_rose(self, rose: Mapping[str, Any]) -> None:
        self.rose = rose
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.rose is None:
            return
        painter = QPainter(self)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        line = painter.fontMetrics().height()
        key_width = painter.fontMetrics().horizontalAdvance(tr("Wind from")) + line
        radius = min(self.height(), self.width() - key_width) / 2 - line
        centre = QPointF((self.width() - key_width) / 2, self.height() / 2)
        longest = max(map(sum, self.rose["shares"])) or 1
        step = next(step for step in _RING_STEPS if longest <= 3 * step)
        rings = math.ceil(longest / step)
        self._draw_petals(painter, centre, radius / (rings * step), self.rose["shares"])
        self._draw_rings(painter, centre, radius, rings, step)
        self._draw_key(painter, self.width() - key_width, self.rose["speeds_from_m_s"])

    def _draw_petals(
        self, painter: QPainter, centre: QPointF, scale: float, shares: list[list[float]]
    ) -> None:
        painter.setPen(Qt.PenStyle.NoPen)
        width = 360 / len(shares)
        for sector, classes in enumerate(shares):
            start = 90 - (sector + 0.45) * width  # Qt counts anticlockwise from east
            for reach, colour in reversed(
                list(zip(accumulate(classes), _SPEED_COLOURS, strict=True))
            ):
                corner = QPointF(reach * scale, reach * scale)
                painter.setBrush(QColor(colour))
                box = QRectF(centre - corner, centre + corner)
                painter.drawPie(box, round(16 * start), round(16 * 0.9 * width))

    def _draw_rings(
        self, painter: QPainter, centre: QPointF, radius: float, rings: int, step: float
    ) -> None:
        line = painter.fontMetrics().height()
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.setPen(QPen(QColor(128, 128, 128, 110), 1))
        for ring in range(1, rings + 1):
            painter.drawEllipse(centre, radius * ring / rings, radius * ring / rings)
        painter.setPen(self.palette().windowText().color())
        labels = [(90 * n, radius + line / 2, text) for n, text in enumerate(tr("N E S W").split())]
        for bearing, distance, text in (*labels, (45, radius + line, f"{rings * step:.0%}")):
            angle = math.radians(bearing)
            box = QRectF(0, 0, 4 * line, line)
            box.moveCenter(centre + distance * QPointF(math.sin(angle), -math.cos(angle)))
            painter.drawText(box, _CENTRED, text)

    def _draw_key(self, painter: QPainter, left: float, edges: list[float]) -> None:
        line = painter.fontMetrics().height()
        top = (self.height() - (len(edges) + 2) * line) / 2
        painter.drawText(QPointF(left, top + 0.8 * line), tr("Wind from"))
        painter.drawText(QPointF(left, top + 1.8 * line), "m/s")
        labels = [f"{low}–{high}" for low, high in pairwise(edges)] + [f"≥ {edges[-1]}"]
        for row, (label, colour) in enumerate(zip(labels, _SPEED_COLOURS, strict=True), 2):
            painter.fillRect(QRectF(left, top + row * line + 2, line - 4, line - 4), QColor(colour))
            painter.drawText(QPointF(left + line, top + (row + 0.8) * line), label)


class StabilityBar(QWidget):
    """The classes side by side, from sunny days on the left to clear nights on the right."""

    def __init__(self) -> None:
        super().__init__()
        self.shares: Mapping[str, float] = {}
        self.setFixedHeight(2 * self.fontMetrics().height() + 6)
        self.setAccessibleName(tr("Stability"))

    def set_shares(self, shares: Mapping[str, float]) -> None:
        self.shares = shares
        lines = (f"{key}, {tr(STABILITY_WORDS[key])}: {value:.1%}" for key, value in shares.items())
        self.setToolTip(as_html("\n".join(lines)))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        painter = QPainter(self)
        metrics, left = painter.fontMetrics(), 0.0
        for (key, share), name in zip(self.shares.items(), _STABILITY_COLOURS, strict=False):
            box, colour = QRectF(left, 0, share * self.width(), metrics.height() + 4), QColor(name)
            painter.fillRect(box, colour)
            painter.setPen(QColor("black" if colour.lightness() > 140 else "white"))
            fitting = (
                t
                for t in (f"{key} {share:.0%}", key)
                if metrics.horizontalAdvance(t) + 2 < box.width()
            )
            painter.drawText(box, _CENTRED, next(fitting, ""))
            left = box.right()
        painter.setPen(self.palette().windowText().color())
        below = QRectF(0, metrics.height() + 5, self.width(), metrics.height())
        painter.drawText(below, Qt.AlignmentFlag.AlignLeft, tr("Sunny days"))
        painter.drawText(below, _CENTRED, tr("Stability"))
        painter.drawText(below, Qt.AlignmentFlag.AlignRight, tr("Clear nights"))
