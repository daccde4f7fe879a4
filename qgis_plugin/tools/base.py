"""What Plume's map tools share."""

from typing import TYPE_CHECKING

from qgis.core import Qgis
from qgis.gui import QgsMapTool, QgsRubberBand
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QAction, QSizePolicy, QToolButton

from ..assets import icon

if TYPE_CHECKING:
    from ..session import Session


class MapTool(QgsMapTool):
    """A tool with a one-line `hint`, which the dock shows while the tool is in use."""

    def __init__(self, session: "Session", hint: str) -> None:
        super().__init__(session.canvas)
        self.session, self.hint = session, hint
        self._band: QgsRubberBand | None = None
        self.setParent(session)
        self.setCursor(Qt.CursorShape.CrossCursor)

    def band(self, shape: Qgis.GeometryType, colour: str = "#d81b60") -> QgsRubberBand:
        """A sketch on the map, which lasts until `clear`."""
        if self._band is None:
            self._band = QgsRubberBand(self.canvas(), shape)
            self._band.setStrokeColor(QColor(colour))
            self._band.setFillColor(QColor(f"#50{colour[1:]}"))
            self._band.setWidth(2)
            self._band.setIconSize(12)
        return self._band

    def clear(self) -> None:
        if self._band is not None:
            self.canvas().scene().removeItem(self._band)
            self._band = None

    def deactivate(self) -> None:
        self.clear()
        super().deactivate()


def tool_button(tool: MapTool, text: str, icon_name: str) -> QToolButton:
    """A button that is down while its tool is in use."""
    button = QToolButton()
    action = QAction(icon(icon_name), text, button)
    action.setCheckable(True)
    action.setToolTip(tool.hint)
    action.triggered.connect(
        lambda down: (tool.canvas().setMapTool if down else tool.canvas().unsetMapTool)(tool)
    )
    tool.setAction(action)
    button.setDefaultAction(action)
    button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    button.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
    return button
